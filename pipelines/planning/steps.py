"""How each asset is brought up to date, once all that it depends on is."""

from collections.abc import Callable
from functools import partial

from models.schema.possessions import AdjustedCall, Possession
from models.schema.railway import OptimisedCall, PlannedCall
from models.schema.reports import Assumption
from models.schema.tables import Tables
from models.schema.timetabling import StartingCall
from pipelines.assets import graph
from pipelines.assets.sources import SOURCES
from pipelines.assets.stage import Stage
from pipelines.planning.context import RunContext
from pipelines.planning.ingestion import Ingestion
from pipelines.planning.records import checked, require_passed
from pipelines.results.history import INPUTS, KPIS, PUBLICATION, AssetRecord, Kpi
from pipelines.results.snapshots import find_snapshot
from pipelines.results.sources import last_result
from pipelines.warehouse.publication import prune_snapshots, publish
from pipelines.warehouse.sql_files import create_views, description_of, sql_files
from pipelines.workspace.files import fingerprint

_LONG_SEARCH_S = 30


def steps(context: RunContext) -> dict[str, Callable[[], AssetRecord]]:
    """By the name of the asset."""
    ingestion = Ingestion(context)
    return {
        **{source.name: partial(ingestion.source, source) for source in SOURCES},
        INPUTS: ingestion.inputs,
        **{stage.name: partial(_compute, stage, context) for stage in graph.stages()},
        KPIS: partial(_summarise, context),
        PUBLICATION: partial(_publish, context),
    }


def _compute(stage: Stage, context: RunContext) -> AssetRecord:
    settings = context.scenario.settings
    written = {asset.name: asset.written for asset in context.record.assets}
    needed = {table: graph.writers_of(table, stage) for table in graph.tables_needed(stage)}
    read = {
        table.table_name(): "+".join(written[writer][table.table_name()] for writer in writers)
        for table, writers in needed.items()
    }
    draft = context.draft(stage.name, stage.settings_used(settings), read)
    with context.partition() as partition:
        if record := context.reused(partition, draft):
            return record
        filled = {name for asset in context.record.assets for name in asset.filled_tables}
        tables = partition.read({t: needed[t] for t in needed if t.table_name() in filled})
    if stage.is_solver:
        context.warehouse.close()
    if OptimisedCall in stage.writes and _helpers_will_pay(context):
        context.call_helpers()
    start = _warm_start(context) if StartingCall in needed else Tables()
    note, runtime = Tables({Assumption: start[Assumption]}), context.runtime
    record = context.stored(
        draft, stage.writes, tables, lambda: stage.run(tables | start, settings, runtime) | note
    )
    if AdjustedCall in stage.writes:
        context.dismiss_helpers()
    return record


def _helpers_will_pay(context: RunContext) -> bool:
    """Whether a long search is followed by possession plans, which are solved side by side."""
    settings, inputs = context.scenario.settings, context.record.asset(INPUTS)
    searches = not settings.keep_timetable and not settings.timetabling.iterations
    works = inputs.rows.get(Possession.table_name(), 0) if inputs else 0
    return searches and settings.time_limit_s >= _LONG_SEARCH_S and works > 1


def _warm_start(context: RunContext) -> Tables:
    """The last result, where `from_last` asks for it, and a note that says so.

    It is no part of the fingerprint, or each result would make the next one stale.
    """
    if (last := last_result(context.workspace, context.scenario)) is None:
        return Tables()
    message = f"The search started from the result of {last.scenario}, run {last.run.run_id[:8]}."
    return Tables(
        {
            StartingCall: StartingCall.selected_from(last.table(PlannedCall)),
            Assumption: [{"subject": "from_last", "kind": "assumed", "message": message}],
        }
    )


def _summarise(context: RunContext) -> AssetRecord:
    draft = context.draft(KPIS, {}, {})
    with context.partition() as partition:
        create_views(partition.connection)
        rows = {view: partition.rows(view) for view in sql_files("views")}
        checks = [
            checked(name, description_of(query), partition.query(query)["fault"])
            for name, query in sql_files("checks").items()
        ]
    draft.checks = require_passed(KPIS, checks)
    draft.rows = {view: frame.height for view, frame in rows.items()}
    context.record.kpis = [Kpi(**row) for row in rows[KPIS].iter_rows(named=True)]
    return draft.finished()


def _publish(context: RunContext) -> AssetRecord:
    run, workspace = context.record, context.workspace
    results = {
        asset.name: f"{asset.fingerprint} of run {asset.run_id}"
        for asset in run.assets
        if asset.name != KPIS
    }
    origin = run.model_dump(mode="json", include={"sources", "overrides", "overridden"})
    draft = context.draft(PUBLICATION, {}, results | {"sources": fingerprint(origin)})
    current = find_snapshot(workspace, run.scenario)
    if current and (last := current.run.assets[-1]).fingerprint == draft.fingerprint:
        return last.model_copy(update={"reused": True})
    stored = (asset for asset in run.assets if not asset.is_source)
    draft.rows = {"all tables": sum(sum(asset.rows.values()) for asset in stored)}
    final = run.model_copy(update={"assets": [*run.assets, draft]}).ended(None)
    with context.partition() as partition:
        publish(workspace, partition, final)
    context.warehouse.close()
    prune_snapshots(workspace, run.scenario, context.workspace_settings.keep_snapshots)
    return draft.finished()
