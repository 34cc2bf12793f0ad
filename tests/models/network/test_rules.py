from collections import Counter
from types import SimpleNamespace

import pytest

from models.network.rules import broken_rules, train_sets
from models.network.violations import violation_frame
from models.schema.controls import Coupling
from tests.railways import railway
from tests.random_railways import random_railway
from tests.shared_data import needs_shared, referee, reference_network

NO_OVERTAKING = {"B": {"can_overtake": False}}


def coupled(train_id, leader, until="B"):
    ends = {"from_station_id": "A", "to_station_id": until}
    return {"train_id": train_id, "leading_train_id": leader} | ends


def faults(network, timetable=None, **options):
    found = broken_rules(network, timetable or network.published, **options)
    return [(fault.rule, fault.shortfall_s) for fault in found]


def test_a_ride_or_dwell_under_its_minimum_is_named_with_its_shortfall():
    network = railway({"a": "A 0, B 600-660, C 1200"})
    hurried = railway({"a": "A 0, B 590-630, C 1200"}).published
    assert faults(network) == []
    assert faults(network, hurried) == [("ride", 10), ("dwell", 20)]


def test_a_supplement_stays_under_one_period():
    network = railway({"a": "A 0, B 600-660, C 1200"})
    assert faults(network, railway({"a": "A 0, B 4199-7798, C 8400"}).published) == []
    dawdling = railway({"a": "A 0, B 4200-7800, C 8400"}).published
    assert [rule for rule, _ in faults(network, dawdling)] == ["ride", "dwell"]


def test_a_passing_train_does_not_dwell():
    network = railway({"a": "A 0, B ~600, C 1200"})
    assert faults(network, railway({"a": "A 0, B 600-630, C 1230"}).published) == [("dwell", 30)]


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ("A 180, B 780", []),
        ("A 170, B 800", [("headway", 10)]),
        ("A 200, B 750", [("headway", 30)]),
        ("A 3500, B 4000", [("headway", 80)]),
        ("A 3400, B 4100", [("headway", 80)]),
        ("A 200, B 300", [("headway", 480)]),
    ],
)
def test_followers_keep_the_headway_at_both_ends_and_round_the_period(second, expected):
    assert faults(railway({"a": "A 0, B 600", "b": second})) == expected


@pytest.mark.parametrize(("leaves", "overlap"), [(600, None), (590, 10), (3000, None), (3030, 30)])
def test_opposite_trains_do_not_share_a_single_track(leaves, overlap):
    runs = {"a": "A 0, B 600", "b": f"B {leaves}, A {leaves + 600}"}
    network = railway(runs, sections={"A-B": {"tracks": 1}})
    assert faults(network) == ([("single_track", overlap)] if overlap else [])


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_overtaking_needs_a_station_that_allows_it_or_a_track_of_ones_own(names):
    runs = dict(zip(names, ["A 0, B 600-1200, C 1800", "A 300, B ~900, C 1500"], strict=True))
    assert faults(railway(runs)) == []
    network = railway(runs, stations=NO_OVERTAKING)
    assert faults(network) == [("overtaking", None)]
    network.calls.track[-1] = 2
    assert faults(network) == []


@pytest.mark.parametrize("leader_of_c", "ab")
def test_the_portions_of_one_train_may_leave_in_any_order(leader_of_c):
    onward = {"a": "1200, C 1800", "b": "900, C 1500", "c": "660, C 1260"}
    runs = {name: f"A 0, B 600-{rest}" for name, rest in onward.items()}
    extra = {Coupling: [coupled("b", "a"), coupled("c", leader_of_c)]}
    assert faults(railway(runs, stations=NO_OVERTAKING, extra=extra)) == []


def test_a_coupled_train_that_is_overtaken_is_named_once():
    slow = "A 0, B 600-1200, C 1800"
    runs = {"a": slow, "b": slow, "fast": "A 300, B ~900, C 1500"}
    network = railway(runs, stations=NO_OVERTAKING, extra={Coupling: [coupled("b", "a", "C")]})
    assert faults(network) == [("overtaking", None)]


@pytest.mark.parametrize(("arrives", "full"), [(719, True), (720, False)])
def test_a_track_is_held_for_a_minute_after_a_departure(arrives, full):
    runs = {"a": "A 0, B 600-660, C 1200", "b": f"C 100, B {arrives}-800, A 1400"}
    assert bool(faults(railway(runs, stations={"B": {"tracks": 1}}))) == full


