"""How a run is steered from outside."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from threading import Event
from typing import Any

from pipelines.results.history import RunRecord
from pipelines.results.status import standing_overrides
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import Scenario, load_scenario


@dataclass(frozen=True)
class RunOptions:
    overrides: Mapping[str, Any] = field(default_factory=dict)  # settings that beat the files'
    unattended: bool = False  # keep the overrides of the published run too
    force: bool = False  # reuse nothing
    stop: Event = field(default_factory=Event)  # keep the best timetable so far
    listener: Callable[[RunRecord], None] | None = None  # hears of all progress


def scenario_to_plan(workspace: Workspace, run: RunRecord, options: RunOptions) -> Scenario:
    """The run's scenario with its overrides, which are entered in the record."""
    standing = standing_overrides(workspace, run.scenario) if options.unattended else {}
    written = load_scenario(workspace, run.scenario)
    run.folders = [str(folder) for folder in written.folders]
    run.overrides = standing | dict(options.overrides)
    run.overridden = {key: getattr(written.settings, key) for key in run.overrides}
    return load_scenario(workspace, run.scenario, run.overrides)
