"""Random railways with a period of ten minutes, small enough to try all their timetables."""

from itertools import product

import numpy as np

from models.flows.objective import Objective, trip_matrix
from models.network.network import Timetable
from models.schema.demand import StationOd
from models.settings import Settings
from tests.railways import railway

MINUTE = 60
PERIOD = 600


def tiny_settings(**settings):
    tiny = {"period_s": PERIOD, "resolution_s": MINUTE, "min_transfer_s": MINUTE}
    return Settings(**tiny | {"transfer_penalty_s": 60} | settings)


def objective_of(runs, settings, **overrides):
    network = railway(runs, settings=settings, **overrides)
    return Objective(network, trip_matrix(network, network.tables[StationOd]), settings)


def random_runs(random, trains, stations="ABC"):
    """Runs along a line of stations, in either direction, with stops and passes."""
    runs = {}
    for train in range(trains):
        first = random.integers(len(stations) - 1)
        way = stations[first : random.integers(first + 2, len(stations) + 1)]
        way, time, calls = way[:: random.choice([1, -1])], MINUTE * random.integers(10), []
        for station in way:
            if station in (way[0], way[-1]):
                calls.append(f"{station} {time}")
            elif random.random() < 0.3:
                calls.append(f"{station} ~{time}")
            else:
                calls.append(f"{station} {time}-{(time := time + MINUTE)}")
            time += MINUTE * random.integers(1, 4)
        runs[f"T{train}"] = ", ".join(calls)
    return runs


def random_trips(random, stations="ABC"):
    return {(a, b): float(random.integers(1, 100)) for a in stations for b in stations if a != b}


def timetable_of(network, starts, ride_supplement=0, dwell_supplement=0):
    calls = network.calls
    dwell = calls.min_dwell_s + dwell_supplement * (calls.stops & ~calls.is_first & ~calls.is_last)
    elapsed = np.cumsum(calls.min_ride_s + ride_supplement * ~calls.is_first + dwell)
    departure = elapsed + (np.array(starts) - elapsed[network.trains.first_call])[calls.train]
    return Timetable(departure - dwell, departure)


def random_timetable(network, random, step=MINUTE):
    starts = step * random.integers(PERIOD // step, size=len(network.trains.ids))
    size = 2, len(network.calls.train)
    supplements = step * random.integers(4, size=size) * (random.random(size) < 0.3)
    return timetable_of(network, starts, *supplements)


def all_timetables(network, longest_supplement):
    """Every timetable in whole minutes with minimum rides whose first train starts at 0."""
    calls = network.calls
    dwells = np.flatnonzero(calls.stops & ~calls.is_first & ~calls.is_last)
    for starts in product(range(0, PERIOD, MINUTE), repeat=len(network.trains.ids) - 1):
        for extra in product(range(0, longest_supplement + 1, MINUTE), repeat=len(dwells)):
            supplement = np.bincount(dwells, extra, len(calls.train)).astype(int)
            yield timetable_of(network, [0, *starts], 0, supplement)