@pytest.mark.parametrize(("leaves", "full"), [(839, True), (840, False)])
def test_a_track_is_held_for_two_minutes_after_the_end_of_a_run_and_before_its_start(leaves, full):
    runs = {"a": "A 0, B 600", "b": f"B {leaves}, C 1500"}
    assert bool(faults(railway(runs, stations={"B": {"tracks": 1}}))) == full


def test_closed_tracks_do_not_count():
    network = railway({"a": "A 0, B 600-660, C 1200", "b": "C 0, B 620-680, A 1200"})
    assert faults(network, closed_tracks={1: 2}) == []
    assert faults(network, closed_tracks={1: 3}) == [("station_capacity", None)]


@pytest.mark.parametrize("can_shunt", [True, False])
def test_a_turning_train_keeps_its_track_where_it_cannot_shunt(can_shunt):
    network = railway(
        {"in": "A 0, B 600", "out": "B 1800, A 2400", "other": "A 600, B ~1200, C 1500"},
        stations={"B": {"tracks": 1, "can_shunt": can_shunt}},
        trains={"in": {"turns_into": "out"}},
    )
    assert faults(network) == ([] if can_shunt else [("station_capacity", None)])


def test_a_set_that_goes_on_from_another_station_does_not_stand():
    network = railway(
        {"in": "A 0, B 600", "out": "C 1800, D 2400", "other": "A 600, B ~1200, C 1500"},
        stations={"B": {"tracks": 1, "can_shunt": False}},
        trains={"in": {"turns_into": "out"}},
    )
    assert faults(network) == []


def test_turns_take_their_minimum_and_count_towards_the_train_sets():
    turns = {"a": {"turns_into": "b"}, "b": {"turns_into": "a"}}
    network = railway({"a": "A 0, B 2000", "b": "B 2100, A 4100"}, trains=turns)
    assert faults(network) == [("turn", 140)]
    assert train_sets(network, network.published) == 2


def test_coupled_trains_run_as_one():
    extra = {Coupling: [coupled("b", "a")]}
    together = {"a": "A 0, B 600-660, C 1200", "b": "A 0, B 600-780, D 1200"}
    assert faults(railway(together, extra=extra, stations={"A": {"tracks": 1}})) == []
    for apart in "A 0, B 630-780, D 1200", "A 30, B 630-780, D 1200":
        assert faults(railway(together | {"b": apart}, extra=extra)) == [("coupling", None)]


def test_a_violation_names_its_trains_and_place():
    network = railway({"a": "A 0, B 600", "b": "A 60, B 700"}, stations={"A": {"name": "Aalst"}})
    broken = broken_rules(network, network.published)
    (message,) = violation_frame(network, network.published, broken, "published")["message"]
    assert message == "a and b miss their headway between Aalst and B (by 120 s)."


@needs_shared
def test_random_timetables_break_the_rules_that_the_referee_sees():
    seen = Counter()
    for seed in range(60):
        network = random_railway(seed, trains=7)
        ours = broken_rules(network, network.published)
        crowded = {network.calls.station[f.call] for f in ours if f.rule == "station_capacity"}
        counts = Counter(fault.rule for fault in ours if fault.rule != "station_capacity")
        theirs = Counter(fault[0] for fault in referee().broken_rules(*_for_referee(network)))
        assert counts + Counter(station_capacity=len(crowded)) == theirs
        seen += theirs
    assert set(seen) == {"headway", "single_track", "overtaking", "station_capacity"}


@needs_shared
def test_the_published_belgian_timetable_is_valid():
    network = reference_network()
    assert faults(network) == []
    assert train_sets(network, network.published) == pytest.approx(319.45)


def _for_referee(network):
    calls, ids, stations = network.calls, network.stations.ids, network.stations
    rows = enumerate(network.timetable_frame(network.published).iter_rows())
    theirs = [referee().Call(*row, calls.stops[c], 0, 0, calls.track[c]) for c, row in rows]
    inputs = SimpleNamespace(
        stations={
            name: {"tracks": tracks, "can_overtake": str(overtake).lower()}
            for name, tracks, overtake in zip(
                ids, stations.tracks, stations.can_overtake, strict=True
            )
        },
        sections={
            frozenset((ids[a], ids[b])): {"headway_s": headway}
            for a, b, _, headway in zip(*network.sections, strict=True)
        },
        turns=[],
        calls={},
    )
    return inputs, referee().runs_of(theirs)
