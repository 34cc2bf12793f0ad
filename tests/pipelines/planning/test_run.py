import os
from threading import Event

import polars as pl
import pytest

from models.problems import InputError
from models.schema.railway import OptimisedCall, PlannedCall
from models.schema.tables import Tables
from models.schema.timetabling import StartingCall
from pipelines.assets.stage import Stage
from pipelines.planning.idle import idle_run
from pipelines.planning.options import RunOptions
from pipelines.planning.records import CheckError
from pipelines.planning.run import PlanningRun
from pipelines.results import current_snapshot, run_history, scenario_status
from pipelines.results.snapshots import snapshots_of
from tests.workspaces import add_season, computed, edit, kpi, planned, planned_workspace


@pytest.fixture
def workspace(tmp_path):
    return planned_workspace(tmp_path)


@pytest.fixture
def base(workspace):
    return workspace.inputs / "base"


def test_a_touched_but_equal_file_starts_nothing(workspace, base):
    before = current_snapshot(workspace, "base")
    os.utime(base / "calls.csv")
    (base / "scenario.toml").write_text("# A comment\n" + (base / "scenario.toml").read_text())
    assert scenario_status(workspace, "base").state == "fresh"
    assert computed(planned(workspace)) == set()
    assert current_snapshot(workspace, "base") == before


def test_changed_possessions_do_not_reoptimise_the_timetable(workspace, base):
    edit(base / "possessions.csv", "P,B,C", "Q,A,B")
    assert scenario_status(workspace, "base").reasons == ["base/possessions.csv changed."]
    assert computed(planned(workspace)) == {
        "possessions_source",
        "inputs",
        "adjusted_timetables",
        "publication",
    }
    assert current_snapshot(workspace, "base").table("closures")["plan"].to_list() == ["Q"]


def test_a_changed_setting_recomputes_only_the_stages_that_use_it(workspace, base):
    edit(base / "scenario.toml", "[timetabling]", "wait_weight = 1\n[timetabling]")
    assert scenario_status(workspace, "base").reasons == [
        "The setting wait_weight changed from 0.5 to 1.0."
    ]
    again = computed(planned(workspace))
    assert "published_flows" in again and not again & {"network", "station_od"}


def test_new_code_makes_everything_stale(workspace, monkeypatch):
    for module in "results.sources", "planning.context":
        monkeypatch.setattr(f"pipelines.{module}.code_version", lambda: "9.0.0")
    assert "to 9.0.0" in scenario_status(workspace, "base").reasons[0]
    assert not any(asset.reused for asset in planned(workspace).assets)


def test_a_season_shares_the_network_of_its_base_and_follows_its_changes(workspace, base):
    add_season(workspace, "summer", trips=70)
    assert "network" not in computed(planned(workspace, "summer"))
    summer = current_snapshot(workspace, "summer")
    assert kpi(summer, "assigned_trips") == pytest.approx(80)
    assert summer.table("network_calls").height == 8
    edit(base / "stations.csv", "D,4", "D,5")
    assert scenario_status(workspace, "summer").reasons == ["base/stations.csv changed."]


def test_a_season_may_start_from_the_timetable_of_another(workspace):
    add_season(workspace, "summer", settings='[timetabling]\nstart_from = "base"')
    planned(workspace, "summer")
    start = current_snapshot(workspace, "summer").table(StartingCall)
    timetable = current_snapshot(workspace, "base").table(PlannedCall)
    assert start.equals(timetable.select(start.columns))
    planned(workspace, keep_timetable=True)
    reasons = scenario_status(workspace, "summer").reasons
    assert reasons == ["The timetable that it starts from changed."]


def test_starts_must_be_planned_and_form_no_circle(workspace):
    add_season(workspace, "summer", settings='[timetabling]\nstart_from = "autumn"')
    add_season(workspace, "autumn")
    with pytest.raises(InputError, match="Plan it first"):
        planned(workspace, "summer")
    add_season(workspace, "autumn", settings='[timetabling]\nstart_from = "summer"')
    with pytest.raises(InputError, match="circle"):
        planned(workspace, "summer")


