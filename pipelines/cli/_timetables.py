"""The timetables that `compare` names: of a scenario's results, or in a file."""

from pathlib import Path

from models.problems import InputError, Problem
from models.solving.runtime import Runtime
from pipelines.formats.tables.discovery import SUFFIXES
from pipelines.results import published_scenarios
from pipelines.results.snapshots import chosen_snapshot
from pipelines.verbs.comparing import Evaluated, from_file, stored
from pipelines.workspace.layout import Workspace

_TIMETABLES = ("published", "optimised")


def evaluated(workspace: Workspace, name: str, scenario: str | None) -> Evaluated:
    """`name` is SCENARIO or SCENARIO:TIMETABLE, or else a timetable or a file for `scenario`."""
    if name not in published_scenarios(workspace):
        if name in _TIMETABLES:
            return stored(chosen_snapshot(workspace, scenario), name)
        if Path(name).is_file():
            return from_file(chosen_snapshot(workspace, scenario), Path(name), name, Runtime())
        if Path(name).suffix.lower() in SUFFIXES:
            raise InputError(
                Problem(f"{name} is neither a file nor a scenario.", "Check the path.")
            )
    base, _, timetable = name.rpartition(":")
    if timetable not in _TIMETABLES:
        if base in published_scenarios(workspace):
            cure = f"Choose {base}:published or {base}:optimised."
            raise InputError(Problem(f"There is no timetable {timetable!r}.", cure))
        base, timetable = name, "optimised"
    if Path(base).is_dir():  # a scenario is named after its folder
        base = Path(base).resolve().name
    return stored(chosen_snapshot(workspace, base), timetable)
