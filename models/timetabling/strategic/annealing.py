"""Simulated annealing for SPOT, after section 5.2 of den Dulk's thesis.

Method: each step shifts a train, a line or a part of one, and reroutes the passengers concerned
(`shifts.py`). To make steps quick, passengers take preselected routes only (`route_table.py`), and
small OD pairs are sampled. The sample grows as the search cools.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.flows.objective import Objective
from models.network.events import event_times, timetable_at
from models.network.network import Timetable
from models.solving.annealing import Cooling, Limit
from models.solving.runtime import Runtime
from models.timetabling.strategic.parameters import PARAMETERS
from models.timetabling.strategic.route_table import RouteTable, priced, route_table
from models.timetabling.strategic.shifts import Shifts, anneal_steps, shifts_of


class _Steps(NamedTuple):
    """One chain's work in one epoch, after which the search checks its limit."""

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
    """Cool until `limit.used` reaches `until`. With a `heat` of 0, only gains are taken.

    Returns None where too many trips need more transfers than a preselected route has.
    """
    settings, trains = objective.settings, len(objective.network.trains.ids)
    random, best = np.random.default_rng(settings.seed), start
    began, rounds, progress = limit.used, 0.0, 0.0
    round_steps = PARAMETERS.steps_per_train * trains
    phases = (PARAMETERS.large_sample_from, PARAMETERS.small_sample), (1, PARAMETERS.large_sample)
    for phase_end, pairs_per_train in phases:
        trips = sampled(objective.trips, pairs_per_train * trains, random)
        table, steps = route_table(objective, trips), round_steps
        if not rounds and trips.ravel()[table.pair].sum() < PARAMETERS.least_covered * trips.sum():
            return None
        run = partial(_take_steps, table, shifts_of(objective, table))
        chains = [event_times(best)] * settings.timetabling.chains
        if not rounds:
            scale = heat * run(_Steps(event_times(start), steps // 4, np.inf, settings.seed))[1]
            cooling = Cooling(scale * PARAMETERS.hot, scale * PARAMETERS.cold)
        while progress < phase_end and not runtime.stop.is_set():
            temperature, before_s = float(cooling.temperature(progress)), limit.elapsed
            work = [_Steps(one, steps, temperature, int(random.integers(2**31))) for one in chains]
            chains = [times for times, _ in runtime.executor.map(run, work, compiled=True)]
            rounds += steps / round_steps
            limit.rounds_done += 1
            if limit.rounds is None:
                fitting = steps * PARAMETERS.epoch_seconds / (limit.elapsed - before_s)
                steps = int(np.clip(fitting, 1, 10 * round_steps))
            used = (limit.used - began) / max(until - began, 1e-9)
            progress = max(used, rounds / (PARAMETERS.most_rounds * trains**1.5))
            runtime.progress(limit.progress, "strategic annealing")
        best = min(map(timetable_at, chains), key=lambda one: objective.evaluate(one).total_seconds)
        if progress >= 1 or runtime.stop.is_set():
            break
    return min(best, start, key=lambda one: objective.evaluate(one).total_seconds)


def sampled(trips: Floats, size: int, random: np.random.Generator) -> Floats:
    """Keep at most `size` pairs: all large ones, and a systematic sample of the small ones.

    Each sampled pair takes the trips of those that it stands for, so the total stays.
    """
    if np.count_nonzero(trips) <= size:
        return trips
    pairs, unit = np.nonzero(trips), trips.sum() / size
    is_small = trips[pairs] < unit
    units = np.floor(np.cumsum(trips[pairs] * is_small) / unit + random.random())
    sample = np.zeros_like(trips)
    sample[pairs] = np.where(is_small, unit * np.diff(units, prepend=0), trips[pairs])
    return sample


def _take_steps(table: RouteTable, shifts: Shifts, work: _Steps) -> tuple[Ints, float]:
    state = priced(table, work.times)
    return state.times, anneal_steps(table, shifts, state, *work[1:])
