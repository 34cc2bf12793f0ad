"""Made-up delay records, drawn without railtakt's own simulation, which is fitted to them.

Each train is followed alone: it gathers delays at random, and makes up some on every ride.
"""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from random import Random
from typing import Any

from tools.example.runs import HOUR_S, Run

_DAYS = [date(2026, 1, day) for day in (12, 13, 14, 15, 16, 19, 20)]
_INCIDENTS = ((3.0, 45), (0.12, 480))  # per hour, and their mean seconds
_MORE_OFTEN = {"IC": 1.0, "L": 1.3}
_STARTS_LATE_S = 25
_MADE_UP_SHARE = 0.04


def delay_rows(runs: list[Run], random: Random) -> list[dict[str, Any]]:
    """Every arrival of the planned hour, on seven weekdays."""
    return [
        {
            "date": day,
            "station_id": station_id,
            "category": run.train["category"],
            "arrival_delay_s": round(delay_s),
        }
        for day in _DAYS
        for run in runs
        for station_id, delay_s in _arrivals(run, random)
    ]


def _arrivals(run: Run, random: Random) -> Iterator[tuple[str, float]]:
    delay_s = random.expovariate(1 / _STARTS_LATE_S)
    for previous, call in pairwise(run.calls):
        ride_s = call["arrival_s"] - previous["departure_s"]
        hours = ride_s / HOUR_S * _MORE_OFTEN[run.train["category"]]
        for per_hour, mean_s in _INCIDENTS:
            if random.random() < per_hour * hours:
                delay_s += random.expovariate(1 / mean_s)
        delay_s = max(delay_s - _MADE_UP_SHARE * ride_s, 0)
        if call["stops"]:
            yield call["station_id"], delay_s
