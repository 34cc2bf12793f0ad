"""The list as a whole: every beginning of it is valid, and each row's gain is what it adds."""

from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest

from models.flows.objective import Objective, trip_matrix
from models.flows.simulation.figures import figures_of
from models.flows.simulation.runs import Simulator
from models.network.network import Network
from models.network.rules import broken_rules, train_sets
from models.platforming.assignment import assign_platforms
from models.proposals.checks.service import Resources
from models.proposals.ordering import Option, next_in_order
from models.schema.demand import StationOd
from models.schema.proposals import ProposalStation
from models.solving.runtime import InProcessExecutor
from tests.models.proposals.cases import REGION, REGION_TRIPS, REGION_TURNS, Case


@pytest.fixture(scope="module")
def case():
    days = {"demand": {"days": 10, "days_per_year": 250}}
    railway = {"trains": REGION_TURNS}
    return Case(REGION, REGION_TRIPS, railway=railway, settings=days, priced_changes=60, most=5)


@pytest.fixture(scope="module")
def networks(case):
    """With the first K proposals, from K = 0."""
    tops = (case.accepted(*range(1, top + 1)) for top in range(1, len(case.rows) + 1))
    return [Network.from_tables(case.tables, 3600), *tops]


def train_seconds(network):
    (arrival, departure), trains = network.published, network.trains
    return (arrival[trains.last_call] - departure[trains.first_call]).sum()


def test_the_list_mixes_kinds(case):
    assert len(case.rows) >= 4
    assert len({row["kind"] for row in case.rows}) >= 3


def test_the_first_k_are_valid_together_and_within_todays_means_for_every_k(case, networks):
    today = networks[0]
    for network in networks[1:]:
        assert not broken_rules(network, network.published)
        assert not (network.published.departure[network.calls.boards] % 60).any()
        assert train_sets(network, network.published) <= train_sets(today, today.published)
        assert train_seconds(network) <= train_seconds(today)
    last = networks[-1]
    assert not assign_platforms(last, last.published, case.settings)["platform_id"].has_nulls()


def test_each_is_valid_by_itself(case):
    for row in case.rows[1:]:
        alone = case.accepted(row["rank"])
        assert not broken_rules(alone, alone.published)


def test_each_row_says_what_it_costs_to_run(case, networks):
    for row, (before, after) in zip(case.rows, pairwise(networks), strict=True):
        assert 60 * row["train_minutes"] == train_seconds(after) - train_seconds(before)
        sets = train_sets(after, after.published) - train_sets(before, before.published)
        assert row["train_sets"] == pytest.approx(sets)


def test_each_rows_gain_is_what_passengers_followed_one_by_one_gain_by_it(case, networks):
    def hours(network):
        objective = Objective(network, trip_matrix(network, case.tables[StationOd]), case.settings)
        simulator = replace(Simulator.of(objective), runs=1500, passengers_per_run=300)
        simulation = simulator.simulate(network.published, InProcessExecutor())
        assert simulation.formula.assigned_trips == pytest.approx(sum(REGION_TRIPS.values()))
        minutes = figures_of(objective, simulation)["minutes_per_passenger"].mean
        return minutes * simulation.formula.assigned_trips / 60

    realised = np.array([hours(network) for network in networks])
    claimed = [row["hours_saved"] for row in case.rows]
    assert claimed == pytest.approx(-np.diff(realised), abs=0.005 * realised[0])
    assert min(row["hours_saved_low"] for row in case.rows) > 0
    totals = [row["total_gain_percent"] for row in case.rows]
    assert totals == pytest.approx(np.cumsum([row["gain_percent"] for row in case.rows]))
    assert totals[-1] == pytest.approx(100 * (1 - realised[-1] / realised[0]), abs=0.5)
    assert case.rows[0]["hours_saved_per_year"] == pytest.approx(25 * claimed[0])


def test_winners_and_losers_add_up_to_the_gain(case):
    stations = case.tables[ProposalStation].filter(proposal_id="P1")
    net = (stations["hours_won"] - stations["hours_lost"]).sum()
    assert net == pytest.approx(case.rows[0]["estimated_hours_saved"], rel=0.1)


@pytest.mark.parametrize("seed", range(8))
def test_the_order_is_the_best_of_all_that_keep_the_budget_at_every_place(seed):
    random = np.random.default_rng(seed)
    options = [
        Option(
            float(random.uniform(1, 9)),
            Resources(60.0 * random.integers(-3, 4), float(random.integers(-1, 2))),
            frozenset(random.choice(list("abcdefghijkl"), 2).tolist()),
        )
        for _ in range(6)
    ]

    def area(order):
        chosen = [options[number] for number in order]
        trains = [train for option in chosen for train in option.trains]
        needs = np.cumsum([(0, 0), *(option.needs for option in chosen)], axis=0)
        if len(trains) > len(set(trains)) or (needs > (60, 0)).any():
            return -1
        return sum(option.gain_s * (1 - place / 12) for place, option in enumerate(chosen))

    best = max(area(order) for size in range(7) for order in permutations(range(6), size))
    assert area(next_in_order(options, Resources(60, 0), 6, 6)) == pytest.approx(best, rel=0.003)
