import polars as pl
import pytest

from models.network.controls import broken_controls
from models.network.habits import broken_habits
from models.network.network import Network
from models.network.rules import broken_rules
from models.platforming.checks.rules import broken_platform_rules
from models.schema.controls import TimeWindow
from models.schema.platforming import PlatformAssignment, PlatformShift
from models.schema.railway import NetworkCall, PlannedCall, Platform
from models.schema.reports import Assumption
from models.schema.tables import Tables
from models.settings import Settings
from tests.railways import railway_tables
from tests.stations import around_s, assigned_at_s, one_throat, planned

CROSSING = {"A": "W 0, S 600-660, E 1200", "B": "V 0, S 612-672, F 1200"}


def shifted_trains(results):
    return set(results[PlatformShift]["train_id"])


def assert_valid(tables, results):
    network = Network.from_tables(tables, 3600)
    timetable = network.timetable_from(results[PlannedCall])
    assert broken_rules(network, timetable) + broken_controls(network, timetable, Settings()) == []
    assert broken_habits(network, timetable, Settings()) == []
    assignments = results[PlatformAssignment]
    assert broken_platform_rules(network, timetable, assignments, Settings()).is_empty()


def test_a_shift_platforms_both_trains_and_keeps_the_rules():
    tables = around_s(CROSSING, routes=one_throat(), trips={("W", "E"): 100, ("V", "F"): 50})
    results = planned(tables, keep_timetable=False)
    assert None not in assigned_at_s(results).values()
    shifts = results[PlatformShift].filter(station_id="S")["arrival_shift_s"]
    assert shifts.abs().sum() == 72  # they are 69 s short, on a grid of 6 s
    assert_valid(tables, results)


def test_the_train_with_a_tight_connection_is_spared():
    runs = CROSSING | {"C": "F 1440, X 2000", "D": "Y 2400, V 3360"}
    trips = {("V", "X"): 500, ("Y", "F"): 500, ("W", "E"): 5}
    tables = around_s(runs, routes=one_throat(), trips=trips)
    results = planned(tables, keep_timetable=False, max_shift_loss_percent=0.1)
    assert None not in assigned_at_s(results).values()
    assert shifted_trains(results) == {"A"}


def test_a_train_in_the_way_is_pushed_along_to_keep_its_headway():
    runs = CROSSING | {"C": "V 180, S 792-852, F 1380", "D": "V 3420, S 4032-4092, F 4620"}
    frozen = {name: {"frozen": True} for name in "AD"}
    tables = around_s(runs, platforms=3, routes=one_throat(3), trains=frozen)
    results = planned(tables, keep_timetable=False)
    assert None not in assigned_at_s(results).values()
    assert shifted_trains(results) == {"B", "C"}
    assert_valid(tables, results)


def test_the_other_order_is_taken_where_the_nearer_one_is_barred():
    runs = CROSSING | {"C": "V 180, S 792-852, F 1380"}
    frozen = {name: {"frozen": True} for name in "AC"}
    tables = around_s(runs, platforms=3, routes=one_throat(3), trains=frozen)
    results = planned(tables, keep_timetable=False)
    assert None not in assigned_at_s(results).values()
    assert results[PlatformShift].filter(station_id="S")["arrival_shift_s"].item() < 0
    assert_valid(tables, results)


def test_a_shift_takes_no_platform_from_a_train_at_another_station():
    frozen = {name: {"frozen": True} for name in "AD"}
    tables = around_s(CROSSING | {"D": "X 600, F 1320"}, routes=one_throat(), trains=frozen)
    only_one = {"station_id": "F", "platform_id": "1"}
    tables |= Tables({Platform: [*tables[Platform].to_dicts(), only_one]})
    results = planned(tables, keep_timetable=False)
    assert results[PlatformAssignment]["platform_id"].null_count() == 0


def test_frozen_trains_stay_and_what_remains_is_shown():
    frozen = {name: {"frozen": True} for name in CROSSING}
    results = planned(around_s(CROSSING, routes=one_throat(), trains=frozen), keep_timetable=False)
    assert list(assigned_at_s(results).values()).count(None) == 1
    assert shifted_trains(results) == set()


def test_a_kept_timetable_is_never_shifted():
    results = planned(around_s(CROSSING, routes=one_throat()), keep_timetable=True)
    assert list(assigned_at_s(results).values()).count(None) == 1
    assert shifted_trains(results) == set()


def test_a_retiming_that_breaks_a_rule_is_refused(monkeypatch):
    def careless(objective, timetable, *_, **__):
        arrival, departure = timetable.arrival.copy(), timetable.departure.copy()
        arrival[1] -= 200  # A runs faster than it can
        return type(timetable)(arrival, departure), None

    monkeypatch.setattr("models.platforming.solvers.feedback.retime", careless)
    results = planned(around_s(CROSSING, routes=one_throat()), keep_timetable=False)
    assert shifted_trains(results) == set()


