"""Trying out possessions: a new scenario on top of a planned one, planned in the background."""

import subprocess
from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from models.problems import InputError, Problem
from models.schema.possessions import Possession
from pipelines.results.history import Progress, last_run
from pipelines.results.snapshots import current_snapshot, find_snapshot
from pipelines.results.status import all_scenarios
from pipelines.workspace.creation import new_scenario
from pipelines.workspace.layout import Workspace
from pipelines.workspace.processes import start_module

WHAT_IF_PREFIX = "what-if-"
"""Marks the scenarios that are trials, and no seasons."""


def without_what_ifs(scenarios: Iterable[str]) -> list[str]:
    return [name for name in scenarios if not name.startswith(WHAT_IF_PREFIX)]


def newest_season(workspace: Workspace, scenarios: list[str]) -> str:
    """The last of these that has results and is no trial; failing that, the last."""
    seasons = reversed(without_what_ifs(scenarios))
    return next((name for name in seasons if find_snapshot(workspace, name)), scenarios[-1])


@dataclass(frozen=True)
class BackgroundRun:
    """A run in a process of its own. Poll it until it is `finished`."""

    workspace: Workspace
    scenario: str
    process: subprocess.Popen[bytes]

    @property
    def finished(self) -> bool:
        return self.process.poll() is not None

    @property
    def progress(self) -> Progress:
        run = last_run(self.workspace, self.scenario)
        return run.progress if run else Progress(message="Starting")

    @property
    def error(self) -> str | None:
        if not self.process.poll():
            return None
        run = last_run(self.workspace, self.scenario)
        log = self.workspace.log_of(f"run-{self.scenario}")
        return run.error if run and run.error else f"The run could not start. See {log}."


def start_what_if(
    workspace: Workspace, name: str, *, extends: str, possessions: pl.DataFrame
) -> BackgroundRun:
    """Create the scenario `name`, whose possessions replace those of `extends`, and plan it.

    It keeps the settings with which `extends` was published, and so reuses its timetable.
    """
    if name in all_scenarios(workspace):
        raise InputError(Problem(f"There is a scenario {name!r} already.", "Choose another name."))
    settings = {"extends": extends} | current_snapshot(workspace, extends).run.overrides
    with new_scenario(workspace, name, settings) as folder:
        Possession.frame(possessions).write_csv(folder / f"{Possession.table_name()}.csv")
    process = start_module(workspace, f"run-{name}", "pipelines.cli", "run", f"--scenario={name}")
    return BackgroundRun(workspace, name, process)
