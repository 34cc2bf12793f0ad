"""Annealing over preselected routes, on samples of the demand that grow as it cools."""

import time
from functools import partial
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.flows.objective import Objective
from models.network.events import event_times
from models.network.network import Timetable
from models.solving.annealing import Cooling, Limit
from models.solving.runtime import Runtime
from models.timetabling.strategic.route_table import RouteTable, priced, route_table
from models.timetabling.strategic.shifts import Shifts, anneal_steps, shifts_of
from models.timetabling.strategic.spot import timetable_of

# Temperatures are shares of what a random shift changes.
_HOT, _COLD = 0.2, 0.005
_PHASES = (0.65, 60), (1.0, 400)  # until which progress, and how many OD pairs for each train
_LEAST_COVERED = 0.9  # share of the trips that must have a preselected route
_STEPS_PER_TRAIN = 20  # in one round
_LEG_SECONDS = 0.3  # between two looks at the clock and the wish to stop
_PATIENCE_ROUNDS = 20  # for each train: a small network gains nothing from cooling longer


class Leg(NamedTuple):
    times: Ints
    steps: int
    temperature: float
    seed: int


def anneal(
    objective: Objective,
    start: Timetable,
    limit: Limit,
    until: float,
    runtime: Runtime,
    heat: float,
) -> Timetable | None:
    """Cool until so much of the limit is used. Without `heat`, only gains are taken.

    None where too many trips need more transfers than a preselected route has.
    """
    settings, trains = objective.settings, len(objective.network.trains.ids)
    random, best = np.random.default_rng(settings.seed), start
    began, rounds, progress = limit.used, 0.0, 0.0
    for phase_end, pairs_per_train in _PHASES:
        trips = sampled(objective.trips, pairs_per_train * trains, random)
        table = route_table(objective, trips)
        if not rounds and trips.ravel()[table.pair].sum() < _LEAST_COVERED * trips.sum():
            return None
        shifts, steps = shifts_of(objective, table), _STEPS_PER_TRAIN * trains
        run = partial(_advance, table, shifts)
        chains = [event_times(best)] * settings.timetabling.chains
        if not rounds:
            scale = heat * run(Leg(event_times(start), steps // 4, np.inf, settings.seed))[1]
        while progress < phase_end and not runtime.stop.is_set():
            temperature = scale * Cooling(_HOT, _COLD).temperature(progress)
            legs = [Leg(times, steps, temperature, int(random.integers(2**31))) for times in chains]
            clock = time.perf_counter()
            chains = [times for times, _ in runtime.executor.map(run, legs, compiled=True)]
            rounds += steps / _STEPS_PER_TRAIN / trains
            limit.rounds_done += 1
            if limit.rounds is None:
                fitting = steps * _LEG_SECONDS / (time.perf_counter() - clock)
                steps = int(np.clip(fitting, 1, 10 * _STEPS_PER_TRAIN * trains))
            used = (limit.used - began) / max(until - began, 1e-9)
            progress = max(used, rounds / (_PATIENCE_ROUNDS * trains**1.5))
            runtime.progress(limit.progress, "strategic annealing")
        best = min(map(timetable_of, chains), key=lambda one: objective.evaluate(one).total_seconds)
        if progress >= 1 or runtime.stop.is_set():
            break
    return min(best, start, key=lambda one: objective.evaluate(one).total_seconds)


def sampled(trips: Floats, size: int, random: np.random.Generator) -> Floats:
    """At most `size` pairs: the large ones as they are, and small ones that stand for the rest."""
    if np.count_nonzero(trips) <= size:
        return trips
    pairs, unit = np.nonzero(trips), trips.sum() / size
    is_small = trips[pairs] < unit
    units = np.floor(np.cumsum(trips[pairs] * is_small) / unit + random.random())
    sample = np.zeros_like(trips)
    sample[pairs] = np.where(is_small, unit * np.diff(units, prepend=0), trips[pairs])
    return sample


def _advance(table: RouteTable, shifts: Shifts, leg: Leg) -> tuple[Ints, float]:
    state = priced(table, leg.times)
    mean_change = anneal_steps(table, shifts, state, leg.steps, leg.temperature, leg.seed)
    return state.times, mean_change