def test_three_trains_that_chase_each_other_round_the_hour_come_to_fit_two_platforms():
    runs = {
        "A": "W 0, S 300-1470, E 1800",
        "B": "W 1200, S 1500-2670, E 3000",
        "C": "W 2400, S 2700-3870, E 4200",
    }
    tables = around_s(runs, stations={"S": {"tracks": 2}}, trips={("W", "E"): 10})
    assert None in assigned_at_s(planned(tables)).values()
    results = planned(tables, keep_timetable=False)
    assert None not in assigned_at_s(results).values()
    assert_valid(tables, results)


def times(frame):
    return frame.select("train_id", "sequence", "arrival_s", "departure_s").rows()


def test_a_shift_keeps_whole_minutes_and_takes_a_trains_half_hourly_partner_along():
    runs = {
        "A": "W 0, S 600-660, E 1200",
        "B": "V 0, S 600-660, F 1200",
        "B2": "V 1800, S 2400-2460, F 3000",
    }
    trains = {"A": {"frozen": True}, "B": {"line_id": "B"}, "B2": {"line_id": "B"}}
    tables = around_s(runs, routes=one_throat(), trains=trains)
    results = planned(tables, keep_timetable=False)
    assert None not in assigned_at_s(results).values()
    leaves = {
        train: results[PlannedCall].filter(train_id=train)["departure_s"].drop_nulls()
        for train in ("B", "B2")
    }
    assert shifted_trains(results) == {"B", "B2"}
    assert set(leaves["B"] % 60) == {0}
    assert set((leaves["B2"] - leaves["B"]) % 3600) <= {1740, 1800, 1860}, "within the tolerance"


@pytest.mark.parametrize(
    ("habit", "events"),
    [
        ({"max_added_dwell_s": 60}, [("V", "departure", 0), ("S", "arrival", 420)]),
        (
            {"max_added_run_s": 60, "max_added_run_share": 0},
            [("V", "departure", 0)],
        ),
    ],
)
def test_no_platform_is_bought_with_a_long_stand_or_a_slow_train(habit, events):
    """B can only wait until A has left through the throat, which takes it two minutes."""
    runs = {"A": "E 0, S 600-660, W 1200", "B": "V 0, S 420-660, W 1260"}
    windows = [
        {"train_id": "B", "station_id": station, "event": event, "from_s": s, "until_s": s}
        for station, event, s in events
    ]
    tables = around_s(
        runs,
        routes=one_throat(),
        trains={"A": {"frozen": True}},
        sections={"S-W": {"headway_s": 0}},
        extra={TimeWindow: windows},
    )
    free = planned(tables, keep_timetable=False)
    assert None not in assigned_at_s(free).values()
    held = planned(tables, keep_timetable=False, top={"habits": habit})
    assert None in assigned_at_s(held).values()
    assert shifted_trains(held) == set()


@pytest.mark.parametrize("profile", ["railway", "papers"])
def test_shifts_do_not_make_a_kept_timetable_worse_unless_the_planner_allows_it(profile):
    """B must leave on time and arrive later, so that its passengers lose a minute."""
    windows = [{"train_id": "B", "station_id": "V", "from_s": 0, "until_s": 0}]
    tables = around_s(
        CROSSING,
        routes=one_throat(),
        trains={"A": {"frozen": True}},
        trips={("V", "F"): 50},
        extra={TimeWindow: windows},
    )
    results = planned(tables, keep_timetable=False, top={"profile": profile})
    assert times(results[PlannedCall]) == times(tables[NetworkCall])
    message = results[Assumption].filter(subject="platform_shifts")["message"].item()
    assert "would give 1 call a platform" in message
    allowed = planned(
        tables, keep_timetable=False, top={"profile": profile}, max_shift_loss_percent=10
    )
    assert None not in assigned_at_s(allowed).values()


@pytest.mark.parametrize("profile", ["railway", "papers"])
@pytest.mark.parametrize(("published_s", "is_kept"), [(720, True), (1080, False)])
def test_a_gain_that_the_shifts_undo_gives_way_to_the_published_times(
    profile, published_s, is_kept
):
    """The optimiser has sped B up into A's way. The shift costs more than a small speed-up won."""
    slowed = {"B": f"V 0, S {published_s - 36}-{published_s + 24}, F {published_s + 480}"}
    windows = [{"train_id": "B", "station_id": "V", "from_s": 0, "until_s": 0}]
    quickest = railway_tables(CROSSING)[NetworkCall]
    tables = around_s(
        CROSSING | slowed,
        routes=one_throat(),
        trains={"A": {"frozen": True}},
        trips={("V", "F"): 50},
        extra={TimeWindow: windows},
    )
    calls = tables[NetworkCall].with_columns(
        min_ride_s=pl.min_horizontal("min_ride_s", quickest["min_ride_s"])
    )
    tables |= Tables({NetworkCall: calls})
    results = planned(tables, keep_timetable=False, top={"profile": profile}, optimised=quickest)
    assert None not in assigned_at_s(results).values()
    assert (times(results[PlannedCall]) == times(calls)) == is_kept
    assert ("timetable" in results[Assumption]["subject"]) == is_kept
    assert shifted_trains(results) == (set() if is_kept else {"B"})
