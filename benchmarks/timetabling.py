"""The optimiser on the reference cases, beside a plain MILP in HiGHS and a plain CP-SAT model.

    python -m benchmarks.timetabling DATA [--seconds 60] [--seeds 3] [--baselines 1] [CASE ...]

Every figure is that of a timetable which the rule checker, or a plain count of the broken
activities, has passed. The baselines need OR-Tools, which holds protobuf back, so keep it apart:
`pip install --no-deps --target FOLDER ortools absl-py immutabledict "protobuf<7"`, and put FOLDER
on PYTHONPATH.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import baselines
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
from pipelines.formats.pesp import read_instance, write_times

RECORDS = {
    "R1L1": 29_824_049,
    "R2L2": 38_783_647,
    "R3L3": 37_654_146,
    "R4L4": 35_799_285,
    "BL1": 6_134_104,
    "BL3": 6_337_431,
    "Hamburg": 140_850_920,
    "Schweiz_Fernverkehr": 61_855_004,
    "grid": 48_827,
    "toy_2": 19_114,
}
"""Of PESPlib and TimPassLib, as of November 2026."""
RAILWAYS = "belgium-2019", "belgium-2019-slack", "belgium-2019-from-scratch"

Contender = Callable[[float, int], str]
"""Given seconds and a seed, it solves the case and words the result."""


def pesp_contenders(data: Path, case: str, keep: Path | None) -> dict[str, Contender]:
    folder = data / "bench" / "timpasslib" / case
    pesp = read_instance(folder if folder.is_dir() else data / "bench" / "pesplib" / f"{case}.txt")
    solve_pesp(pesp, Limit(0, rounds=1), seed=0, runtime=Runtime())  # compiles

    def ours(pesp: Pesp, seconds: float, seed: int) -> Ints:
        times = solve_pesp(pesp, Limit(seconds), seed=seed, runtime=Runtime())
        if keep:
            write_times(keep / f"{case}-{seconds:g}s-seed{seed}.txt", pesp, times)
        return times

    def judged(solver: Callable[..., Ints | None], seconds: float, seed: int) -> str:
        times = solver(pesp, seconds, seed)
        if times is None or len(pesp.broken_activities(times)):
            return "no timetable"
        return (
            f"{pesp.value(times):,.0f}, {pesp.value(times) / RECORDS[case] - 1:+.2%} on the record"
        )

    return {
        "railtakt": partial(judged, ours),
        "HiGHS": partial(judged, baselines.pesp_by_highs),
        "CP-SAT": partial(judged, baselines.pesp_by_cp_sat),
    }


def railway_contenders(data: Path, case: str) -> dict[str, Contender]:
    folder, defaults = data / case.removesuffix("-from-scratch"), Settings()
    from_scratch = folder.name != case
    tables = baselines.planning_tables(folder, defaults)
    objective = objective_of(tables, defaults)
    network = objective.network
    published = objective.evaluate(network.timetable_from(tables[NetworkCall]))
    optimise_timetable(tables, Settings(time_limit_s=0.1), Runtime())  # compiles

    def ours(folder: Path, seconds: float, seed: int) -> Timetable:
        section = TimetablingSettings(from_scratch=from_scratch)
        settings = Settings(time_limit_s=seconds, seed=seed, timetabling=section)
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
    parser.add_argument("cases", nargs="*", default=[*RAILWAYS, *RECORDS])
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument(
        "--baselines", type=int, nargs="?", const=1, default=0, help="seeds of each baseline"
    )
    parser.add_argument("--keep", type=Path, help="a folder for our PESP timetables")
    arguments = parser.parse_intermixed_args()
    print("| Case | Solver | Seed | Result | Seconds |\n|---|---|---|---|---|")
    for case in arguments.cases:
        if case in RECORDS:
            contenders = pesp_contenders(arguments.data, case, arguments.keep)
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
