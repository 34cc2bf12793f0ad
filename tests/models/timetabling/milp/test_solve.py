from functools import partial

import numpy as np
import pytest

from models.network.events import arrival, departure
from models.network.rules import broken_rules, train_sets
from models.settings import Settings as AnySettings
from models.timetabling.milp import cycles, delays, piecewise
from models.timetabling.milp.model import TimetableModel
from models.timetabling.milp.parameters import MilpParameters
from models.timetabling.milp.solve import Separation, reoptimise, retime, solve_whole, whole_model
from tests.tiny_railways import all_timetables, objective_of, tiny_settings

Settings = partial(AnySettings, profile="papers")
FEEDER = {"X": "A 0, B 600", "Y": "B 1500, C 2100"}
SLOW_AND_FAST = {
    "X": "A 0, B 120-180, C 300",
    "Y": "A 120, B ~240, C 360",
    "Z": "C 0, D 120",
}


@pytest.fixture
def exact_pieces(monkeypatch):
    monkeypatch.setattr(TimetableModel, "parameters", MilpParameters(chord_error=0.0))


def minutes(objective, timetable):
    return objective.evaluate(timetable).minutes_per_passenger


def retimed(objective, **options):
    published = objective.network.published
    return retime(objective, published, objective.evaluate(published), 20, **options)


@pytest.mark.parametrize("seed", range(3))
def test_the_whole_model_finds_the_optimum_of_brute_force(seed, exact_pieces):
    """Each OD pair has one route or two useful trains, so flows do not depend on the times."""
    counts = np.random.default_rng(seed).integers(1, 100, 4)
    objective = objective_of(
        SLOW_AND_FAST,
        tiny_settings(delay_share=0, wait_weight=1, transfer_penalty_s=900),
        sections={"B-C": {"tracks": 1, "headway_s": 60}, "A-B": {"headway_s": 60}},
        stations={"B": {"tracks": 2, "can_overtake": False}},
        trips=dict(zip([("A", "C"), ("B", "D"), ("C", "D"), ("B", "C")], counts, strict=True)),
    )
    network = objective.network
    valid = [one for one in all_timetables(network, 180) if not broken_rules(network, one)]
    best = min(minutes(objective, timetable) for timetable in valid)
    found, outcome = solve_whole(objective, valid[0], objective.evaluate(valid[0]), 30)
    assert outcome.status == "optimal"
    assert broken_rules(network, found) == []
    assert minutes(objective, found) == pytest.approx(best)
    assert outcome.bound == pytest.approx(best, rel=1e-4)


def test_cycle_constraints_are_written_and_leave_the_optimum_alone():
    objective = objective_of(SLOW_AND_FAST, tiny_settings(), trips={("A", "C"): 5, ("B", "D"): 3})
    model = whole_model(objective, None, None, seed=0)
    written = model.finish(with_cycles=False)
    without = model.solve(30, seed=0)[1]
    cycles.cycle_constraints(model.programme)
    assert len(written.cycle) > 0
    assert model.solve(30, seed=0)[1].objective == pytest.approx(without.objective)


def test_too_many_trains_for_a_track_are_proven_infeasible():
    runs = dict.fromkeys("WXYZ", "A 0, B 120")
    found, outcome = solve_whole(objective_of(runs, tiny_settings()), None, None, 30)
    assert (found, outcome.status) == (None, "infeasible")


def test_frozen_trains_that_collide_are_infeasible():
    runs, frozen = {"X": "A 0, B 600", "Y": "A 60, B 660"}, {"frozen": True}
    objective = objective_of(runs, Settings(), trains={"X": frozen, "Y": frozen})
    assert solve_whole(objective, None, None, 30)[1].status == "infeasible"


def test_a_frozen_train_stays_off_the_grid_and_the_other_meets_it_on_the_grid():
    objective = objective_of(
        {"X": "A 7, B 607", "Y": "B 1500, C 2100"},
        Settings(resolution_s=60, delay_share=0),
        trains={"X": {"frozen": True}},
        trips={("A", "C"): 1},
    )
    found, _ = solve_whole(objective, None, None, 30)
    assert (found.departure % 3600).tolist() == [7, 607, 840, 1440]


def test_a_shift_cap_holds_against_the_pull_of_a_transfer():
    settings = Settings(timetabling={"max_shift_s": 120})
    objective = objective_of(FEEDER, settings, trips={("A", "C"): 1})
    found, _ = retimed(objective, reach_s=600)
    assert found.departure.tolist() == [120, 720, 1380, 1980]


