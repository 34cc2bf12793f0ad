from collections import Counter

import polars as pl
import pytest

from models.network.network import Network
from models.platforming.checks.published import published_plan
from models.platforming.checks.reuses import reuses, robustness
from models.platforming.checks.rules import broken_platform_rules
from models.schema.controls import Coupling
from models.schema.layouts import PlatformPin
from models.schema.platforming import PlatformAssignment, PlatformBlocker, PlatformOccupation
from models.settings import Settings
from tests.stations import around_s, one_throat, planned, station_s

TOGETHER = {"A": "W 0, S 600-660, E 1200", "B": "V 0, S 610-670, F 1200"}


@pytest.mark.parametrize(
    ("counts", "score"),
    [
        ({"route": 6, "tight": 12, "close": 9, "safe": 12}, -111),  # Aalst
        ({"platform": 12, "tight": 3, "close": 24, "safe": 6}, -228),  # Antwerp-Central
        ({"platform": 12, "route": 12, "tight": 36, "close": 91}, -535),  # Brussels-South
    ],
)
def test_the_score_is_that_of_the_thesis_table_2(counts, score):
    assert robustness(Counter(counts)) == score


@pytest.mark.parametrize("start", [0, 2980])
@pytest.mark.parametrize(
    ("gap", "levels"),
    [
        (-20, ["conflict"]),
        (29, ["conflict"]),
        (30, ["tight"]),
        (60, ["tight"]),
        (61, ["close"]),
        (121, ["safe"]),
        (181, []),
    ],
)
def test_a_reuse_is_graded_by_its_gap_round_the_period_too(start, gap, levels):
    first, second = start + 600, start + 600 + 50 + gap  # a train holds the throat for 50 s
    runs = {
        "A": f"W {start}, S {first}-{first + 60}, E {first + 600}",
        "B": f"V {start}, S {second}-{second + 60}, F {second + 600}",
    }
    platforms, published = {"1": 400, "2": 400}, {"A": "1", "B": "2"}
    tables = around_s(runs, platforms=platforms, routes=one_throat(), published=published)
    found = reuses(published_plan(station_s(tables, as_published=True)))
    assert [(r.level, r.gap_s, r.first.train_id) for r in found] == [(v, gap, "A") for v in levels]


def test_a_published_plan_has_no_conflict_that_other_routes_avoid():
    # A and B each come first to the route that leaves the next train none.
    runs = {"A": "U 0, S 600", "B": "V 0, S 605", "C": "W 0, S 610"}
    routes = {"U-1": "b", "U-1-round": "a", "V-2": "c", "V-2-round": "b", "W-3": "c"}
    published = {"A": "1", "B": "2", "C": "3"}
    tables = around_s(runs, platforms=3, routes=routes, published=published)
    plan = published_plan(station_s(tables, as_published=True))
    taken = {one.route.id for placement in plan.placements for one in placement.passages}
    assert taken == {"U-1-round", "V-2-round", "W-3"} and not reuses(plan)


def test_a_published_turn_is_shunted_where_another_train_comes_between():
    runs = {"A": "W 0, S 600", "B": "S 1500, W 2100", "C": "E 400, S 1000-1060, W 1600"}
    for can_shunt, conflicts in (True, 0), (False, 1):
        tables = around_s(
            runs,
            published=dict.fromkeys(runs, "1"),
            trains={"A": {"turns_into": "B"}},
            stations={"S": {"can_shunt": can_shunt}},
        )
        assert len(reuses(published_plan(station_s(tables, as_published=True)))) == conflicts


def rules_broken(tables, platforms, routed=True):
    """For these platforms at S, reached by the plain routes; the other stations are left valid."""
    rows = planned(tables)[PlatformAssignment].to_dicts()
    for row in rows:
        if row["station_id"] == "S":
            platform = row["platform_id"] = platforms[row["train_id"]]
            lines = ("W", "E") if row["train_id"] == "A" else ("V", "F")
            row["in_route_id"], row["out_route_id"] = (
                f"{line}-{platform}" if routed else None for line in lines
            )
    network = Network.from_tables(tables, 3600)
    frame = PlatformAssignment.frame(rows)
    return broken_platform_rules(network, network.published, frame, Settings())["rule"].to_list()


def test_a_valid_plan_and_an_unplatformed_train_break_no_rule():
    assert rules_broken(around_s(TOGETHER), {"A": "1", "B": "2"}) == []
    assert rules_broken(around_s(TOGETHER, routes=one_throat()), {"A": "1", "B": None}) == []


def test_double_use_of_a_platform_is_found():
    assert rules_broken(around_s(TOGETHER), {"A": "1", "B": "1"}) == ["platform_conflict"]


def test_double_use_of_a_switch_is_found():
    tables = around_s(TOGETHER, routes=one_throat())
    assert rules_broken(tables, {"A": "1", "B": "2"}) == ["route_conflict"]


def test_an_unknown_platform_is_found():
    assert rules_broken(around_s(TOGETHER), {"A": "1", "B": "9"}) == ["unknown_platform"]


def test_a_train_that_is_too_long_is_found():
    tables = around_s(TOGETHER, platforms={"1": 100, "2": 400}, trains={"A": {"length_m": 300}})
    assert rules_broken(tables, {"A": "1", "B": "2"}) == ["platform_length"]


@pytest.mark.parametrize("run", ["W 0, S ~600, E 1200", "S ~600, E 1200", "W 0, S ~600"])
def test_a_train_that_does_not_stop_may_be_longer_than_its_platform(run):
    tables = around_s({"A": run}, platforms={"1": 100}, trains={"A": {"length_m": 300}})
    assert rules_broken(tables, {"A": "1"}) == []


def test_a_broken_pin_is_found():
    pin = {PlatformPin: [{"train_id": "A", "station_id": "S", "platform_id": "2"}]}
    assert rules_broken(around_s(TOGETHER, extra=pin), {"A": "1", "B": "2"}) == ["platform_pin"]


def test_a_missing_route_is_found():
    tables = around_s(TOGETHER, routes=one_throat())
    assert rules_broken(tables, {"A": "1", "B": None}, routed=False) == ["no_route"]


def test_a_coupled_train_on_two_platforms_is_found():
    runs = {"A": "W 0, S 600-660, E 1200", "B": "W 0, S 600-900, F 1500"}
    ends = {"from_station_id": "W", "to_station_id": "S"}
    tables = around_s(runs, extra={Coupling: [{"train_id": "B", "leading_train_id": "A"} | ends]})
    assert rules_broken(tables, {"A": "1", "B": "2"}) == ["one_platform"]


def test_an_unplatformed_train_names_those_that_block_it():
    tables = around_s(TOGETHER, routes=one_throat(), trips={("W", "E"): 100})
    results = planned(tables)
    blockers = results[PlatformBlocker].select("trains", "blocking_trains", "resource")
    assert Counter(blockers.rows()) == {("B", "A", "route"): 2, ("B", "A", "platform"): 1}
    assert results[PlatformBlocker].filter(resource="route")["shortfall_s"].to_list() == [71, 71]
    fictive = pl.col("platform_id").is_null()
    reason = results[PlatformOccupation].filter(fictive, timetable="optimised")["reason"].item()
    assert reason.startswith("Blocked by A on platform")


def test_a_train_that_fits_no_platform_is_told_so():
    tables = around_s(TOGETHER, platforms={"1": 100}, trains={"A": {"length_m": 300}})
    rows = planned(tables)[PlatformOccupation].filter(timetable="optimised", station_id="S")
    assert "300 m it is too long" in rows.filter(trains="A")["reason"].item()
