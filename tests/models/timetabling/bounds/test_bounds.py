from itertools import permutations

import numpy as np
import polars as pl
import pytest

from models.schema.railway import PlannedCall
from models.schema.reports import Assumption, Measure
from models.schema.strategic import BoundDistance, LowerBound, PairBound
from models.schema.tables import Tables
from models.settings import Settings
from models.timetabling.bounds.combinations import best_combination, route_combinations
from models.timetabling.bounds.routes import NO_HOP, Hops
from models.timetabling.bounds.slices import OdPairs, best_spread, proven_bounds
from models.timetabling.bounds.stage import bound_timetable
from tests.railways import railway
from tests.tiny_railways import (
    all_timetables,
    objective_of,
    random_runs,
    random_timetable,
    random_trips,
    tiny_settings,
)

SPOT = Settings(profile="papers", wait_weight=1, transfer_penalty_s=1200, delay_share=0)
TWO_FEEDERS = {"L1": "A 0, B 600", "L2": "A 1800, B 2400", "L3": "B 900, C 1500"}


def one_pair(objective, origin, destination):
    number = objective.network.station_numbers
    return OdPairs(np.array([number[origin]]), np.array([number[destination]]))


@pytest.mark.parametrize("weight", [0.5, 1, 2])
def test_the_best_spread_is_the_best_of_all_ways_to_cut_the_period(weight):
    routes, period = np.array([20.0, 26.0, 41.0, np.inf]), 60
    first, second = np.meshgrid(*[np.linspace(0, period, 601)] * 2)
    slices = np.stack([first, second, period - first - second], axis=-1)
    means = (slices * (routes[:3] + weight * slices / 2)).sum(axis=-1) / period
    least = means[slices[..., 2] > -1e-9].min()
    assert best_spread(routes, weight * period) == pytest.approx(least, abs=1e-3)


@pytest.mark.parametrize("weight", [0, 0.5, 1, 2])
@pytest.mark.parametrize("delay_share", [0, 0.1, 1])
def test_no_timetable_beats_a_proven_bound_for_any_pair(weight, delay_share):
    random = np.random.default_rng(round(100 * weight + 10 * delay_share))
    for penalty in 0, 200:
        settings = tiny_settings(
            wait_weight=weight, delay_share=delay_share, transfer_penalty_s=penalty
        )
        runs, trips = random_runs(random, 3, "ABCD"), random_trips(random, "ABCD")
        objective = objective_of(runs, settings, trips=trips)
        timetables = [*all_timetables(objective.network, 0)]
        timetables += [random_timetable(objective.network, random, step=20) for _ in range(50)]
        pairs = OdPairs(*np.nonzero(objective.trips))
        costs = [
            objective.evaluate(one, threaded=False).loads.pair_cost[pairs] for one in timetables
        ]
        least, bounds = np.min(costs, axis=0), proven_bounds(objective, pairs)
        assert (bounds.best <= least + 1e-4).all()
        assert (np.isfinite(bounds.best) == np.isfinite(least)).all()
        assert (bounds.shortest_route <= bounds.even_departures).all()
        assert (bounds.even_departures <= bounds.departure_slices + 1e-6).all()


def test_each_bound_of_a_fast_and_a_slow_train_is_as_worked_out_by_hand():
    objective = objective_of({"fast": "A 0, B 1200", "slow": "A 600, B 2400"}, SPOT)
    bounds = proven_bounds(objective, one_pair(objective, "A", "B"))
    sliced = (35 * (20 + 35 / 2) + 25 * (30 + 25 / 2)) / 60
    assert np.ravel(bounds) / 60 == pytest.approx([20, 20 + 15, sliced, sliced])


def test_two_feeders_of_one_train_count_once_at_the_arrival_and_in_combination():
    objective = objective_of(TWO_FEEDERS, SPOT)
    pair, route = one_pair(objective, "A", "C"), 10 + 3 + 20 + 10
    bounds = proven_bounds(objective, pair)
    assert bounds.departure_slices / 60 == pytest.approx(route + 15)
    assert bounds.arrival_slices / 60 == pytest.approx(route + 30)
    assert route_combinations(objective, pair) / 60 == pytest.approx(route + 30)


def test_the_matching_bounds_the_best_combination_closely_from_below():
    random, gaps = np.random.default_rng(0), []
    for _ in range(100):
        routes = np.where(random.random((3, 4)) < 0.3, np.inf, random.uniform(30, 80, (3, 4)))
        choices = np.array([routes[range(3), columns] for columns in permutations(range(4), 3)])
        best = best_spread(choices[np.isfinite(choices).any(axis=1)], 60).min()
        gaps.append(best - best_combination(routes, 60))
    assert min(gaps) > -1e-9
    assert np.median(gaps) < 1e-9
    assert max(gaps) < 0.5


def test_preselection_drops_needless_transfers_and_long_detours():
    runs = {
        "direct": "A 0, B 600-660, C 1200",
        "feeder": "A 0, B 600",
        "onward": "B 0, C 540",
        "detour": "A 0, D 9000-9060, C 18000",
    }
    objective = objective_of(runs, SPOT)
    hops, (origins, (destination,)) = Hops(objective), one_pair(objective, "A", "C")

    def listed(**options):
        names = np.array(objective.network.trains.ids)[hops.train]
        found = hops.routes_to(destination, origins, **options).hops
        return {" ".join(names[route[route != NO_HOP]]) for route in found}

    assert listed() == {"direct", "feeder onward"}
    assert listed(likely_only=False) == listed() | {"detour", "feeder direct", "direct onward"}


def bounded(runs, trips):
    network = railway(runs, trips=trips)
    planned = Tables({PlannedCall: network.timetable_frame(network.published)})
    return bound_timetable(network.tables | planned, SPOT)


def test_the_stage_reports_totals_pairs_and_histogram_for_trips_with_a_route():
    result = bounded(TWO_FEEDERS, {("A", "B"): 30, ("A", "C"): 10, ("C", "A"): 99})
    assert result[PairBound]["minutes"].to_list() == pytest.approx([25, 75])
    assert result[PairBound]["lower_bound_minutes"].to_list() == pytest.approx([25, 73])
    assert result[BoundDistance].rows() == [(0, 1, 30, 0.75), (2, 1, 10, 0.25)]
    assert result[LowerBound]["proven"].all()
    measures = dict(
        result[Measure].filter(pl.col("timetable") == "optimised")["kpi", "value"].rows()
    )
    assert measures == pytest.approx({"lower_bound_minutes": 37, "lower_bound_gap": 0.5 / 37})


def test_without_demand_the_stage_says_that_there_is_no_bound():
    result = bounded(TWO_FEEDERS, {})
    assert result[LowerBound].is_empty()
    assert result[Assumption]["kind"].to_list() == ["missing"]