def test_a_failed_check_stores_and_publishes_nothing(workspace, monkeypatch):
    before, run_stage = current_snapshot(workspace, "base"), Stage.run

    def arrive_too_soon(stage, *arguments):
        result = run_stage(stage, *arguments)
        if OptimisedCall not in stage.writes:
            return result
        early = result[OptimisedCall].with_columns(pl.col("arrival_s") - 590)
        return result | Tables({OptimisedCall: early})

    with monkeypatch.context() as broken:
        broken.setattr(Stage, "run", arrive_too_soon)
        with pytest.raises(CheckError, match="misses its minimum ride time"):
            planned(workspace, seed=1)
    status = scenario_status(workspace, "base")
    assert (status.state, status.snapshot) == ("failed", before)
    assert "optimised_timetable" not in computed(planned(workspace))


def test_a_failure_no_longer_stands_once_the_input_is_put_back(workspace, base):
    edit(base / "calls.csv", "L1,2,D", "L1,2,X")
    with pytest.raises(InputError):
        planned(workspace)
    assert scenario_status(workspace, "base").state == "failed"
    edit(base / "calls.csv", "L1,2,X", "L1,2,D")
    assert scenario_status(workspace, "base").state == "fresh"


def test_a_search_that_was_cut_short_is_published_and_later_done_again(workspace):
    stop = Event()
    stop.set()
    with PlanningRun(workspace, "base", RunOptions({"seed": 1}, stop=stop)) as run:
        run.update("publication")
    assert current_snapshot(workspace, "base").run.run_id == run.record.run_id
    assert not stop.is_set()
    assert "optimised_timetable" in computed(planned(workspace, seed=1))


def test_unattended_runs_keep_the_command_line_settings_until_the_files_speak(workspace, base):
    def unattended_seed():
        with PlanningRun(workspace, "base", RunOptions(unattended=True)) as run:
            return run.context.scenario.settings.seed

    planned(workspace, seed=1)
    assert unattended_seed() == 1
    edit(base / "scenario.toml", "[timetabling]", "seed = 2\n[timetabling]")
    assert unattended_seed() == 2


def test_old_snapshots_are_pruned_while_history_keeps_every_figure(workspace, base):
    workspace.settings_file.write_text("keep_snapshots = 2")
    for old, new in ("A,C,100", "A,C,200"), ("A,C,200", "A,C,300"):
        edit(base / "ticket_sales.csv", old, new)
        planned(workspace)
    kept = [kpi(snapshot, "assigned_trips") for snapshot in snapshots_of(workspace, "base")]
    assert kept == pytest.approx([330, 430])
    runs = list(run_history(workspace, "base"))
    trips = [next(k.value for k in run.kpis if k.kpi == "assigned_trips") for run in runs]
    assert trips == pytest.approx([430, 330, 230])
    assert len({run.sources.files["base/ticket_sales.csv"] for run in runs}) == 3


def test_from_last_starts_from_the_own_result_and_leaves_nothing_stale(
    workspace, base, monkeypatch
):
    last, starts, run_stage = current_snapshot(workspace, "base"), [], Stage.run

    def watched(stage, tables, *arguments):
        starts.extend([tables[StartingCall]] * (StartingCall in stage.reads))
        return run_stage(stage, tables, *arguments)

    monkeypatch.setattr(Stage, "run", watched)
    edit(base / "ticket_sales.csv", "A,C,100", "A,C,120")
    planned(workspace, from_last=True)
    assert starts[0].equals(StartingCall.selected_from(last.table(PlannedCall)))
    notes = current_snapshot(workspace, "base").table("assumptions").filter(subject="from_last")
    assert last.run.run_id[:8] in notes["message"].item()
    assert scenario_status(workspace, "base").state == "fresh"
    assert "optimised_timetable" not in computed(planned(workspace))


def test_a_run_is_idle_only_if_exactly_its_results_are_published(workspace, base):
    workspace.dagster_home.mkdir(parents=True)
    idle = idle_run(workspace, "base", RunOptions())
    assert all(asset.reused for asset in idle.assets) and idle.kpis
    assert next(run_history(workspace, "base")).run_id == idle.run_id
    for options in RunOptions(force=True), RunOptions({"seed": 1}):
        assert idle_run(workspace, "base", options) is None
    edit(base / "ticket_sales.csv", "A,C,100", "A,C,120")
    assert idle_run(workspace, "base", RunOptions()) is None
