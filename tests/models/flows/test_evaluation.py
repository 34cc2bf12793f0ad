from math import exp

import numpy as np
import pytest
from scipy.integrate import dblquad

from models.flows.assignment import assign
from models.flows.delays import knock_on_delay
from models.flows.evaluation.action_pairs import (
    ActionPairs,
    Annoyance,
    action_pair_costs,
    in_time_cost,
    lateness_cost,
    over_time_cost,
)
from models.flows.evaluation.excess_time import corridor_times
from models.flows.evaluation.expected_time import expected_times
from models.flows.evaluation.histograms import histograms
from models.network.network import Timetable
from models.network.rules import broken_rules
from models.settings import Settings
from tests.passengers import JUNCTION, JUNCTION_TRIPS, assigned

THREE_TRAINS = {"A": "G 180, B 2040", "E": "G 900, B 2760", "i": "G 1440, B 3300"}
ANNOYANCE = Annoyance(delay=1.1, idle=2, late=1.5, missed=3)


def by_first_column(frame):
    return {row[0]: row[1:] for row in frame.iter_rows()}


def pair(first, second, supplement):
    return ActionPairs(*np.array([[0.0], [first], [second], [supplement]]))


def test_the_two_trains_of_the_thesis_are_best_42_15_and_11_85_minutes_apart():
    def lost(gap):
        return 300 * knock_on_delay(gap, 3.0, 1.0) + 100 * knock_on_delay(54 - gap, 1.0, 3.0)

    best = min(np.arange(0, 54, 0.01), key=lost)
    assert (best, 54 - best) == pytest.approx((42.15, 11.85), abs=0.005)


def test_departures_at_3_15_and_24_past_mean_a_wait_of_14_55_minutes():
    assignment = assigned(THREE_TRAINS, {("G", "B"): 1086}, Settings(wait_weight=1))
    corridor = corridor_times(assignment).row(0)
    assert corridor == pytest.approx(("G", "B", 1086, 3, 31, 14.55, 14.55, 29.1, 20))
    wait = by_first_column(expected_times(assignment))["origin_wait"]
    assert wait[:3] == pytest.approx((10, 4.55, 14.55))


def test_corridors_are_the_busiest_direct_pairs_without_their_overtaken_trains():
    runs = JUNCTION | {"slow": "A 3400, B 4500, C 5400"}
    found = corridor_times(assigned(runs, JUNCTION_TRIPS, Settings(passengers={"corridors": 2})))
    assert found.select(found.columns[:4]).rows() == [("A", "C", 100, 1), ("B", "C", 20, 2)]


def test_corridors_between_zones_come_before_those_within_one():
    city = {station: {"zone_id": "city"} for station in "AC"}
    found = corridor_times(assigned(JUNCTION, JUNCTION_TRIPS, stations=city))
    assert found["trips"].to_list() == [20, 10, 100]


def test_expected_time_is_split_into_minimum_and_supplement():
    assignment = assigned(JUNCTION, {("A", "C"): 1, ("A", "D"): 1})
    parts = by_first_column(expected_times(assignment))
    assert parts["ride"][:2] == pytest.approx((20, 0))
    assert parts["dwell"][:2] == pytest.approx((0.5, 0.5))
    assert parts["transfer"][:2] == pytest.approx((1.5, 1))
    total = sum(minutes for _, _, minutes, *_ in parts.values())
    assert total == pytest.approx(assignment.evaluation.minutes_per_passenger)


def test_histograms_count_transfers_headways_and_violations():
    objective = assigned(JUNCTION | {"S": "A 100, B 700"}, {("A", "C"): 10}).objective
    arrival, departure = objective.network.published
    hurried = Timetable(arrival - 14 * (np.arange(len(arrival)) == 1), departure)
    found = histograms(assign(objective, hurried), broken_rules(objective.network, hurried))
    assert sorted(found.select("subject", "from_s", "until_s", "cases", "passengers").rows()) == [
        ("headway", 60, 120, 1, 0),
        ("headway", 3480, 3540, 1, 10),
        ("headway violation", 78, 84, 1, 10),
        ("ride violation", 12, 18, 1, 10),
        ("transfer", 180, 240, 1, 0),
        ("transfer", 300, 360, 1, 0),
        ("transfer", 3600, 3660, 1, 0),
    ]


@pytest.mark.parametrize(("first", "second"), [(6, 2), (2, 6), (4, 4), (20, 0.5)])
@pytest.mark.parametrize("supplement", [0, 3, 12])
def test_action_pair_costs_equal_their_integrals(first, second, supplement):
    def expected(cost, low, high):
        def integrand(x, total):
            return cost(total) * exp(-x / first - (total - x) / second) / (first * second)

        return dblquad(integrand, low, high, 0, lambda total: total, epsabs=1e-7)[0]

    (delay, idle, late, missed), pairs = ANNOYANCE, pair(first, second, supplement)
    next_train = supplement + 30
    integrals = [
        expected(lambda s: delay * s + idle * (supplement - s), 0, supplement),
        expected(
            lambda s: delay * supplement + late * (s - supplement) + missed * (next_train - s),
            supplement,
            next_train,
        ),
        expected(lambda s: late * (s - supplement), supplement, 500),
    ]
    costs = [
        in_time_cost(pairs, ANNOYANCE),
        over_time_cost(pairs, ANNOYANCE, 30),
        lateness_cost(pairs, ANNOYANCE),
    ]
    assert np.ravel(costs) == pytest.approx(integrals, rel=1e-4, abs=1e-6)


def test_a_single_action_has_the_costs_of_equations_8_and_10():
    pairs = pair(6, 0, 10)
    assert in_time_cost(pairs, Annoyance()) == pytest.approx(10 * (1 - exp(-10 / 6)))
    assert over_time_cost(pairs, Annoyance(), 29) == pytest.approx(39 * (exp(-10 / 6) - exp(-6.5)))


def test_each_flow_gets_the_cost_of_its_own_pair_of_actions():
    runs = JUNCTION | {"IC": "A 0, X ~200, B 600-720, C 1320"}
    found = by_first_column(action_pair_costs(assigned(runs, JUNCTION_TRIPS)))
    through, transfer, weights = pair(12, 1.2, 60), pair(12, 3.6, 120), Annoyance(1, 2, 1.5, 3)
    changing = in_time_cost(transfer, weights) + over_time_cost(transfer, weights, 3600)
    seconds = {
        "departing": (0, 20 * lateness_cost(through, weights)[0]),
        "through": (100 * 660, 100 * in_time_cost(through, weights)[0]),
        "transfer": (50 * 780, 50 * changing[0]),
        "arriving": (180 * 600, 0),
    }
    for flow, totals in seconds.items():
        assert found[flow][::2] == pytest.approx(np.array(totals) / 180 / 60, abs=1e-8)


def test_action_pairs_charge_knock_on_to_the_second_train():
    runs = {"first": "Z 0, A 3000, B 3600", "second": "A 3180, B 3780, C 4000"}
    found = by_first_column(action_pair_costs(assigned(runs, {("A", "C"): 1})))
    assert found["knock_on"] == pytest.approx((0, 1, 1.5))
