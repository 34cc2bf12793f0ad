from itertools import product
from threading import Event

import numpy as np
import pytest

from models.solving.annealing import Limit
from models.solving.runtime import Runtime
from models.timetabling.pesp import PassengerDemand, Pesp
from models.timetabling.pesp_search import solve_pesp


def random_pesp(seed, events=6, period=6, activities=11):
    """Its bounds lie round a hidden timetable, so it is feasible."""
    random = np.random.default_rng(seed)
    tail, head = np.array([random.choice(events, 2, replace=False) for _ in range(activities)]).T
    hidden, span = random.integers(period, size=events), random.integers(period, size=activities)
    lower = (hidden[head] - hidden[tail] - random.integers(span + 1)) % period
    weight = random.integers(10, size=activities).astype(float)
    return Pesp(period, [str(e) for e in range(events)], tail, head, lower, lower + span, weight)


def optimum(pesp):
    times = np.array(
        [(0, *rest) for rest in product(range(pesp.period), repeat=len(pesp.event_ids) - 1)]
    )
    valid = (
        (times[:, pesp.head] - times[:, pesp.tail] - pesp.lower) % pesp.period
        <= pesp.upper - pesp.lower
    ).all(axis=1)
    return min(pesp.value(timetable) for timetable in times[valid])


def solved(pesp, rounds=60, seed=0, runtime=None):
    return solve_pesp(pesp, Limit(0, rounds), seed=seed, runtime=runtime or Runtime())


@pytest.mark.parametrize("seed", range(12))
def test_small_instances_reach_the_optimum_of_brute_force(seed):
    pesp = random_pesp(seed)
    times = solved(pesp)
    assert not len(pesp.broken_activities(times))
    assert pesp.value(times) == optimum(pesp)


@pytest.mark.parametrize("period", [64, 67, 120, 1200])
def test_periods_longer_than_the_lanes_are_solved_too(period):
    pesp = random_pesp(period, events=2, period=period, activities=4)
    assert pesp.value(solved(pesp)) == optimum(pesp)


def test_passengers_are_rerouted():
    """Two slow changes lead from stop 0 to stop 2, and only one of them can be short."""
    tail, head = np.array([[0, 1], [2, 3], [4, 5], [1, 2], [1, 4], [2, 4]]).T
    lower, upper = np.array([[3, 3], [4, 4], [2, 2], [1, 6], [1, 6], [3, 3]]).T
    kind = np.array(list("dddccs"))
    trips = np.zeros((3, 3))
    trips[0, 2], trips[1, 2] = 10, 1
    passengers = PassengerDemand(
        np.array([0, 1, 1, 2, 1, 2]), kind == "d", kind == "w", kind == "c", trips, 5.0
    )
    pesp = Pesp(6, list("abcdef"), tail, head, lower, upper, np.zeros(6), passengers)
    assert pesp.value(solved(pesp, 400)) == optimum(pesp) == 10 * (3 + 1 + 5 + 2) + 2


def test_with_a_count_of_rounds_one_seed_gives_one_result():
    pesp = random_pesp(1, events=60, period=20, activities=150)
    assert solved(pesp, 25, seed=4).tolist() == solved(pesp, 25, seed=4).tolist()
    assert solved(pesp, 25, seed=4).tolist() != solved(pesp, 25, seed=5).tolist()


def test_a_search_that_is_asked_to_stop_returns_what_it_has():
    pesp, stop, reports = random_pesp(2, events=30, period=20, activities=50), Event(), []
    runtime = Runtime(progress=lambda *report: (reports.append(report), stop.set()), stop=stop)
    assert not len(pesp.broken_activities(solved(pesp, 10**9, runtime=runtime)))
    assert len(reports) == 1
