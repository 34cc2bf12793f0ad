"""Each kind of proposal is found where it is the obvious thing to do."""

import pytest

from models.network.rules import train_sets
from models.schema.reports import Assumption
from tests.models.proposals.cases import Case

LINE = {"IC": "A 0, X ~600, B 1200", "L": "A 1800, X 2400-2460, B 3060"}
SHUTTLES = {
    "T1": "A 0, B 600",
    "T2": "B 2400, A 3000",
    "U1": "B 1200, C 1800",
    "U2": "C 2700, B 3300",
}
TURNS = {"T1": "T2", "T2": "T1", "U1": "U2", "U2": "U1"}


def turning(turns):
    return {"trains": {train: {"turns_into": following} for train, following in turns.items()}}


def test_a_train_is_retimed_to_make_a_connection_that_holds_under_delays():
    runs = {"IC": "A 0, B 600", "L": "B 540, C 1140"}
    frozen = {"trains": {"IC": {"frozen": True}}}
    case = Case(runs, {("A", "C"): 100}, railway=frozen, kinds=["retime"], most=1)
    after = case.accepted(1).published
    assert after.departure[0] == 0
    assert 180 < after.departure[2] - after.arrival[1] <= 600
    assert case.rows[0]["action"].startswith("Run train L ")
    assert "to make the connection from IC to L at B" in case.rows[0]["action"]
    assert 40 < 60 * case.rows[0]["hours_saved"] / 100 < 56
    assert case.rows[0]["winning_trips"] == pytest.approx(100)
    assert case.rows[0]["losers"] == "No trip loses half a minute or more."


@pytest.mark.parametrize(("loss_s", "run"), [(60, "X 660-720, B 1320"), (90, "X 690-780, B 1380")])
def test_a_new_stop_costs_its_loss_and_its_dwell_and_leaves_on_a_whole_minute(loss_s, run):
    options = {"kinds": ["add_stop"], "extra_train_minutes": 3, "stop_loss_s": loss_s}
    case = Case(LINE, {("A", "X"): 100, ("A", "B"): 10}, **options)
    assert case.rows[0]["action"].startswith("Stop train IC at X")
    after = case.accepted(1)
    start = after.published.departure[0]
    assert case.runs(1)["IC"].startswith(f"A {start}, X {start + 600 + loss_s}-")
    assert after.published.arrival[2] - start == int(run.split()[-1])
    assert after.published.departure[1] % 60 == 0
    assert after.calls.min_ride_s[1] == 600 + loss_s


def test_no_stop_is_added_without_the_minutes_for_it():
    case = Case(LINE, {("A", "X"): 100, ("A", "B"): 10}, kinds=["add_stop"])
    assert not case.rows
    assert "None is both valid and a confirmed gain" in case.tables[Assumption]["message"][-1]


def test_a_stop_that_nobody_uses_is_dropped_from_one_train_but_not_from_the_last():
    runs = {"L1": "A 0, X 600-660, B 1260", "L2": "A 1200, X 1800-1860, B 2460"}
    case = Case(runs, {("A", "B"): 100}, kinds=["drop_stop"])
    (row,) = case.rows
    assert "pass X without stopping" in row["action"]
    assert row["train_minutes"] == -2
    assert sorted(run.count("~") for run in case.runs(1).values()) == [0, 1]


def test_two_trains_run_through_and_their_sets_still_turn():
    options = {"kinds": ["run_through"], "extra_train_minutes": 5, "most": 1}
    case = Case(SHUTTLES, {("A", "C"): 100}, railway=turning(TURNS), **options)
    after = case.accepted(1)
    assert case.rows[0]["action"].startswith("Run train T1 through B to C in place of train U1")
    assert [part[0] for part in case.runs(1)["T1"].split(", ")] == ["A", "B", "C"]
    assert "U1" not in after.trains.ids
    ends, starts = (
        after.calls.station[calls] for calls in (after.trains.last_call, after.trains.first_call)
    )
    assert (ends == starts[after.trains.turns_into]).all()
    assert train_sets(after, after.published) == 2 + case.rows[0]["train_sets"] <= 2


def test_no_set_is_saved_on_paper_by_running_through_into_a_train_whose_turn_is_unknown():
    options = {"kinds": ["run_through"], "extra_train_minutes": 5}
    turns = turning({"T1": "T2", "T2": "T1"})
    assert not Case(SHUTTLES, {("A", "C"): 100}, railway=turns, **options).rows


