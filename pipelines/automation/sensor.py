"""The sensor: it plans each scenario whose content has changed, once that has settled."""

import json
import time
from itertools import islice, takewhile

import dagster as dg

from models.problems import InputError
from pipelines.automation.instance import PARTITIONS
from pipelines.automation.job import PARTITION_TAG, plan_scenario, scenarios
from pipelines.results.freshness import stale_assets
from pipelines.results.history import Sources, is_being_planned, last_run, run_history
from pipelines.results.snapshots import find_snapshot
from pipelines.results.sources import chain_of_starts, sources_of, starting_snapshot
from pipelines.results.status import standing_overrides
from pipelines.workspace.files import fingerprint, is_unfinished
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import load_scenario, scenario_names
from pipelines.workspace.settings import SensorSettings

_ATTEMPTS = 3
_LONGEST_SILENCE_S = 120
_BEGUN = [dg.DagsterRunStatus.STARTING, dg.DagsterRunStatus.STARTED, dg.DagsterRunStatus.CANCELING]
_ACTIVE = [dg.DagsterRunStatus.NOT_STARTED, dg.DagsterRunStatus.QUEUED, *_BEGUN]


def changed_scenarios_sensor(workspace: Workspace, settings: SensorSettings) -> dg.SensorDefinition:
    @dg.sensor(
        job=plan_scenario,
        minimum_interval_seconds=settings.interval_s,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def changed_scenarios(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Plans new and changed scenarios once their files have stopped changing."""
        fail_dead_runs(context.instance, workspace)
        found = {name: _look_at(workspace, name) for name in scenario_names(workspace)}
        before, now = json.loads(context.cursor or "{}"), time.time()
        seen = {name: _sighting(state, before.get(name), now) for name, state in found.items()}
        wanted = [name for name, state in found.items() if _needs_planning(workspace, name, state)]
        active = context.instance.get_runs(dg.RunsFilter(statuses=_ACTIVE))
        busy = {run.tags.get(PARTITION_TAG) for run in active}
        ready = [
            name
            for name in wanted
            if seen[name] == before.get(name)
            and now - seen[name]["since"] >= settings.settle_s
            and name not in busy
            and not _start_is_pending(workspace, name, {*wanted, *busy})
        ]
        new = sorted(found.keys() - set(context.instance.get_dynamic_partitions(PARTITIONS)))
        changed = [name for name in wanted if seen[name] != before.get(name) and name not in new]
        return dg.SensorResult(
            asset_events=[event for name in changed for event in _stale_sources(workspace, name)],
            run_requests=[_request(workspace, name, seen[name]["state"]) for name in ready],
            dynamic_partitions_requests=[scenarios.build_add_request(new)] if new else [],
            cursor=json.dumps(seen),
        )

    return changed_scenarios


def _look_at(workspace: Workspace, name: str) -> Sources | str | None:
    """The scenario's sources, or what is wrong with its settings; None while it is arriving."""
    try:
        scenario = load_scenario(workspace, name, standing_overrides(workspace, name))
        entries = [list(folder.iterdir()) for folder in scenario.folders]
        if not all(entries) or any(is_unfinished(path) for paths in entries for path in paths):
            return None
        return sources_of(scenario, starting_snapshot(workspace, scenario))
    except InputError as error:
        return str(error)
    except OSError:
        return None


def _sighting(state: Sources | str | None, before: dict | None, now: float) -> dict:
    """What the scenario looks like, and since when."""
    look = fingerprint(state.model_dump() if isinstance(state, Sources) else state)
    return before if before and before["state"] == look else {"state": look, "since": now}


def _stale_sources(workspace: Workspace, name: str) -> list[dg.AssetObservation]:
    """Shows in Dagster's UI which sources have changed, until a run has read them."""
    if (snapshot := find_snapshot(workspace, name)) is None:
        return []
    stale = stale_assets(workspace, snapshot.run)
    return [
        dg.AssetObservation(asset.name, partition=name, metadata={"freshness": "stale"})
        for asset in snapshot.run.assets
        if asset.is_source and asset.name in stale
    ]


def _needs_planning(workspace: Workspace, name: str, state: Sources | str | None) -> bool:
    """What has failed is left until it changes; what was killed is tried again, but not forever."""
    snapshot = find_snapshot(workspace, name)
    if state is None or (snapshot and snapshot.run.sources == state):
        return False
    recent = islice(run_history(workspace, name), _ATTEMPTS)
    same = takewhile(lambda run: state in (run.sources, run.error), recent)
    outcomes = [run.state for run in same]
    return "failed" not in outcomes and outcomes.count("interrupted") < _ATTEMPTS


def _start_is_pending(workspace: Workspace, name: str, pending: set[str | None]) -> bool:
    """Whether another run has this scenario, or is about to change what it starts from."""
    try:
        starts = chain_of_starts(workspace, load_scenario(workspace, name))
    except InputError:
        starts = []
    running = any(is_being_planned(workspace, other) for other in [name, *starts])
    return running or not pending.isdisjoint(starts)


def _request(workspace: Workspace, name: str, state: str) -> dg.RunRequest:
    # With the last run in the key, a scenario that is changed back is planned again.
    last = last_run(workspace, name)
    key = fingerprint([name, state, last and last.run_id])
    return dg.RunRequest(partition_key=name, run_key=key)


def fail_dead_runs(instance: dg.DagsterInstance, workspace: Workspace) -> None:
    """A killed run cannot say so itself, and would hold its place in Dagster's queue for ever."""
    for record in instance.get_run_records(dg.RunsFilter(statuses=_BEGUN)):
        run = record.dagster_run
        scenario = run.tags.get(PARTITION_TAG)
        if scenario is None or is_being_planned(workspace, scenario):
            continue
        recent = islice(run_history(workspace, scenario), 10)
        own = next((past for past in recent if past.run_id == run.run_id), None)
        # Dagster's run begins a moment before the lock is taken, and ends a moment after.
        last_heard = (own and own.finished_at) or record.update_timestamp
        silent = time.time() - last_heard.timestamp() > _LONGEST_SILENCE_S
        if silent or (own and own.state == "interrupted"):
            instance.report_run_failed(run, "Its process ended before it had finished.")
