"""The optimiser on the reference cases, beside the records, a plain MILP and a plain CP-SAT model.

    python -m benchmarks.timetabling DATA [CASE ...] [--seconds 60 | --rounds N] [--seeds 1]

A CASE is an instance, a railway, or one of the groups pesplib, timpasslib and railways. Railways
are planned in the profile `papers`. Every figure is that of a timetable which the rule checker, or
check_timetable.py, has passed.

Each run is appended to record_timetables/runs.csv as it ends. Runs that stand there are skipped, so
a series can be stopped and taken up again; delete their lines to measure anew. A timetable that
beats a record is written into the same folder.

The baselines need OR-Tools, which holds protobuf back, so keep it apart:
`pip install --no-deps --target FOLDER ortools absl-py immutabledict "protobuf<7"`, and put FOLDER
on PYTHONPATH.
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import polars as pl

from benchmarks import baselines
from benchmarks.records import KEPT, PESPLIB, RECORDS, TIMPASSLIB, checked_value, instance_path
from models.flows.objective import objective_of
from models.network.controls import broken_controls
from models.network.rules import broken_rules
from models.schema.railway import NetworkCall, OptimisedCall
from models.settings import Settings
from models.settings.timetabling import TimetablingSettings
from models.solving.annealing import Limit
from models.solving.runtime import Runtime
from models.timetabling.optimise import optimise_timetable
from models.timetabling.pesp_search import solve_pesp
from pipelines.formats.pesp import read_instance

_FROM_SCRATCH = "-from-scratch"
GROUPS = {
    "pesplib": list(PESPLIB),
    "timpasslib": list(TIMPASSLIB),
    "railways": ["belgium-2019", "belgium-2019-slack", f"belgium-2019{_FROM_SCRATCH}"],
}
_PESP_BASELINES = {"HiGHS": baselines.pesp_by_highs, "CP-SAT": baselines.pesp_by_cp_sat}
_RAILWAY_BASELINES = {"HiGHS": baselines.railway_by_highs, "CP-SAT": baselines.railway_by_cp_sat}
_LOG_COLUMNS = {
    **dict.fromkeys(("case", "solver", "limit"), pl.String),
    "seed": pl.Int64,
    **dict.fromkeys(("objective", "change_percent", "journey_percent", "seconds"), pl.Float64),
}


class Run(NamedTuple):
    case: str
    solver: str
    limit: str
    seed: int


class Result(NamedTuple):
    """Changes are from the record or the published timetable. All None: no valid timetable."""

    objective: float | None = None
    change_percent: float | None = None
    journey_percent: float | None = None


def solve_instance(data: Path, run: Run, seconds: float, rounds: int | None, into: Path) -> Result:
    instance = instance_path(data, run.case)
    pesp = read_instance(instance)
    if run.solver in _PESP_BASELINES:
        times = _PESP_BASELINES[run.solver](pesp, seconds, run.seed)
    else:
        solve_pesp(pesp, Limit(0, rounds=1), seed=0, runtime=Runtime())  # loads the kernels
        times = solve_pesp(pesp, Limit(seconds, rounds), seed=run.seed, runtime=Runtime())
    if times is None or (value := checked_value(instance, pesp, times, into)) is None:
        return Result()
    return Result(value, _change(value, RECORDS[run.case]))


def plan_railway(data: Path, run: Run, seconds: float, rounds: int | None, _into: Path) -> Result:
    folder = data / run.case.removesuffix(_FROM_SCRATCH)
    section = TimetablingSettings(from_scratch=folder.name != run.case, iterations=rounds)
    settings = Settings(profile="papers", time_limit_s=seconds, seed=run.seed, timetabling=section)
    tables = baselines.planning_tables(folder, settings)
    objective = objective_of(tables, settings)
    network = objective.network
    if run.solver in _RAILWAY_BASELINES:
        found = _RAILWAY_BASELINES[run.solver](folder, seconds, run.seed)
    else:
        calls = optimise_timetable(tables, settings, Runtime())[OptimisedCall]
        found = network.timetable_from(calls)
    if not found or broken_rules(network, found) or broken_controls(network, found, settings):
        return Result()
    new, old = map(objective.evaluate, (found, network.timetable_from(tables[NetworkCall])))
    return Result(
        round(new.minutes_per_passenger, 4),
        _change(new.minutes_per_passenger, old.minutes_per_passenger),
        _change(new.journey_minutes, old.journey_minutes),
    )


def logged_runs(log: Path) -> pl.DataFrame:
    if not log.exists():
        log.parent.mkdir(parents=True, exist_ok=True)
        log.write_text(",".join(_LOG_COLUMNS) + "\n")
    return pl.read_csv(log, schema=_LOG_COLUMNS)


def make_runs(runs: list[Run], log: Path, solve: Callable[[Run], Result], most: int | None) -> None:
    """Make the first `most` of the runs that the log lacks, and append each as it ends."""
    done = set(logged_runs(log).select(Run._fields).iter_rows())
    for run in [run for run in runs if run not in done][:most]:
        began = time.perf_counter()
        cells = (*run, *solve(run), round(time.perf_counter() - began, 1))
        line = ",".join("" if cell is None else str(cell) for cell in cells)
        with log.open("a") as file:
            print(line, file=file)
        print(line, flush=True)


def report(runs: pl.DataFrame) -> None:
    """Print a row for each case and solver, and the means of the two libraries."""
    change = pl.col("change_percent")
    cases = runs.group_by("case", "solver", maintain_order=True).agg(
        change.sort_by("seed").alias("changes"), change.mean(), pl.col("objective").min()
    )
    print("\n| Case | Solver | Change, by seed | Mean | Best objective |\n" + "|---" * 5 + "|")
    for case, solver, changes, mean, best in cases.iter_rows():
        value = "" if best is None else f"{best:,.10g}"
        by_seed = ", ".join(map(_percent, changes))
        print(f"| {case} | {solver} | {by_seed} | {_percent(mean)} | {value} |")
    for group in "pesplib", "timpasslib":
        own = cases.filter(pl.col("case").is_in(GROUPS[group]), change.is_not_null())
        for (solver,), rows in own.group_by("solver", maintain_order=True):
            below = sum(best < RECORDS[case] for case, best in rows["case", "objective"].rows())
            mean = _percent(rows.select(change.mean()).item())
            print(f"{group}, {solver}: mean {mean}; below the record on {below} of {len(rows)}")


def _change(value: float, reference: float) -> float:
    return round(100 * (value / reference - 1), 4)


def _percent(change: float | None) -> str:
    return "no timetable" if change is None else f"{change:+.2f}%"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("cases", nargs="*", default=list(GROUPS))
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--rounds", type=int, help="in place of seconds: repeatable under any load")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument(
        "--baselines", type=int, nargs="?", const=1, default=0, help="seeds of each baseline"
    )
    parser.add_argument("--at-most", type=int, help="stop after so many new runs; 0 only reports")
    parser.add_argument("--into", type=Path, default=KEPT, help="for runs.csv and the timetables")
    given = parser.parse_intermixed_args()
    cases = [case for name in given.cases for case in GROUPS.get(name, [name])]
    for case in cases:
        if case not in RECORDS and not (given.data / case.removesuffix(_FROM_SCRATCH)).is_dir():
            parser.error(f"{case} is no folder in {given.data}, nor one of {[*GROUPS, *RECORDS]}")
    if given.rounds and given.baselines:
        parser.error("The baselines have no rounds. Give --seconds.")
    limit = f"{given.rounds} rounds" if given.rounds else f"{given.seconds:g} s"
    runs = [Run(case, "railtakt", limit, seed) for seed in range(given.seeds) for case in cases]
    runs += [
        Run(case, solver, limit, seed)
        for seed in range(given.baselines)
        for case in cases
        for solver in _PESP_BASELINES
        if not case.endswith(_FROM_SCRATCH)  # their railway model starts from the published times
    ]

    def solve(run: Run) -> Result:
        method = solve_instance if run.case in RECORDS else plan_railway
        return method(given.data, run, given.seconds, given.rounds, given.into)

    log = given.into / "runs.csv"
    make_runs(runs, log, solve, given.at_most)
    report(logged_runs(log).filter(pl.col("case").is_in(cases), limit=limit))


if __name__ == "__main__":
    main()
