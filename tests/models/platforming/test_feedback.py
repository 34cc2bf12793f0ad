from models.network.controls import broken_controls
from models.network.network import Network
from models.network.rules import broken_rules
from models.platforming.checks.rules import broken_platform_rules
from models.schema.platforming import PlatformAssignment, PlatformShift
from models.schema.railway import PlannedCall, Platform
from models.schema.tables import Tables
from models.settings import Settings
from tests.stations import around_s, assigned_at_s, one_throat, planned

CROSSING = {"A": "W 0, S 600-660, E 1200", "B": "V 0, S 612-672, F 1200"}


def shifted_trains(results):
    return set(results[PlatformShift]["train_id"])


def assert_valid(tables, results):
    network = Network.from_tables(tables, 3600)
    timetable = network.timetable_from(results[PlannedCall])
    assert broken_rules(network, timetable) + broken_controls(network, timetable, Settings()) == []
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
    results = planned(tables, keep_timetable=False)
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
