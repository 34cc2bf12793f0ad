"""Seeded small railways with crowded tracks, for comparing two implementations."""

import numpy as np

from tests.railways import railway

STATIONS = "ABCDE"


def random_railway(seed, trains=5, **options):
    """Trains up and down one line, at random times. Most such timetables break rules."""
    random = np.random.default_rng(seed)
    runs = {f"T{train}": _run(random) for train in range(trains)}
    stations = {
        name: {"tracks": int(random.integers(2, 4)), "can_overtake": bool(random.integers(2))}
        for name in STATIONS
    }
    served = sorted({part.split()[0] for run in runs.values() for part in run.split(",")})
    trips = {(a, b): int(random.integers(1, 100)) for a in served for b in served if a != b}
    sections = {"C-D": {"tracks": 1}, "A-B": {"headway_s": 120}}
    return railway(runs, stations=stations, sections=sections, trips=trips, **options)


def _run(random):
    first = random.integers(0, 3)
    stations = STATIONS[first : first + random.integers(3, 6)][:: random.choice([1, -1])]
    time, calls = 30 * int(random.integers(120)), []
    for station in stations:
        inner = station not in (stations[0], stations[-1])
        dwell = 30 * int(random.choice([0, 2, 2, 4, 16])) if inner else 0
        text = f"{time}-{time + dwell}" if dwell else f"~{time}" if inner else str(time)
        calls.append(f"{station} {text}")
        time += dwell + 30 * int(random.choice([4, 6, 8, 20] if station in "AB" else [4, 6, 8]))
    return ", ".join(calls)
