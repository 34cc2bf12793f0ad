import numpy as np
import pytest

from models.flows.assignment import assign_line_plan
from models.flows.loads import call_loads, od_times
from models.settings import Settings
from tests.passengers import JUNCTION, assigned, random_railway

SPREAD = {"route_spread": 0.2}


def boardings(assignment, station):
    calls = call_loads(assignment).filter(station_id=station)
    return dict(calls.select("train_id", calls["boardings"] + calls["transfers_on"]).iter_rows())


def line_plan(runs, trips, **passengers):
    objective = assigned(runs, trips).objective
    return assign_line_plan(objective.network, objective.trips, Settings(passengers=passengers))


@pytest.mark.parametrize("seed", range(8))
def test_without_a_spread_the_loads_are_those_of_the_objective(seed):
    assignment = assigned(*random_railway(seed))
    expected = assignment.objective.evaluate(assignment.timetable)
    assert assignment.evaluation.seconds == pytest.approx(expected.seconds)
    np.testing.assert_allclose(assignment.evaluation.loads.arc, expected.loads.arc, atol=1e-6)


@pytest.mark.parametrize("spread", [0, 0.2])
@pytest.mark.parametrize("seed", range(4))
def test_the_pairs_average_to_the_whole(seed, spread):
    assignment = assigned(*random_railway(seed), Settings(passengers={"route_spread": spread}))
    whole, pairs = assignment.evaluation, od_times(assignment).drop_nulls()
    means = [np.average(pairs[name], weights=pairs["trips"]) for name in pairs.columns[-3:]]
    transfers = whole.transfers / whole.assigned_trips
    assert means == pytest.approx([whole.minutes_per_passenger, whole.journey_minutes, transfers])


def test_the_spread_falls_to_nothing_at_20_percent_above_the_best():
    runs = {"fast": "A 0, B 1000", "near": "A 1200, B 2300", "slow": "A 2400, B 3601"}
    settings = Settings(wait_weight=0, delay_share=0, passengers=SPREAD)
    found = boardings(assigned(runs, {("A", "B"): 90}, settings), "A")
    assert found == pytest.approx({"fast": 60, "near": 30, "slow": 0})


def test_going_away_and_back_is_no_alternative():
    runs = {"away": "A 0, Z 60", "IC": "Z 300, A 360-420, B 20000"}
    found = boardings(assigned(runs, {("A", "B"): 10}, Settings(passengers=SPREAD)), "A")
    assert found == pytest.approx({"away": 0, "IC": 10})


def test_a_line_plan_has_minimum_times_and_transfers_of_15_minutes():
    trips = {("A", "C"): 1, ("A", "D"): 1}
    assert od_times(line_plan(JUNCTION, trips))["minutes"].to_list() == pytest.approx([21, 35])
    quick = line_plan(JUNCTION, trips, line_plan_transfer_s=300)
    assert quick.evaluation.journey_minutes == pytest.approx((21 + 25) / 2)


def test_alike_trains_of_a_line_plan_share_their_passengers():
    runs = {
        "IC1": "A 0, B 600",
        "IC2": "A 200, B 800",
        "L1": "B 900, D 1500",
        "L2": "B 100, D 700",
        "slow": "B 2000, D 2660",
    }
    assignment = line_plan(runs, {("A", "D"): 100})
    assert boardings(assignment, "A") == pytest.approx({"IC1": 50, "IC2": 50})
    onward = {"IC1": 0, "IC2": 0, "L1": 50, "L2": 50, "slow": 0}
    assert boardings(assignment, "B") == pytest.approx(onward)


def test_the_spread_applies_to_a_line_plan():
    runs = {"fast": "A 0, B 1000", "near": "A 1200, B 2300"}
    found = boardings(line_plan(runs, {("A", "B"): 90}, **SPREAD), "A")
    assert found == pytest.approx({"fast": 60, "near": 30}, abs=0.01)
