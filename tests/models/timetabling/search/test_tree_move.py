from itertools import product

import numpy as np
import pytest

from models.timetabling.search.capacity import overfull_stations
from models.timetabling.search.incidence import incidence_of
from models.timetabling.search.model import UNLIMITED, Instance
from models.timetabling.search.problem import OCCUPATION, STRICT, new_activities, slack_of
from models.timetabling.search.state import new_state
from models.timetabling.search.structure import build_structure
from models.timetabling.search.sweep import Effort, sweep

PERIOD, EVENTS = 12, 4


def plain_cost(activities, times):
    slack = slack_of(activities, np.append(times, 0), PERIOD)
    cost = activities["weight"] * slack + activities["curve"] * slack**2
    cost += activities["risk"] * np.exp(-activities["decay"] * slack)
    return cost.sum() if (slack <= activities["span"]).all() else np.inf


def one_move(activities, budget=UNLIMITED):
    """From all events at zero. The first three activities are a run."""
    instance = Instance(PERIOD, EVENTS + 1, activities, np.arange(EVENTS - 1))
    structure, strict = build_structure(instance)
    activities["penalty"][strict] = STRICT
    incidence = incidence_of(structure, activities)
    times = np.zeros(EVENTS + 1, np.int64)
    state = new_state(structure, len(incidence.activities), times, np.zeros(0), budget, 0, EVENTS)
    sweep(structure, incidence, state, Effort(1, 0.0, np.array([1]), 0.0, 0.0, EVENTS, 2))
    return structure.event_times(state.times)[:-1]


def random_tree(seed):
    random = np.random.default_rng(seed)
    tail, head = (
        np.array([0, 1, 1, *[EVENTS] * 4, 0, 2]),
        np.array([1, 2, 3, 0, 1, 2, 3, EVENTS, EVENTS]),
    )
    activities = new_activities(tail, head, random.integers(PERIOD, size=9), PERIOD - 1)
    activities["span"][:3], activities["lower"][:3] = random.integers(1, 5, 3), 0
    for name, most in ("weight", 9), ("curve", 1), ("risk", 60), ("decay", 1):
        activities[name] = random.uniform(0, most, 9)
    return activities


@pytest.mark.parametrize("seed", range(8))
def test_one_cold_move_finds_the_best_times_of_a_whole_tree(seed):
    activities = random_tree(seed)
    best = min(plain_cost(activities, times) for times in product(range(PERIOD), repeat=EVENTS))
    assert plain_cost(activities, one_move(activities)) == pytest.approx(best, rel=5e-3)


def test_a_move_does_not_overdraw_the_budget():
    activities = new_activities(np.array([0, 1, 2]), np.array([1, 2, 3]), 0, 4)
    activities["weight"], activities["spends"] = -1, 1
    assert plain_cost(activities, one_move(activities, budget=12)) == -12
    assert plain_cost(activities, one_move(activities, budget=11)) >= -11


@pytest.mark.parametrize("seed", range(20))
def test_a_station_is_overfull_when_a_count_by_the_second_says_so(seed):
    random = np.random.default_rng(seed)
    held = np.zeros(4, OCCUPATION)
    held["begin_event"] = held["end_event"] = range(4)
    held["shortest"] = held["end_offset"] = (
        random.integers(1, 8, 4) + 10 * (seed > 15) * np.eye(4, dtype=int)[0]
    )
    none = new_activities(np.zeros(0, int), np.zeros(0, int), 0, 0)
    instance = Instance(
        PERIOD, 5, none, np.zeros(0, int), occupations=held, station_tracks=np.array([2])
    )
    structure, times = build_structure(instance)[0], random.integers(PERIOD, size=5)
    seconds = np.concatenate(
        [time + np.arange(length) for time, length in zip(times, held["shortest"], strict=False)]
    )
    crowded = np.bincount(seconds % PERIOD).max() > 2
    assert overfull_stations(structure, structure.node_times(times)).tolist() == [crowded]
