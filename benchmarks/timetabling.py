"""The optimiser on the reference cases, beside a plain MILP in HiGHS and a plain CP-SAT model.

    python -m benchmarks.timetabling DATA [--seconds 60] [--seeds 3] [--baselines 1] [CASE ...]

Every figure is that of a timetable which the rule checker, or check_timetable.py, has passed.
Railways are planned in the profile `papers`. The baselines need OR-Tools, which holds protobuf
back, so keep it apart:
`pip install --no-deps --target FOLDER ortools absl-py immutabledict "protobuf<7"`, and put FOLDER
on PYTHONPATH.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import baselines
from benchmarks.records import RECORDS, TIMPASSLIB, checked_value, instance_path
from models.arrays import Ints
from models.flows.objective import objective_of
from models.network.controls import broken_controls
from models.network.network import Timetable
from models.network.rules import broken_rules
from models.schema.railway import NetworkCall, OptimisedCall
from models.settings import Settings
from models.settings.timetabling import TimetablingSettings
from models.solving.annealing import Limit
from models.solving.runtime import Runtime
from models.timetabling.optimise import optimise_timetable
from models.timetabling.pesp import Pesp
from models.timetabling.pesp_search import solve_pesp
from pipelines.formats.pesp import read_instance

LIBRARY_CASES = "R1L1", "R2L2", "R3L3", "R4L4", "BL1", "BL3", *TIMPASSLIB
RAILWAYS = "belgium-2019", "belgium-2019-slack", "belgium-2019-from-scratch"

Contender = Callable[[float, int], str]
"""Given seconds and a seed, it solves the case and words the result."""


def pesp_contenders(data: Path, case: str) -> dict[str, Contender]:
    instance = instance_path(data, case)
    pesp = read_instance(instance)
    solve_pesp(pesp, Limit(0, rounds=1), seed=0, runtime=Runtime())  # compiles

    def ours(pesp: Pesp, seconds: float, seed: int) -> Ints:
        return solve_pesp(pesp, Limit(seconds), seed=seed, runtime=Runtime())

    def judged(solver: Callable[..., Ints | None], seconds: float, seed: int) -> str:
        times = solver(pesp, seconds, seed)
        if times is None or (value := checked_value(instance, pesp, times, None)) is None:
            return "no timetable"
        return f"{value:,.0f}, {value / RECORDS[case] - 1:+.2%} on the record"

    return {
        "railtakt": partial(judged, ours),
        "HiGHS": partial(judged, baselines.pesp_by_highs),
        "CP-SAT": partial(judged, baselines.pesp_by_cp_sat),
    }


def railway_contenders(data: Path, case: str) -> dict[str, Contender]:
    folder, defaults = data / case.removesuffix("-from-scratch"), Settings(profile="papers")
    from_scratch = folder.name != case
    tables = baselines.planning_tables(folder, defaults)
    objective = objective_of(tables, defaults)
    network = objective.network
    published = objective.evaluate(network.timetable_from(tables[NetworkCall]))
    optimise_timetable(tables, Settings(profile="papers", time_limit_s=0.1), Runtime())  # compiles

    def ours(folder: Path, seconds: float, seed: int) -> Timetable:
        section = TimetablingSettings(from_scratch=from_scratch)
        settings = Settings(profile="papers", time_limit_s=seconds, seed=seed, timetabling=section)
        return network.timetable_from(
            optimise_timetable(tables, settings, Runtime())[OptimisedCall]
        )

    def judged(solver: Callable[..., Timetable | None], seconds: float, seed: int) -> str:
        found = solver(folder, seconds, seed)
        if not found or broken_rules(network, found) or broken_controls(network, found, defaults):
            return "no timetable"
        evaluation = objective.evaluate(found)
        gain = 1 - evaluation.minutes_per_passenger / published.minutes_per_passenger
        journey_gain = 1 - evaluation.journey_minutes / published.journey_minutes
        return f"gain {gain:.2%}, in journey minutes {journey_gain:.2%}"

    if from_scratch:  # the baselines' railway model starts from the published times
        return {"railtakt": partial(judged, ours)}
    return {
        "railtakt": partial(judged, ours),
        "HiGHS": partial(judged, baselines.railway_by_highs),
        "CP-SAT": partial(judged, baselines.railway_by_cp_sat),
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("cases", nargs="*", default=[*RAILWAYS, *LIBRARY_CASES])
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument(
        "--baselines", type=int, nargs="?", const=1, default=0, help="seeds of each baseline"
    )
    arguments = parser.parse_intermixed_args()
    print("| Case | Solver | Seed | Result | Seconds |\n|---|---|---|---|---|")
    for case in arguments.cases:
        if case in RECORDS:
            contenders = pesp_contenders(arguments.data, case)
        else:
            contenders = railway_contenders(arguments.data, case)
        for name, contender in contenders.items():
            for seed in range(arguments.seeds if name == "railtakt" else arguments.baselines):
                began = time.perf_counter()
                result = contender(arguments.seconds, seed)
                seconds = time.perf_counter() - began
                print(f"| {case} | {name} | {seed} | {result} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