CROSSING = {"N": "A 0, X 600-660, B 1260", "W": "C 0, X 600-660, D 1260"}


def test_two_trains_swap_their_ends_where_most_passengers_change():
    case = Case(
        CROSSING,
        {("A", "D"): 100, ("C", "B"): 100, ("A", "B"): 5},
        kinds=["swap_ends"],
        railway={"stations": {"X": {"min_transfer_s": 0}}},
    )
    assert case.runs(1) == {"N": "A 0, X 600-660, D 1260", "W": "C 0, X 600-660, B 1260"}
    assert case.rows[0]["losing_trips"] == pytest.approx(5)


def test_trains_with_other_rolling_stock_do_not_swap():
    stock = {"trains": {"N": {"length_m": 100}, "W": {"length_m": 300}}}
    assert not Case(CROSSING, {("A", "D"): 100}, railway=stock, kinds=["swap_ends"]).rows


def test_a_train_and_its_return_are_extended_within_their_layover_if_minutes_are_granted():
    options = {"kinds": ["extend"], "extra_train_minutes": 22, "most": 1}
    case = Case(SHUTTLES, {("A", "C"): 100, ("C", "A"): 100}, railway=turning(TURNS), **options)
    assert (case.rows[0]["train_minutes"], case.rows[0]["train_sets"]) == (22, 0)
    stations = {train: [c[0] for c in run.split(", ")] for train, run in case.runs(1).items()}
    assert sorted(stations.values()).count(["A", "B", "C"]) == 1
    assert sorted(stations.values()).count(["C", "B", "A"]) == 1


def test_a_train_is_shortened_where_its_empty_end_only_makes_its_return_late():
    runs = {
        "T1": "A 0, B 600-660, C 1560",
        "T2": "C 1800, B 2700-2760, A 3360",
        "U1": "B 2400, C 3300",
        "U2": "C 0, B 900",
    }
    case = Case(runs, {("B", "A"): 100}, railway=turning(TURNS), kinds=["shorten"])
    assert case.rows[0]["action"] == "End train T1 at B and start train T2 there."
    assert case.runs(1)["T2"] == "B 2760, A 3360"
    assert case.rows[0]["train_minutes"] == -32


def test_a_train_moves_from_an_empty_line_to_a_busy_one_at_no_cost():
    runs = SHUTTLES | {"V1": "B 2100, C 2700", "V2": "C 0, B 600"}
    turns = turning(TURNS | {"V1": "V2", "V2": "V1"})
    case = Case(runs, {("A", "B"): 100, ("B", "A"): 100}, railway=turns, kinds=["move"], most=1)
    (row,) = case.rows
    assert "and instead" in row["action"]
    assert row["train_minutes"] <= 0
    assert row["train_sets"] <= 0
    assert sum("A" in run for run in case.runs(1).values()) == 4
    assert sum("C" in run for run in case.runs(1).values()) == 2
    # The mean wait falls from 30 minutes to 15 at best, and counts half.
    assert 6 < 60 * row["hours_saved"] / 200 < 8


def test_half_hourly_trains_change_together():
    runs = {"IC1": "A 0, X ~600, B 1200", "IC2": "A 1800, X ~2400, B 3000", "L": "A 600, X 1200"}
    case = Case(runs, {("A", "X"): 100}, kinds=["add_stop"], extra_train_minutes=4)
    assert case.rows[0]["action"].startswith("Stop trains IC1 and IC2 at X")
    departures = case.accepted(1).published.departure
    assert (departures[3:6] - departures[:3] == 1800).all()


def test_under_symmetry_a_stop_is_added_in_both_directions():
    runs = {"IC1": "A 0, X ~600, B 1200", "IC2": "B 2400, X ~3000, A 3600", "L": "A 1800, X 2400"}
    symmetric = {"habits": {"symmetry_minute": 0, "symmetry_tolerance_s": 60}}
    options = {"kinds": ["add_stop"], "extra_train_minutes": 4}
    case = Case(runs, {("A", "X"): 100}, settings=symmetric, **options)
    assert case.rows[0]["action"].startswith("Stop trains IC1 and IC2 at X")
    arrival, departure = case.accepted(1).published
    assert (departure[0] + arrival[5]) % 3600 == (arrival[2] + departure[3]) % 3600 == 0


def test_without_demand_there_are_no_proposals_and_a_note_says_why():
    case = Case(LINE, {})
    assert not case.rows
    assert "no demand" in case.tables[Assumption]["message"][-1]
