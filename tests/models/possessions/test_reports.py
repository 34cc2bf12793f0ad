"""What a plan tells the planner: passengers, causes, platforms and buses."""

import pytest

from models.schema.platforming import PlatformAssignment
from models.schema.possessions import (
    AdjustedCall,
    Closure,
    PossessionPlan,
    ReplacementBus,
    TrainChange,
)
from models.schema.railway import Platform
from models.schema.reports import Assumption
from tests.models.possessions.cases import SHUTTLE, adjusted, case, closing, delays, figure

# The direct train takes 600 s, the way round by C 1,500 s and a transfer.
TRIANGLE = {"direct": "A 0, B 600", "first": "A 0, C 600", "second": "C 900, B 1500"}


def changes(results):
    columns = "train_id", "change", "from_station_id", "to_station_id", "possession_id"
    return results[TrainChange].select(columns).rows()


def test_a_detour_costs_its_time_and_its_transfer():
    results = adjusted(case(TRIANGLE, [closing("A-B")], trips={("A", "B"): 10}))
    assert figure(results, "extra_minutes") == pytest.approx(10 * (900 + 900) / 60, rel=1e-3)
    assert figure(results, "extra_transfers") == pytest.approx(10)
    assert figure(results, "stranded_trips") == 0


def test_stranding_the_longest_journeys_does_not_improve_any_figure():
    runs = {"near": "A 0, B 600", "far": "B 900, C 3000"}
    results = adjusted(
        case(runs, [closing("B-C")], trips={("A", "B"): 30, ("A", "C"): 10, ("C", "A"): 7})
    )
    assert figure(results, "stranded_trips") == 10
    assert figure(results, "extra_minutes") == pytest.approx(0)
    assert figure(results, "extra_transfers") == pytest.approx(0)
    assert figure(results, "impact_minutes_per_passenger") == pytest.approx(120 * 10 / 40)


@pytest.mark.parametrize("penalty_s", [60, 7200])
def test_a_plan_that_strands_never_ranks_above_one_with_a_detour(penalty_s):
    rows = [
        closing("A-B", plan="stranded"),
        closing("A-C", plan="stranded"),
        closing("A-B", plan="detour"),
    ]
    results = adjusted(case(TRIANGLE, rows, trips={("A", "B"): 10}), stranded_penalty_s=penalty_s)
    assert results[PossessionPlan].select("plan", "rank").rows() == [("detour", 1), ("stranded", 2)]


def test_without_demand_plans_rank_by_train_minutes_and_say_so():
    results = adjusted(case(SHUTTLE, [closing("A-C", plan="long"), closing("A-B", plan="short")]))
    assert results[PossessionPlan].select("plan", "impact_minutes").rows() == [
        ("short", None),
        ("long", None),
    ]
    assert "missing" in results[Assumption]["kind"]


@pytest.mark.parametrize(("weights", "late"), [("passengers", "down"), ("trains", "up")])
def test_passenger_weights_delay_the_emptier_train(weights, late):
    runs = {"up": "A 100, B 400", "down": "B 0, A 300"}
    tables = case(runs, [closing("A-B", 1)], trips={("A", "B"): 1000, ("B", "A"): 10})
    results = adjusted(tables, weights=weights)
    assert [train for train in runs if any(delays(results, train))] == [late]


def test_each_change_names_its_possession_even_at_second_hand():
    runs = {
        "up": "A 480, B 1080-1140, C 1740",
        "down": "B 0, A 600",
        "behind": "B 1380, C 1980",
        "branch": "X 0, Y 600-660, Z 1260",
        "stub": "Y 2000, Z 2600",
    }
    results = adjusted(case(runs, [closing("Y-Z"), closing("A-B", 1)]))
    assert changes(results) == [
        ("behind", "delayed", "B", "C", "A-B"),
        ("branch", "cut", "Y", "Z", "Y-Z"),
        ("down", "other track", "B", "A", "A-B"),
        ("stub", "cancelled", "Y", "Z", "Y-Z"),
        ("up", "delayed", "A", "C", "A-B"),
    ]
    message = "behind is up to 60 s late from B to C because of possession A-B."
    assert results[TrainChange]["message"][0] == message


def test_a_cut_for_want_of_a_train_set_is_put_down_to_the_closure_behind_it():
    runs = {"in": "A 0, B 600", "out": "B 1200, C 1800", "far": "X 0, Y 600"}
    overrides = {"trains": {"in": {"turns_into": "out"}}, "stations": {"B": {"can_shunt": False}}}
    results = adjusted(case(runs, [closing("X-Y"), closing("A")], **overrides))
    assert ("out", "cancelled", "B", "C", "A") in changes(results)


def test_a_fault_of_the_base_timetable_is_mended_and_blamed_on_no_possession():
    runs = {"one": "A 0, B 600", "other": "A 120, B 720", "far": "X 0, Y 600"}
    assert ("other", "delayed", "A", "B", None) in changes(adjusted(case(runs, [closing("X-Y")])))


def at_platforms(rows):
    planned = [
        {
            "train_id": train,
            "sequence": sequence,
            "station_id": "B",
            "platform_id": platform,
            "occupation_id": 1,
        }
        for train, sequence, platform in (("up", 2, "3"), ("down", 3, "4"))
    ]
    platforms = [{"station_id": "B", "platform_id": name} for name in "1234"]
    results = adjusted(case(SHUTTLE, rows, {Platform: platforms, PlatformAssignment: planned}))
    return results, dict(
        results[AdjustedCall].filter(station_id="B").select("train_id", "platform_id").rows()
    )


def test_trains_leave_a_closed_platform_and_others_keep_theirs():
    results, platform = at_platforms([closing("B", platform_id="3")] * 2)
    assert platform["up"] in ("1", "2", "4")
    assert platform["down"] == "4"
    assert results[Closure]["open_tracks"].to_list() == [3, 3]


def test_tracks_closed_by_count_are_taken_to_be_the_least_used():
    results, platform = at_platforms([closing("B", 2)])
    assert platform == {"up": "3", "down": "4"}
    assert results[Closure]["assumed_platforms"].item() == "1, 2"


def test_a_bus_carries_the_stranded_over_the_gap():
    tables = case(SHUTTLE, [closing("B-C")], trips={("A", "D"): 10})
    assert figure(adjusted(tables), "stranded_trips") == 10
    results = adjusted(tables, replacement_buses=True)
    bus = (
        results[ReplacementBus]
        .filter(train_id="up")
        .select("station_id", "arrival_s", "departure_s")
    )
    assert bus.rows() == [("B", None, 780), ("C", 1980, None)]
    assert figure(results, "stranded_trips") == 0
    assert figure(results, "extra_transfers") == pytest.approx(20)
    assert "estimated" in results[Assumption]["kind"]


def test_no_bus_runs_where_a_train_is_left():
    runs = {"up": "A 0, B 1200", "down": "B 0, A 1200"}
    results = adjusted(case(runs, [closing("A-B", 1)]), replacement_buses=True)
    assert figure(results, "cancelled_trains") == 1
    assert results[ReplacementBus].is_empty()
