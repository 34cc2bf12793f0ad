"""A run that finds nothing to do. It loads neither Dagster, the warehouse nor a solver."""

from contextlib import suppress
from datetime import UTC, datetime
from uuid import uuid4

from filelock import Timeout

from models.problems import InputError
from pipelines.planning.options import RunOptions, scenario_to_plan
from pipelines.results.history import RunRecord, last_run, scenario_lock
from pipelines.results.snapshots import find_snapshot
from pipelines.results.sources import sources_of, starting_snapshot
from pipelines.workspace.layout import Workspace

_ORIGIN = {"sources", "overrides", "overridden"}


def idle_run(workspace: Workspace, scenario: str, options: RunOptions) -> RunRecord | None:
    """Record a run that reuses all, if the published results are exactly what is asked for.

    In any doubt there is none, and a whole run decides, and reports what is wrong.
    """
    if options.force or not (workspace.warehouse_file.exists() and workspace.dagster_home.exists()):
        return None
    if (last := last_run(workspace, scenario)) is None or last.state != "succeeded":
        return None
    with suppress(InputError, OSError, Timeout):
        run = RunRecord(run_id=str(uuid4()), scenario=scenario, started_at=datetime.now(UTC))
        with scenario_lock(workspace, scenario).acquire(blocking=False):
            return _repeated(workspace, run, options)
    return None


def _repeated(workspace: Workspace, run: RunRecord, options: RunOptions) -> RunRecord | None:
    snapshot = find_snapshot(workspace, run.scenario)
    if snapshot is None or any(asset.cut_short for asset in snapshot.run.assets):
        return None
    scenario = scenario_to_plan(workspace, run, options)
    run.sources = sources_of(scenario, starting_snapshot(workspace, scenario))
    if run.model_dump(include=_ORIGIN) != snapshot.run.model_dump(include=_ORIGIN):
        return None
    run.assets = [asset.model_copy(update={"reused": True}) for asset in snapshot.run.assets]
    run.kpis = snapshot.run.kpis
    run = run.ended(None)
    run.save(workspace)
    if options.listener:
        options.listener(run)
    return run
