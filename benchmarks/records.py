"""The records of PESPlib and TimPassLib, and our timetables that beat them."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.check_timetable import check
from models.arrays import Ints
from models.timetabling.pesp import Pesp
from pipelines.formats.pesp import write_times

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


def instance_path(data: Path, name: str) -> Path:
    return data / "bench" / (f"pesplib/{name}.txt" if name in PESPLIB else f"timpasslib/{name}")


def checked_value(instance: Path, pesp: Pesp, times: Ints, keep_in: Path | None) -> float | None:
    """The checker's objective, or None if a bound is broken.

    A timetable that beats both the record and the one kept before is written into `keep_in`.
    """
    with TemporaryDirectory() as folder:
        written = Path(folder, f"{instance.stem}.txt")
        write_times(written, pesp, times)
        objective, broken = check(instance, written)
        if keep_in and not broken and objective < RECORDS[instance.stem]:
            kept = keep_in / written.name
            if not kept.exists() or objective < check(instance, kept).objective:
                shutil.copy(written, kept)
    return None if broken else objective
