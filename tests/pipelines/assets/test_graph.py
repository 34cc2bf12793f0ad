"""Staleness rests on the declarations, so they are held against what the stages really use."""

import pytest

import railtakt
from models.schema.proposals import Proposal
from models.schema.railway import Station
from models.schema.table import SharedTable
from models.schema.tables import Tables
from models.settings import Settings
from models.settings.section import SettingsSection
from models.solving.runtime import Runtime
from pipelines.assets import graph
from pipelines.assets.proposals import proposals
from pipelines.assets.stage import Stage
from pipelines.workspace.creation import EXAMPLE
from tests.models.proposals.cases import REGION, REGION_TRIPS, REGION_TURNS, settings_with
from tests.railways import railway_tables


def watch_usage(monkeypatch, settings):
    """Collects the tables and the settings that each stage touches but does not declare."""
    undeclared, running = {}, []
    sections = {type(value): f"{name}." for name, value in settings} | {Settings: ""}
    run, get_table = Stage.run, Tables.__getitem__

    def note(name):
        undeclared.setdefault(running[-1].name, set()).add(name)

    def watched_run(stage, *arguments):
        running.append(stage)
        try:
            return run(stage, *arguments)
        finally:
            running.pop()

    def watched_table(tables, table):
        # A table that the stage put there itself is no input.
        absent = table not in list(tables) and not issubclass(table, SharedTable)
        if running and absent and table not in (*running[-1].reads, *running[-1].writes):
            note(table.table_name())
        return get_table(tables, table)

    def watched_setting(section, name):
        value = object.__getattribute__(section, name)
        if (
            running
            and name in type(section).model_fields
            and not isinstance(value, SettingsSection)
        ):
            key = sections.get(type(section), "?") + name
            if not any(f"{key}.".startswith(f"{known}.") for known in running[-1].settings):
                note(key)
        return value

    monkeypatch.setattr(Stage, "run", watched_run)
    monkeypatch.setattr(Tables, "__getitem__", watched_table)
    monkeypatch.setattr(SettingsSection, "__getattribute__", watched_setting)
    return undeclared


def test_every_stage_declares_all_that_it_uses(monkeypatch):
    tables, _ = railtakt.read_tables(EXAMPLE / "2026-1-winter")
    settings = Settings(timetabling={"iterations": 1})
    undeclared = watch_usage(monkeypatch, settings)
    railtakt.plan(tables, settings)
    # Like the last result itself, asking for it is to leave no result stale.
    assert undeclared == {"optimised_timetable": {"from_last"}}


def test_the_proposals_declare_all_that_they_use_once_enabled(monkeypatch):
    settings = settings_with(most=1)
    tables = railway_tables(REGION, trips=REGION_TRIPS, trains=REGION_TURNS)
    undeclared = watch_usage(monkeypatch, settings)
    assert len(proposals.run(tables, settings, Runtime())[Proposal]) == 1
    assert undeclared == {}


def test_every_declared_setting_exists():
    for stage in graph.stages():
        assert list(stage.settings_used(Settings())) == list(dict.fromkeys(stage.settings))


def test_no_table_but_a_shared_one_has_two_writers():
    own = [t for stage in graph.stages() for t in stage.writes if not issubclass(t, SharedTable)]
    assert len(own) == len(set(own)) and not set(own) & set(graph.ingested_tables())


def test_a_stage_cannot_write_what_it_does_not_declare():
    def compute():
        return Tables({Station: [{"station_id": "A"}]})

    stage = Stage(name="rogue", description="", reads=(), writes=(), settings=(), compute=compute)
    with pytest.raises(ValueError, match="rogue wrote stations"):
        stage.run(Tables(), Settings(), Runtime())