def test_a_transfer_keeps_the_slack_that_is_best_by_the_true_objective(exact_pieces):
    objective = objective_of(FEEDER, Settings(), trips={("A", "C"): 1})
    published = objective.network.published
    found, outcome = retimed(objective, reach_s=900, free_trains=[1])
    shifts = (np.array([0, 0, shift, shift]) for shift in range(-720, 0, 6))
    best = min(minutes(objective, published._make(np.add(published, shift))) for shift in shifts)
    assert minutes(objective, found) == pytest.approx(best)
    assert outcome.objective == pytest.approx(best, rel=1e-3)


def test_knock_on_draws_a_full_train_away_from_the_one_before():
    runs = {"X": "D 0, A ~3000, B 3600", "Y": "A 3180, B 3780"}
    objective = objective_of(runs, Settings(), trips={("A", "B"): 1})
    found, _ = retimed(objective, reach_s=120, free_trains=[1])
    assert found.departure[3] == 3300


def test_a_supplement_is_placed_where_it_absorbs_delay_for_many(monkeypatch):
    runs, trips = {"X": "A 0, B 3000-3060, C 3300"}, {("A", "C"): 1, ("B", "C"): 100}
    objective = objective_of(runs, Settings(), trips=trips)
    found, outcome = retimed(objective, reach_s=120)
    assert found.departure[1] - found.departure[0] > 3060 + 60
    assert outcome.objective == pytest.approx(minutes(objective, found), rel=2e-3)
    monkeypatch.setattr(delays, "carried_delays", lambda *_: None)
    assert np.ptp(retimed(objective, reach_s=120)[0].departure[:2]) == 3060


def test_the_price_of_a_train_set_shortens_a_turn():
    settings = Settings(timetabling={"train_set_price_s": 10})
    objective = objective_of(FEEDER, settings, trains={"X": {"turns_into": "Y"}})
    found, outcome = retimed(objective, reach_s=600)
    assert train_sets(objective.network, found) == pytest.approx((600 + 240) / 3600)
    assert 60 * outcome.objective == pytest.approx(10 * (600 + 240) / 3600)


def test_a_freight_trains_waiting_counts_by_its_weight():
    runs = {"F": "D 0, E 600-780, F 1380", "P": "A 0, B 600"}
    settings = Settings(delay_share=0, timetabling={"freight_weight": 0.5})
    objective = objective_of(runs, settings, trains={"F": {"freight": True}}, trips={("A", "B"): 1})
    found, outcome = retimed(objective, reach_s=120)
    assert found.departure[1] - found.arrival[1] == 60
    saved_s = 60 * (minutes(objective, found) - outcome.objective)
    assert saved_s == pytest.approx(0.5 / 2 * 120, rel=1e-3)


def test_least_harm_moves_only_what_a_separation_forces_and_spares_the_transfer():
    runs = {"X": "A 600, B 1200", "Y": "B 1440, C 2040", "Z": "D 600, B 1200", "W": "E 0, F 600"}
    objective = objective_of(runs, Settings(), trips={("A", "C"): 100})
    arrives = {name: objective.network.calls_at(name, "B")[0] for name in "XZ"}
    apart = Separation(arrival(arrives["Z"]), arrival(arrives["X"]), 60)
    found, _ = retimed(objective, reach_s=120, separations=[apart], least_harm=True)
    moves = found.arrival - objective.network.published.arrival
    assert moves.tolist() == [0, 0, 0, 0, 0, 0, -60, -60]


def test_a_separation_out_of_reach_is_infeasible():
    apart = Separation(departure(0), departure(2), 3000)
    found, outcome = retimed(objective_of(FEEDER, Settings()), separations=[apart])
    assert (found, outcome.status) == (None, "infeasible")


def test_a_neighbourhood_changes_the_order_that_retiming_must_keep():
    runs = {"X": "A 0, B 600", "Y": "B 1260, C 1860", "Z": "B 1080, C 1680", "W": "A 0, B 600"}
    objective = objective_of(
        runs,
        Settings(delay_share=0),
        trips={("A", "C"): 1},
        trains={"Z": {"freight": True}, "W": {"freight": True}},
    )
    published, train = objective.network.published, objective.network.train_numbers["Y"]
    found, _ = reoptimise(
        objective, published, objective.evaluate(published), [train], 20, reach_s=600
    )
    leaves = objective.network.trains.first_call[train]
    assert found.departure[leaves] == 780
    assert retimed(objective, reach_s=600, free_trains=[train])[0].departure[leaves] == 1260


def test_chords_stay_within_their_tolerance_of_a_convex_cost():
    costs = 100 * np.exp(-np.arange(200) / 8) + np.arange(200)
    kept = piecewise.corners(costs, 0.5, 0.0)
    error = np.interp(np.arange(200), kept, costs[kept]) - costs
    assert len(kept) < 20
    assert error.min() > -1e-9
    assert error.max() <= 0.5
