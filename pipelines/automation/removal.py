"""Removing a scenario. Its results are deleted; what its users wrote is only moved aside."""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from models.problems import InputError, Problem
from pipelines.automation.instance import PARTITIONS, open_instance
from pipelines.results.history import is_being_planned, scenario_lock
from pipelines.results.sources import starts_from
from pipelines.results.status import all_scenarios
from pipelines.warehouse.store import Warehouse
from pipelines.workspace.files import discard
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import load_scenario, scenario_names, unknown_scenario


def remove_scenarios(workspace: Workspace, names: list[str]) -> dict[str, Path | None]:
    """Remove all of them or none. Returns where each one's inputs and history now lie."""
    known = all_scenarios(workspace)
    for name in names:
        if name not in known:
            raise unknown_scenario(name, known)
        if is_being_planned(workspace, name):
            raise InputError(Problem(f"{name!r} is being planned.", "Wait for the run to end."))
    _refuse_if_needed(workspace, names)
    warehouse = Warehouse(workspace)
    return {name: _remove(workspace, warehouse, name) for name in names}


def _refuse_if_needed(workspace: Workspace, names: list[str]) -> None:
    problems = []
    for other in sorted(set(scenario_names(workspace)) - set(names)):
        with suppress(InputError):
            scenario = load_scenario(workspace, other)
            needed = {starts_from(scenario), *(folder.name for folder in scenario.folders[:-1])}
            cure = f"Remove {other!r} too, or change its scenario.toml."
            problems += [Problem(f"{other!r} builds on {n!r}.", cure) for n in names if n in needed]
    if problems:
        raise InputError(*problems)


def _remove(workspace: Workspace, warehouse: Warehouse, name: str) -> Path | None:
    kept = workspace.root / "removed" / f"{name}-{datetime.now(UTC):%Y%m%dT%H%M%S}"
    with scenario_lock(workspace, name), open_instance(workspace) as instance:
        with warehouse.partition(name) as partition:
            partition.delete()
        for folder in workspace.inputs_of(name), workspace.history_of(name):
            if folder.exists():
                kept.mkdir(parents=True, exist_ok=True)
                folder.rename(kept / folder.parent.name)
        workspace.link_of(name).unlink(missing_ok=True)
        discard(workspace.snapshots_of(name))
        instance.delete_dynamic_partition(PARTITIONS, name)
    return kept if kept.exists() else None
