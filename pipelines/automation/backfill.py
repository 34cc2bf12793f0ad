"""Planning many scenarios. What is up to date is skipped, so a broken-off backfill resumes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from models.problems import InputError, Problem
from pipelines.planning.options import RunOptions
from pipelines.results.sources import chain_of_starts
from pipelines.results.status import changes_since, scenario_status
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import load_scenario, scenario_names, unknown_scenario


@dataclass(frozen=True)
class Outcome:
    scenario: str
    state: Literal["planned", "up to date", "failed"]
    error: Exception | None = None


def selected_scenarios(workspace: Workspace, selectors: Sequence[str]) -> list[str]:
    """Names and ranges such as `2018-06..2018-12` or `2018-06..`; none selects every scenario."""
    known = scenario_names(workspace)
    if not known:
        message = f"{workspace.inputs} holds no scenario."
        cure = "Name a folder of tables, or try `railtakt init . --example`."
        raise InputError(Problem(message, cure))
    chosen = {name for selector in selectors for name in _selected(selector, known)}
    return _starts_first(workspace, [name for name in known if name in chosen or not selectors])


def _selected(selector: str, known: list[str]) -> list[str]:
    first, is_range, last = selector.partition("..")
    ends = [first or known[0], last or known[-1]] if is_range else [selector, selector]
    if unknown := [name for name in ends if name not in known]:
        raise unknown_scenario(unknown[0], known)
    start, end = sorted(map(known.index, ends))
    return known[start : end + 1]


def _starts_first(workspace: Workspace, names: list[str]) -> list[str]:
    ordered: list[str] = []
    for name in names:
        with suppress(InputError):  # its own run reports it
            ordered += reversed(chain_of_starts(workspace, load_scenario(workspace, name)))
        ordered.append(name)
    return [name for name in dict.fromkeys(ordered) if name in names]


def bring_up_to_date(workspace: Workspace, name: str, options: RunOptions) -> Outcome:
    """Plan the scenario unless it is up to date. A failure is returned, for others to go on."""
    try:
        if not options.force and _is_up_to_date(workspace, name, options):
            return Outcome(name, "up to date")
        from pipelines.automation.job import plan  # Dagster and the solvers take seconds to import

        plan(workspace, name, options)
    except Exception as error:
        return Outcome(name, "failed", error.with_traceback(None))  # which would hold its frames
    return Outcome(name, "planned")


def _is_up_to_date(workspace: Workspace, name: str, options: RunOptions) -> bool:
    status = scenario_status(workspace, name)
    if status.snapshot is None or status.state == "failed":
        return False
    return not changes_since(workspace, status.snapshot.run, options.overrides)
