"""The search beside the records of PESPlib and TimPassLib.

    python -m benchmarks.records DATA [--seconds 60 | --rounds N] [--seeds 1] [INSTANCE ...]

Each run is judged by check_timetable.py and appended to record_timetables/runs.csv. Runs that
stand there already are skipped, so a long series can be stopped and taken up again. A timetable
that beats both the record and the one kept before is written into the same folder.
"""

import argparse
import csv
import shutil
import time
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks.check_timetable import check
from models.arrays import Ints
from models.solving.annealing import Limit
from models.solving.runtime import Runtime
from models.timetabling.pesp import Pesp
from models.timetabling.pesp_search import solve_pesp
from pipelines.formats.pesp import read_instance, write_times

PESPLIB = {
    "R1L1": 29_824_049,
    "R1L2": 30_055_723,
    "R1L4": 25_877_852,
    "R2L2": 38_783_647,
    "R2L3": 36_765_606,
    "R2L4": 31_497_313,
    "R3L2": 43_281_389,
    "R3L3": 37_654_146,
    "R3L4": 31_553_558,
    "R4L1": 46_345_944,
    "R4L3": 43_245_224,
    "R4L4": 35_799_285,
    "R1L1v": 42_391_128,
    "R4L4v": 60_097_211,
    "BL1": 6_134_104,
    "BL3": 6_337_431,
}
TIMPASSLIB = {
    "Hamburg": 140_850_920,
    "Schweiz_Fernverkehr": 61_855_004,
    "grid": 48_827,
    "toy_2": 19_114,
}
RECORDS = PESPLIB | TIMPASSLIB
"""As of November 2026, from second-hand copies of the libraries' record pages."""

KEPT = Path(__file__).with_name("record_timetables")
_COLUMNS = "instance", "limit", "seed", "objective", "cpu_seconds"


def instance_path(data: Path, name: str) -> Path:
    return data / "bench" / (f"pesplib/{name}.txt" if name in PESPLIB else f"timpasslib/{name}")


def checked_value(instance: Path, pesp: Pesp, times: Ints, keep_in: Path | None) -> float | None:
    """The checker's objective, or None if a bound is broken."""
    with TemporaryDirectory() as folder:
        written = Path(folder, f"{instance.stem}.txt")
        write_times(written, pesp, times)
        objective, broken = check(instance, written)
        if keep_in and not broken and objective < RECORDS[instance.stem]:
            kept = keep_in / written.name
            if not kept.exists() or objective < check(instance, kept).objective:
                shutil.copy(written, kept)
    return None if broken else objective


def _runs(log: Path) -> list[dict[str, str]]:
    if not log.exists():
        log.parent.mkdir(parents=True, exist_ok=True)
        log.write_text(",".join(_COLUMNS) + "\n")
    return list(csv.DictReader(log.read_text().splitlines()))


def _report(runs: list[dict[str, str]]) -> None:
    print("| Instance | Seed | Objective | Above the record | CPU seconds |\n" + "|---" * 5 + "|")
    above = []
    for run in runs:
        result = "no timetable | "
        if run["objective"]:
            share = float(run["objective"]) / RECORDS[run["instance"]] - 1
            above += [share] * (run["instance"] in PESPLIB)
            result = f"{float(run['objective']):,.0f} | {share:+.2%}"
        print(f"| {run['instance']} | {run['seed']} | {result} | {run['cpu_seconds']} |")
    if above:
        below = sum(share < 0 for share in above)
        print(f"\nPESPlib: mean {mean(above):+.2%}; {below} of {len(above)} below the record.")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("instances", nargs="*", default=list(RECORDS))
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument(
        "--rounds", type=int, help="in place of seconds: repeatable, under any load"
    )
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--into", type=Path, default=KEPT, help="for runs.csv and the timetables")
    given = parser.parse_intermixed_args()
    if unknown := set(given.instances) - set(RECORDS):
        parser.error(f"{', '.join(sorted(unknown))}: choose from {', '.join(RECORDS)}")
    limit = f"{given.rounds} rounds" if given.rounds else f"{given.seconds:g} s"
    log = given.into / "runs.csv"
    done = {(run["instance"], int(run["seed"])) for run in _runs(log) if run["limit"] == limit}
    for seed in range(given.seeds):
        for name in (name for name in given.instances if (name, seed) not in done):
            instance = instance_path(given.data, name)
            pesp, began = read_instance(instance), time.process_time()
            times = solve_pesp(
                pesp, Limit(given.seconds, given.rounds), seed=seed, runtime=Runtime()
            )
            cpu_s = time.process_time() - began
            value = checked_value(instance, pesp, times, given.into)
            with log.open("a") as file:
                objective = "" if value is None else f"{value:.15g}"
                file.write(f"{name},{limit},{seed},{objective},{cpu_s:.0f}\n")
    _report([run for run in _runs(log) if run["limit"] == limit])


if __name__ == "__main__":
    main()
