"""Whether a scenario's published results still follow from its inputs, and if not, why."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import ValidationError

from models.problems import InputError
from pipelines.results.history import RunRecord, Sources, last_run
from pipelines.results.snapshots import Snapshot, find_snapshot, published_scenarios
from pipelines.results.sources import sources_of, starting_snapshot
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import in_order, load_scenario, scenario_names

State = Literal["fresh", "stale", "new", "running", "failed"]


@dataclass(frozen=True)
class Status:
    """`reasons` are sentences. `snapshot` holds the last good results, whatever the state."""

    scenario: str
    state: State
    reasons: list[str]
    snapshot: Snapshot | None
    last_run: RunRecord | None


def all_scenarios(workspace: Workspace) -> list[str]:
    """Those with inputs, results or both."""
    with_inputs = scenario_names(workspace)
    return in_order([*with_inputs, *published_scenarios(workspace, but=with_inputs)])


def scenario_status(workspace: Workspace, scenario: str) -> Status:
    run, snapshot = last_run(workspace, scenario), find_snapshot(workspace, scenario)
    state: State
    if run and run.state == "running":
        state, reasons = "running", [f"At {run.progress.asset or 'the start'}."]
    elif run and run.error and _failure_stands(workspace, run, snapshot):
        state, reasons = "failed", run.error.splitlines()
    elif snapshot is None:
        state, reasons = "new", ["It has not been planned yet."]
    else:
        reasons = changes_since(workspace, snapshot.run)
        state = "stale" if reasons else "fresh"
    return Status(scenario, state, reasons, snapshot, run)


def _failure_stands(workspace: Workspace, run: RunRecord, snapshot: Snapshot | None) -> bool:
    """It does not once the inputs are put back as they were published."""
    if snapshot is None:
        return True
    if snapshot.run.run_id == run.run_id:  # killed just after publishing
        return False
    same_files = (
        run.sources and snapshot.run.sources and (run.sources.files == snapshot.run.sources.files)
    )
    return bool(same_files or changes_since(workspace, snapshot.run))


def standing_overrides(workspace: Workspace, scenario: str) -> dict[str, Any]:
    """The command-line settings of the published run, but for those since edited in the files.

    Unattended runs keep them, or a new possession would undo a `--time-limit` or a `--seed`.
    """
    if (snapshot := find_snapshot(workspace, scenario)) is None:
        return {}
    written, run = load_scenario(workspace, scenario).settings, snapshot.run
    standing = [key for key in run.overrides if getattr(written, key) == run.overridden[key]]
    return {key: run.overrides[key] for key in standing}


def current_sources(
    workspace: Workspace, name: str, overrides: Mapping[str, Any] | None = None
) -> Sources:
    """What an unattended run of the scenario would now start from."""
    overrides = standing_overrides(workspace, name) | dict(overrides or {})
    scenario = load_scenario(workspace, name, overrides)
    return sources_of(scenario, starting_snapshot(workspace, scenario))


def changes_since(
    workspace: Workspace, run: RunRecord, overrides: Mapping[str, Any] | None = None
) -> list[str]:
    """What an unattended run would now find different from what `run` found."""
    try:
        now = current_sources(workspace, run.scenario, overrides)
    except (InputError, OSError) as error:
        return str(error).splitlines()
    return list(_differences(run.sources, now)) if run.sources else ["Its settings were mended."]


def _differences(then: Sources, now: Sources) -> Iterator[str]:
    for name in sorted(then.files | now.files):
        if name not in now.files:
            yield f"{name} was removed."
        elif then.files.get(name) != now.files[name]:
            yield f"{name} {'changed' if name in then.files else 'is new'}."
    completed = then.settings
    if then.code_version != now.code_version:
        with suppress(ValidationError):  # a newer release's settings
            completed = then.as_settings().model_dump(mode="json")
    before, after = dict(_flat(completed)), dict(_flat(now.settings))
    for key in sorted(before | after):
        if before.get(key) != after.get(key):
            value = "its default" if after.get(key) is None else after[key]
            yield f"The setting {key} changed from {before.get(key)} to {value}."
    if then.starting_timetable != now.starting_timetable:
        yield "The timetable that it starts from changed."
    if then.code_version != now.code_version:
        yield f"railtakt changed from {then.code_version} to {now.code_version}."


def _flat(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
