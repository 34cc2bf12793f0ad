"""The assets of a run: the inputs, every declared stage, the KPIs and the publication."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING

from models.problems import InputError, Problem
from models.schema.railway import PlannedCall
from models.schema.tables import Tables
from models.schema.timetabling import StartingCall
from pipelines.assets import graph
from pipelines.assets.stage import Stage
from pipelines.formats.scenario import read_inputs
from pipelines.planning.records import checked, require_passed
from pipelines.results.history import AssetRecord, Kpi
from pipelines.results.snapshots import find_snapshot
from pipelines.results.sources import chain_of_starts, starts_from
from pipelines.results.status import all_scenarios
from pipelines.warehouse.publication import prune_snapshots, publish
from pipelines.warehouse.sql_files import create_views, description_of, sql_files
from pipelines.workspace.files import fingerprint
from pipelines.workspace.scenarios import unknown_scenario

if TYPE_CHECKING:
    from pipelines.planning.run import PlanningRun

KPIS, PUBLICATION = "kpis", "publication"


@dataclass(frozen=True)
class Asset:
    """`checks` gives the description of each blocking check by its name."""

    name: str
    description: str
    upstream: list[str]
    checks: dict[str, str]
    update: Callable[["PlanningRun"], AssetRecord]


@cache
def assets() -> dict[str, Asset]:
    """By name, each after all that it depends on."""
    stages = [
        Asset(
            stage.name,
            stage.description,
            graph.upstream_of(stage),
            {check.name: check.description for check in graph.checks_on(stage.writes)},
            partial(_compute, stage),
        )
        for stage in graph.stages()
    ]
    inputs = Asset(
        graph.INPUTS,
        "The scenario's tables and those of its bases, read and validated.",
        [],
        {check.name: check.description for check in graph.checks_on(graph.ingested_tables())},
        _ingest,
    )
    kpis = Asset(
        KPIS,
        "One row per figure of each timetable, from the warehouse's views.",
        [stage.name for stage in stages if not any(stage.name in s.upstream for s in stages)],
        {name: description_of(query) for name, query in sql_files("checks").items()},
        _summarise,
    )
    description = "A read-only snapshot of all tables, which the dashboard and exports read."
    publication = Asset(PUBLICATION, description, [KPIS], {}, _publish)
    return {asset.name: asset for asset in [inputs, *stages, kpis, publication]}


def _ingest(run: "PlanningRun") -> AssetRecord:
    scenario, sources = run.scenario, run.sources

    def read() -> Tables:
        tables = read_inputs(scenario.folders, scenario.settings) | _starting_timetable(run)
        if scenario.file_fingerprints() != sources.files:
            message = "The scenario's files changed while they were being read."
            raise InputError(Problem(message, "Plan it again once they are complete."))
        return tables

    # Validation may look at any setting but these.
    settings = scenario.settings.model_dump(mode="json", exclude={"seed", "time_limit_s"})
    start = {"start_from": sources.starting_timetable} if sources.starting_timetable else {}
    draft = run.draft(graph.INPUTS, settings, sources.files | start)
    return run.reused(draft) or run.stored(draft, graph.ingested_tables(), Tables(), read)


def _starting_timetable(run: "PlanningRun") -> Tables:
    if (name := starts_from(run.scenario)) is None:
        return Tables()
    chain_of_starts(run.workspace, run.scenario)
    if run.start is not None:
        return Tables({StartingCall: StartingCall.selected_from(run.start.table(PlannedCall))})
    if name not in (known := all_scenarios(run.workspace)):
        cure = unknown_scenario(name, known).problems[0].cure
    else:
        cure = f"Plan it first, with `railtakt run --scenario {shlex.quote(name)}`."
    message = f"`timetabling.start_from` names {name!r}, which has no planned timetable."
    raise InputError(Problem(message, cure, file="scenario.toml"))


def _compute(stage: Stage, run: "PlanningRun") -> AssetRecord:
    settings = run.scenario.settings
    needed = {table: graph.writers_of(table, stage) for table in graph.tables_needed(stage)}
    read = {
        table.table_name(): "+".join(run.update(w).written[table.table_name()] for w in writers)
        for table, writers in needed.items()
    }
    draft = run.draft(stage.name, stage.settings_used(settings), read)
    if record := run.reused(draft):
        return record
    with run.partition() as partition:
        tables = partition.read(needed)
    compute = partial(stage.run, tables, settings, run.runtime)
    return run.stored(draft, stage.writes, tables, compute)


def _summarise(run: "PlanningRun") -> AssetRecord:
    draft = run.draft(KPIS, {}, {})
    with run.partition() as partition:
        create_views(partition.connection)
        rows = {view: partition.rows(view) for view in sql_files("views")}
        checks = [
            checked(name, description_of(query), partition.query(query)["fault"])
            for name, query in sql_files("checks").items()
        ]
    draft.checks = require_passed(KPIS, checks)
    draft.rows = {view: frame.height for view, frame in rows.items()}
    run.record.kpis = [Kpi(**row) for row in rows[KPIS].iter_rows(named=True)]
    return draft.finished()


def _publish(run: "PlanningRun") -> AssetRecord:
    results = {
        asset.name: f"{asset.fingerprint} of run {asset.run_id}"
        for asset in run.record.assets
        if asset.name != KPIS
    }
    origin = run.record.model_dump(mode="json", include={"sources", "overrides", "overridden"})
    draft = run.draft(PUBLICATION, {}, results | {"sources": fingerprint(origin)})
    current = find_snapshot(run.workspace, run.record.scenario)
    if current and (last := current.run.assets[-1]).fingerprint == draft.fingerprint:
        return last.model_copy(update={"reused": True})
    draft.rows = {"all tables": sum(sum(asset.rows.values()) for asset in run.record.assets)}
    final = run.record.model_copy(update={"assets": [*run.record.assets, draft]}).ended(None)
    with run.partition() as partition:
        publish(run.workspace, partition, final)
    prune_snapshots(run.workspace, run.record.scenario, run.workspace_settings.keep_snapshots)
    return draft.finished()
