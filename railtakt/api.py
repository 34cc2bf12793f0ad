"""Frames in, frames out. Tables and columns have the names of the input and output formats.

Every function raises `InputError` for bad tables or settings, except `check`, which lists them.
"""

from contextlib import nullcontext
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from models.problems import InputError, Problem
from models.schema.tables import Tables
from models.solving.runtime import Runtime
from pipelines.planning.in_memory import frames_and_views, run_stages
from pipelines.results import Workspace, current_snapshot
from pipelines.results.held import HeldSnapshot
from pipelines.verbs.checking import checked
from pipelines.verbs.comparing import Evaluated, compared, from_file, stored
from railtakt.inputs import (
    AnyPath,
    GivenSettings,
    GivenTables,
    Progress,
    Railway,
    railway_of,
    timetable_file,
)
from railtakt.results import CheckReport, Comparison, Results

_TIMETABLES = ("published", "optimised")


def plan(
    tables: GivenTables, settings: GivenSettings = None, *, progress: Progress | None = None
) -> Results:
    """Plan a railway as `railtakt run` does, but in memory, and return every table and view.

    Each of `tables` is a Polars or pandas frame, a dict of columns or a list of rows; or else it
    is a scenario's folder. Raises `CheckError` if a result fails its check.
    """
    railway, runtime = railway_of(tables, settings), _runtime(progress)
    if railway.settings.timetabling.start_from:
        message = "`timetabling.start_from` names a scenario, and only a workspace has those."
        raise InputError(Problem(message, "Remove it, or use `railtakt run`."))
    return _results(railway, run_stages(railway.tables, railway.settings, runtime), runtime)


def check(tables: GivenTables, settings: GivenSettings = None) -> CheckReport:
    """All problems of the tables; or else what a plan would assume, and the rules broken today."""
    try:
        name, inputs, settings = railway_of(tables, settings)
        return CheckReport(checked(inputs, settings), name)
    except InputError as error:
        return CheckReport.of_problems(error.problems)


def evaluate(
    tables: GivenTables,
    settings: GivenSettings = None,
    *,
    timetable: Any = None,
    progress: Progress | None = None,
) -> Results:
    """The loads, expected times and broken rules of the published timetable. Nothing is planned.

    `timetable` gives other times for the same calls, as a frame or a file like timetable.csv. It
    is set against the published one, and its rows are named `optimised`.
    """
    return _evaluated(railway_of(tables, settings), timetable, progress, simulate=False)


def simulate(
    tables: GivenTables,
    settings: GivenSettings = None,
    *,
    timetable: Any = None,
    progress: Progress | None = None,
) -> Results:
    """As `evaluate`, and also under random delays: punctuality, and the realised minutes."""
    return _evaluated(railway_of(tables, settings), timetable, progress, simulate=True)


def compare(
    before: Results | tuple[Results, str],
    after: Any = None,
    *,
    top: int = 10,
    progress: Progress | None = None,
) -> Comparison:
    """Compare two timetables as `railtakt compare` does. They may differ in lines and in demand.

    Results stand for their final timetable, and `(results, "published")` for that one. `after` may
    also be other times for the calls of `before`, as a frame or a file. Without `after`, the
    results' published timetable is compared with their final one.
    """
    if not isinstance(top, int) or top < 0:
        raise InputError(Problem(f"`top` cannot be {top!r}.", "Give a whole number from 0."))
    runtime = _runtime(progress)
    old = _stored((before, "published") if after is None else before)
    after = before if after is None else after
    if isinstance(after, Results | tuple):
        new = _stored(after)
    else:
        label = str(after) if isinstance(after, str | PathLike) else "the given timetable"
        with timetable_file(after) as file:
            new = from_file(old.snapshot, file, label, runtime)
    if old.snapshot is not new.snapshot and old.snapshot.scenario == new.snapshot.scenario:
        old, new = _labelled(old, "the first"), _labelled(new, "the second")
    comparison = Comparison(*compared(old, new, top))
    runtime.progress(1, "Done")
    return comparison


def read_results(workspace: AnyPath, scenario: str) -> Results:
    """Every table and view that a workspace has published for a scenario, all from one run."""
    snapshot = current_snapshot(Workspace(Path(workspace)), scenario)
    return Results(HeldSnapshot.of_published(snapshot))


def _evaluated(
    railway: Railway, timetable: Any, progress: Progress | None, *, simulate: bool
) -> Results:
    from pipelines.verbs.evaluating import evaluate_inputs  # it loads the solvers

    runtime = _runtime(progress)
    with nullcontext() if timetable is None else timetable_file(timetable) as file:
        tables = evaluate_inputs(railway.tables, railway.settings, file, runtime, simulate=simulate)
    return _results(railway, tables, runtime)


def _results(railway: Railway, tables: Tables, runtime: Runtime) -> Results:
    snapshot = HeldSnapshot.of_frames(railway.name, frames_and_views(tables), railway.settings)
    runtime.progress(1, "Done")
    return Results(snapshot)


def _runtime(progress: Progress | None) -> Runtime:
    return Runtime(progress=progress) if progress else Runtime()


def _stored(side: Any) -> Evaluated:
    match side:
        case Results():
            return stored(side._snapshot, "optimised")
        case (Results() as results, str(timetable)) if timetable in _TIMETABLES:
            return stored(results._snapshot, timetable)
    cure = 'Give the results of `plan`, `evaluate` or `simulate`, or (results, "published").'
    raise InputError(Problem("What was given names no timetable.", cure))


def _labelled(evaluated: Evaluated, label: str) -> Evaluated:
    return replace(evaluated, side=evaluated.side._replace(label=label))
