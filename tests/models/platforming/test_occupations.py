import pytest

from models.platforming.problem.placements import placements_of
from models.platforming.solvers.station import platform_station
from models.schema.controls import Coupling
from models.schema.layouts import PlatformPin
from tests.stations import around_s, one_throat, platforms_in, station_s

STOP = {"A": "W 0, S 600-660, E 1200"}
SHUTTLE = {"A": "W 0, S 600", "B": "S 1500, W 2100"}
TURNS = {"A": {"turns_into": "B"}}


def coupled(*rows):
    names = "train_id", "leading_train_id", "from_station_id", "to_station_id"
    return {Coupling: [dict(zip(names, row.split(), strict=True)) for row in rows]}


def kinds_in(plan):
    return {p.occupation.label: p.occupation.kind for p in plan.placements}


def test_times_follow_from_lengths_speed_and_security():
    # At 10 m/s half the platform takes 20 s, the route 30 s and the train 25 s.
    tables = around_s(
        STOP, platforms={"1": 400}, routes=one_throat(1), trains={"A": {"length_m": 250}}
    )
    station = station_s(tables, security_s=90)
    (placement,) = placements_of(station, station.requests[0])
    assert [(one.begin, one.end) for one in placement.passages] == [(550, 605), (680, 735)]
    assert (placement.begin, placement.end) == (580, 705 + 90)


def test_without_a_layout_a_platform_is_held_for_the_times_of_rule_5():
    station = station_s(around_s(STOP | SHUTTLE | {"C": "E 0, S ~300, W 600"}))
    held = {p.occupation.label: (p.begin, p.end) for p in platform_station(station).placements}
    assert held == {"A": (600, 720), "B": (1380, 1560), "C": (300, 360)}


def test_a_train_gets_only_a_platform_that_it_fits():
    long = {"platforms": {"1": 200, "2": 400}, "trains": {"A": {"length_m": 300}}}
    for run, platform in ("S 600-660", "2"), ("S ~600", "1"):
        tables = around_s({"A": f"W 0, {run}, E 1200"}, published={"A": "1"}, **long)
        assert platforms_in(platform_station(station_s(tables))) == {"A": platform}


def test_a_pinned_train_takes_its_platform_from_a_published_one():
    pin = {PlatformPin: [{"train_id": "B", "station_id": "S", "platform_id": "1"}]}
    runs = STOP | {"B": "E 0, S 600-660, W 1200"}
    tables = around_s(runs, published={"A": "1", "B": "2"}, extra=pin)
    assert platforms_in(platform_station(station_s(tables))) == {"A": "2", "B": "1"}


def test_a_second_route_to_a_platform_avoids_a_conflict():
    runs = STOP | {"B": "V 0, S 600-660, F 1200"}
    tables = around_s(runs, routes=one_throat() | {"V-2-under": "underpass"})
    plan = platform_station(station_s(tables))
    assert platforms_in(plan) == {"A": "1", "B": "2"}
    assert "V-2-under" in {one.route.id for p in plan.placements for one in p.passages}


def test_a_detour_is_no_option_but_a_route_by_other_switches_is():
    routes = {"W-1-detour": "a b", "W-1": "a", "W-1-under": "c d", "E-1": "e"}
    station = station_s(around_s(STOP, platforms=1, routes=routes))
    options = placements_of(station, station.requests[0])
    assert [option.passages[0].route.id for option in options] == ["W-1", "W-1-under"]


def test_an_occupation_wraps_round_the_period():
    runs = {"A": "W 3000, S 3550-3700, E 4000", "B": "E 6600, S 7250-7310, W 8000"}
    assert len(platform_station(station_s(around_s(runs, platforms=1))).unplatformed) == 1


def test_a_train_that_stands_a_whole_period_meets_itself():
    station = station_s(around_s({"A": "W 0, S 600-4190, E 4800"}))
    assert platforms_in(platform_station(station)) == {"A": None}


def test_a_turn_stands_on_its_platform_where_there_is_room():
    plan = platform_station(station_s(around_s(SHUTTLE, platforms=1, trains=TURNS)))
    assert kinds_in(plan) == {"A > B": "turnaround"}


@pytest.mark.parametrize("can_shunt", [True, False])
def test_a_turn_makes_way_only_where_the_station_can_shunt(can_shunt):
    runs = SHUTTLE | {"C": "E 400, S 1000-1060, W 1600"}
    stations = {"S": {"can_shunt": can_shunt}}
    plan = platform_station(station_s(around_s(runs, platforms=1, trains=TURNS, stations=stations)))
    if can_shunt:
        assert kinds_in(plan) == {"A": "shunted out", "C": "stop", "B": "shunted in"}
    assert len(plan.unplatformed) == (not can_shunt)


def test_a_shunted_train_takes_a_route_to_the_sidings():
    tables = around_s({"A": SHUTTLE["A"]}, routes={"W-1": "a", "W-2": "b", "yard-2": "c"})
    (placement,) = platform_station(station_s(tables)).placements
    assert [one.route.id for one in placement.passages] == ["W-2", "yard-2"]


def test_a_split_is_one_occupation_as_long_as_both_portions():
    runs = STOP | {"B": "W 3600, S 4200-4440, F 4800"}
    tables = around_s(
        runs,
        platforms={"1": 250, "2": 400},
        trains={name: {"length_m": 150} for name in runs},
        extra=coupled("B A W S"),
    )
    plan = platform_station(station_s(tables))
    assert (kinds_in(plan), platforms_in(plan)) == (
        {"A + B > A, B": "split"},
        {"A + B > A, B": "2"},
    )
    assert (plan.placements[0].begin, plan.placements[0].end) == (600, 900)


def test_two_trains_in_and_three_out_share_one_platform():
    runs = {
        "A": "W 0, S 600-1200, E 1800",
        "B": "V 0, S 900-1200, E 1800",
        "C": "V 0, S 900-1500, F 2100",
        "D": "W 0, S 600-1800, W 2400",
    }
    tables = around_s(runs, extra=coupled("B A S E", "C B V S", "D A W S"))
    (request,) = station_s(tables).requests
    assert request.kind == "split and join"
    assert [m.direction for m in request.movements] == ["in", "in", "out", "out", "out"]


def test_the_portions_of_a_join_do_not_arrive_together_by_dependent_routes():
    for arrival, platform in (620, None), (780, "1"):
        runs = {"A": "W 0, S 600-900, E 1500", "B": f"V 0, S {arrival}-900, E 1500"}
        tables = around_s(runs, platforms=1, routes=one_throat(1), extra=coupled("B A S E"))
        plan = platform_station(station_s(tables))
        assert (kinds_in(plan), platforms_in(plan)) == (
            {"A, B > A + B": "join"},
            {"A, B > A + B": platform},
        )
