"""Small railways with passengers on board."""

from itertools import permutations

import numpy as np

from models.flows.assignment import assign
from models.flows.objective import objective_of
from models.schema.tables import Tables
from models.settings import Settings
from tests.railways import railway_tables

JUNCTION = {"IC": "A 0, B 600-720, C 1320", "L": "B 900, D 1500"}
JUNCTION_TRIPS = {("A", "C"): 100, ("A", "D"): 50, ("B", "C"): 20, ("A", "B"): 10}


def assigned(runs, trips, settings=None, extra=None, **overrides):
    """The passengers on the published times of `railway_tables`."""
    settings = settings or Settings()
    tables = railway_tables(runs, trips=trips, settings=settings, **overrides) | Tables(extra)
    objective = objective_of(tables, settings)
    return assign(objective, objective.network.published)


def random_railway(seed, trains=7):
    """Runs that keep no rule, with loops, passes and rides of 0 s, and trips between all."""
    random, runs = np.random.default_rng(seed), {}
    for train in range(trains):
        time, calls, station = int(random.integers(0, 5000)), [], 0
        for place in range(length := random.integers(2, 6)):
            station = (station + random.integers(1, 6)) % 6
            inner = 0 < place < length - 1
            passes = inner and random.random() < 0.2
            dwell = int(random.integers(0, 200)) * (inner and not passes)
            calls.append(f"{'ABCDEF'[station]} {'~' * bool(passes)}{time}-{time + dwell}")
            time += dwell + int(random.integers(200, 1500)) * (random.random() > 0.1)
        runs[f"T{train}"] = ", ".join(calls)
    served = sorted({call.split()[0] for run in runs.values() for call in run.split(",")})
    return runs, {pair: int(random.integers(1, 99)) for pair in permutations(served, 2)}
