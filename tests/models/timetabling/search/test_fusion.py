from itertools import product

import numpy as np
import pytest

from models.timetabling.search.fusion import fuse, roof_duality
from models.timetabling.search.problem import new_activities


def random_problem(seed, count=7, terms=14):
    random = np.random.default_rng(seed)
    one, other = np.array([random.choice(count, 2, replace=False) for _ in range(terms)]).T
    return count, one, other, random.integers(50, size=(2, 2, terms)).astype(float)


def energy(switches, one, other, costs):
    chosen = np.array(switches, int)
    return costs[chosen[one], chosen[other], np.arange(len(one))].sum()


def test_whatever_the_cut_switches_is_switched_in_an_optimum_and_does_no_harm():
    switched = 0
    for seed in range(40):
        count, *terms = random_problem(seed)
        found = roof_duality(count, *terms)
        energies = {one: energy(one, *terms) for one in product((0, 1), repeat=count)}
        agreeing = [value for one, value in energies.items() if (one >= found).all()]
        assert min(agreeing) == min(energies.values())
        assert energy(found, *terms) <= energies[(0,) * count]
        switched += found.sum()
    assert switched > 40


@pytest.mark.parametrize("seed", range(10))
def test_the_cut_is_optimal_where_neighbours_like_to_agree(seed):
    count, one, other, costs = random_problem(seed)
    costs[0, 1] = np.maximum(costs[0, 1], costs[0, 0] + costs[1, 1] - costs[1, 0])
    best = min(energy(choice, one, other, costs) for choice in product((0, 1), repeat=count))
    assert energy(roof_duality(count, one, other, costs), one, other, costs) == best


def test_a_fusion_takes_the_good_half_of_each_parent_however_they_are_shifted():
    activities = new_activities(np.array([0, 0, 0]), np.array([1, 2, 3]), 5, 59)
    activities["weight"] = 9, 1, 1
    first, second = np.array([0, 5, 5, 30, 0]), np.array([20, 25, 50, 25, 0])
    times = fuse(activities, 60, first, second)
    assert ((times[1:4] - times[0]) % 60).tolist() == [5, 5, 5]
    assert times[-1] == 0
