"""Short turns, in the shape of the paper's figures 3, 4 and 9."""

import pytest

from models.schema.possessions import Turnaround
from models.schema.reports import SolverRun
from tests.models.possessions.cases import SHUTTLE, adjusted, case, closing, figure, stations_served

FIGURE_3 = {
    "i": "A 0, B 600-660, C 1260",
    "j": "A 300, B 900-960, C 1560",
    "k": "C 540, B 1140-1200, A 1800",
    "l": "C 1440, B 2040-2100, A 2700",
}


def turns(results, station_id="B"):
    rows = results[Turnaround].filter(station_id=station_id)
    return set(rows.select("train_id", "to_train_id", "turn_s", "shunted").rows())


def corridor(pairs, **overrides):
    """Trains that stand 1,600 s at D once D-E is closed. They can turn at B too, but not at C."""
    runs = {}
    for number in range(pairs):
        up, down = 200 * number, 2800 + 200 * number
        runs[f"up{number}"] = ", ".join(f"{s} {up + 600 * n}" for n, s in enumerate("ABCDE"))
        runs[f"down{number}"] = ", ".join(f"{s} {down + 600 * n}" for n, s in enumerate("EDCBA"))
    stations = {"C": {"can_turn": False}, "D": {"tracks": 2, "can_shunt": False}}
    return runs, {"stations": stations} | overrides


def test_figure_3a_the_first_to_come_is_the_first_to_leave():
    results = adjusted(case(FIGURE_3, [closing("B-C"), closing("B", 2)]), turnarounds="fcfs")
    assert turns(results) == {("i", "k", 600, False), ("j", "l", 1200, False)}


def test_figure_3b_shunting_makes_do_with_one_track():
    tables = case(FIGURE_3, [closing("B-C"), closing("B", 3)])
    shunting = adjusted(tables, turnarounds="max_fcfs", max_delay_s=0)
    assert turns(shunting) == {("j", "k", 300, False), ("i", "l", 1500, True)}
    assert figure(shunting, "cancelled_trains") == 0
    assert figure(adjusted(tables, turnarounds="fcfs", max_delay_s=0), "cancelled_trains") > 0


@pytest.mark.parametrize("can_shunt", [True, False])
def test_the_default_shunts_where_the_station_can(can_shunt):
    results = adjusted(case(FIGURE_3, [closing("B-C")], stations={"B": {"can_shunt": can_shunt}}))
    assert any(shunted for *_, shunted in turns(results)) == can_shunt


def test_sets_turn_into_their_own_category():
    trains = {name: {"category": "IC" if name in "il" else "R"} for name in FIGURE_3}
    results = adjusted(case(FIGURE_3, [closing("B-C")], trains=trains), turnarounds="fcfs")
    assert turns(results) == {("i", "l", 1500, False), ("j", "k", 300, False)}


def test_a_departure_that_comes_too_soon_is_taken_a_period_later():
    runs, trains = {name: FIGURE_3[name] for name in "jk"}, {"j": {"min_turn_s": 301}}
    results = adjusted(case(runs, [closing("B-C")], trains=trains), turnarounds="fcfs")
    assert turns(results) == {("j", "k", 3900, False)}


@pytest.mark.parametrize(("when", "turn"), [("before", (240, False)), ("after", (3780, True))])
def test_a_late_arrival_delays_its_turnaround_only_if_that_was_added_before(when, turn):
    runs = {"j": FIGURE_3["j"], "k": FIGURE_3["k"], "other": "B 3420, A 4020"}
    tables = case(runs, [closing("B-C"), closing("A-B", 1)])
    assert turns(adjusted(tables, add_turnarounds=when)) == {("j", "k", *turn)}


@pytest.mark.parametrize(("can_shunt", "served"), [(True, "ABC"), (False, "AB")])
def test_a_set_with_no_departure_needs_sidings(can_shunt, served):
    tables = case({"up": SHUTTLE["up"]}, [closing("C-D")], stations={"C": {"can_shunt": can_shunt}})
    results = adjusted(tables)
    assert stations_served(results, "up") == served
    assert turns(results, served[-1]) == {("up", None, None, True)}
    assert results[SolverRun]["status"].item() == "optimal"


def test_a_set_whose_planned_turn_is_cut_takes_another_departure():
    runs = {"in": "A 0, B 600", "out": "B 1000, C 1600", "other": "C 400, B 1000-1060, A 1660"}
    results = adjusted(case(runs, [closing("B-C")], trains={"in": {"turns_into": "out"}}))
    assert turns(results) == {("in", "other", 460, False)}


def test_figure_4_one_pair_turns_earlier_to_spare_a_full_station():
    runs, overrides = corridor(3)
    results = adjusted(case(runs, [closing("D-E")], **overrides))
    assert sorted(stations_served(results, f"up{n}") for n in range(3)) == ["AB", "ABCD", "ABCD"]
    assert sorted(stations_served(results, f"down{n}") for n in range(3)) == ["BA", "DCBA", "DCBA"]
    assert results[SolverRun]["status"].item() == "optimal"


def test_figure_9_flexible_short_turns_save_trains_that_fixed_ones_cancel():
    categories = {
        f"{way}{n}": {"category": kind}
        for way in ("up", "down")
        for n, kind in enumerate(("IC", "R"))
    }
    runs, overrides = corridor(2, trains=categories)
    tables = case(runs, [closing("D-E"), closing("D", 1)], **overrides)
    fixed, flexible = (adjusted(tables, flexible_short_turns=choice) for choice in (False, True))
    assert (figure(fixed, "cancelled_trains"), figure(flexible, "cancelled_trains")) == (2, 0)
    assert [figure(r, "train_minutes_kept") for r in (fixed, flexible)] == [3 / 8, 4 / 8]
