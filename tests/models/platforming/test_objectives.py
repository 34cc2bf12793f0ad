import pytest

from models.platforming.solvers.station import platform_station
from models.schema.layouts import PlatformPin
from models.schema.platforming import PlatformOverview
from tests.stations import around_s, assigned_at_s, planned, platforms_in, station_s

TOGETHER = {"A": "W 0, S 600-660, E 1200", "B": "V 0, S 600-660, F 1200"}


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        ("fewest_changes", {"A": "2", "B": "5", "C": "3"}),
        ("nearest", {"A": "2", "B": "3", "C": "4"}),
    ],
)
def test_fewest_changes_spares_trains_and_nearest_spares_tracks(objective, expected):
    runs = TOGETHER | {"C": "E 0, S 600-660, W 1200"}
    tables = around_s(
        runs,
        platforms={"1": 100, "2": 300, "3": 300, "4": 200, "5": 300},
        trains={"B": {"length_m": 300}, "C": {"length_m": 200}},
        published={"A": "2", "B": "2", "C": "3"},
        extra={PlatformPin: [{"train_id": "A", "station_id": "S", "platform_id": "2"}]},
    )
    assert platforms_in(platform_station(station_s(tables, objective=objective))) == expected


@pytest.mark.parametrize(("busy", "ends"), [("A", ("W", "E")), ("B", ("V", "F"))])
def test_the_busy_train_gets_the_last_platform_and_keeps_its_own(busy, ends):
    trips = {("W", "E"): 10, ("V", "F"): 10} | {ends: 500}
    for platforms in 1, 2:
        both = dict.fromkeys("AB", "1")
        tables = around_s(TOGETHER, platforms=platforms, trips=trips, published=both)
        assert assigned_at_s(planned(tables))[busy] == "1"


def test_a_large_transfer_gets_neighbouring_platforms():
    runs = {"A": "W 0, S 600-900, E 1500", "B": "F 0, S 700-1000, V 1500"}
    tables = around_s(runs, platforms=6, trips={("W", "V"): 300}, published={"A": "5"})
    assert assigned_at_s(planned(tables))["B"] in ("4", "6")
    assert assigned_at_s(planned(tables, later_objectives=[]))["B"] == "1"


def test_robustness_avoids_the_quick_reuse_of_a_switch():
    runs = {"A": "W 0, S 600-900, E 1500", "B": "V 0, S 690-1500, F 2100"}
    routes = {"W-1": "a", "E-1": "e", "V-2": "b", "F-2": "f", "V-3": "a", "F-3": "f"}
    tables = around_s(runs, platforms=3, routes=routes)

    def score(**settings):
        overview = planned(tables, **settings)[PlatformOverview]
        return overview.filter(timetable="optimised", station_id="S")["robustness"].item()

    assert (score(later_objectives=[]), score()) == (-4, 0)


def test_trains_without_a_published_platform_follow_those_with_one():
    runs = {"A": "W 0, S 600-660, E 1200", "B": "W 1800, S ~2400, E 3000"}
    tables = around_s(runs, platforms=4, published={"A": "3"})
    assert platforms_in(platform_station(station_s(tables))) == {"A": "3", "B": "3"}
