from datetime import date

import polars as pl
import pytest

from models.network.rules import broken_rules
from models.schema.controls import Coupling
from models.schema.layouts import DatedCall
from models.schema.railway import Call, Platform, Section, Station, Train, Walk
from tests.feeds import imported, network_of, notes_of, read_feed, runs_of, write_feed
from tests.shared_data import DATA, needs_shared, reference_tables

LOCAL = {"local": "A 7:00, B 7:10, C 7:20, D 7:30"}
PARENTS = """\
stop_id,stop_name,stop_lat,stop_lon,zone_id,location_type,parent_station,platform_code
A,Aton,50,4,,1,,
A1,Aton 1,50,4,city,0,A,1
A2,Aton 2,50,4,city,0,A,2
Abus,Aton bus,50,4,city,0,A,bay
S88001,Bton,50.1,4,,1,,
88001,Bton,50.1,4,,0,S88001,
88001_3,Bton,50.1,4,,0,S88001,3
C_north,Cton,50.2,4,,0,,
C_south,Cton,50.2,4.001,,0,,
"""


def turns_of(tables):
    rows = tables[Train].drop_nulls("turns_into").select("train_id", "turns_into", "min_turn_s")
    return {train_id: (following, least) for train_id, following, least in rows.rows()}


def test_stops_named_for_their_platform_or_direction_are_one_station(tmp_path):
    stops = (
        "stop_id,stop_name,stop_lat,stop_lon\nA1,Aton Platform 1,50,4\nA2,Aton (platform B),50,4\n"
        "B1,Race Track Rd - Northbound,50.1,4\nB2,Race Track Rd Southbound,50.1,4\n"
    )
    tables = imported(tmp_path, {"up": "A1 7:00, B1 7:10", "down": "B2 7:30, A2 7:40"}, stops=stops)
    assert tables[Station]["station_id", "name"].rows() == [("A1", "Aton"), ("B1", "Race Track Rd")]


def test_the_trains_that_start_in_the_period_are_taken_whole(tmp_path):
    trips = {"early": "A 6:59, B 7:30", "first": "A 7:00, B 7:30"}
    trips |= {"last": "A 7:59, B 10:30", "late": "A 8:00, B 8:30"}
    tables = imported(tmp_path, trips)
    assert runs_of(tables) == {"first": "A 0, B 30", "last": "A 59, B 210"}
    assert tables[DatedCall].filter(train_id="early")["departure_s"][0] == 6 * 3600 + 59 * 60
    assert tables[DatedCall]["train_id"].n_unique() == 4


def test_a_night_hour_holds_the_trains_of_both_service_days(tmp_path):
    feed = write_feed(tmp_path, {"night": "A 24:40, B 25:10", "morning": "B 0:10, A 0:40"})
    both = {"night": "A 40, B 70", "morning": "B 10, A 40"}
    assert runs_of(read_feed(feed, hour=0).tables) == both
    assert runs_of(read_feed(feed, hour=24).tables) == both
    assert set(runs_of(read_feed(feed, hour=0, day=date(2026, 3, 21)).tables)) == {"night"}


def test_blank_times_are_estimated_and_a_clock_that_wraps_keeps_counting(tmp_path):
    tables = imported(tmp_path, {"t": "A ?/23:40, B ?, D 0:10/?"}, hour=23)
    assert runs_of(tables) == {"t": "A 40, B 50, D 70"}
    assert notes_of(tables)["blank times"]["kind"] == "estimated"


def test_trips_that_cannot_run_are_left_out_by_name(tmp_path):
    faulty = {"back": "A 7:30, B 7:20", "lone": "A 7:00", "open": "A 7:00, B ?"}
    tables = imported(tmp_path, LOCAL | faulty)
    assert set(runs_of(tables)) == {"local"}
    assert "back, lone, open" in notes_of(tables)["faulty trips"]["message"]


def test_frequencies_repeat_a_trip_until_before_their_end(tmp_path):
    frequencies = "trip_id,start_time,end_time,headway_secs\nt,6:50:00,7:50:00,1200\n"
    tables = imported(tmp_path, {"t": "A 0:00, B 0:08"}, frequencies=frequencies)
    assert runs_of(tables) == {"t-0710": "A 10, B 18", "t-0730": "A 30, B 38"}


def test_stops_become_stations_with_platforms_zones_and_transfer_times(tmp_path):
    trips = {"up": "A1 7:00, 88001 7:10, C_north 7:20", "down": "C_south 7:30, 88001 7:40, A2 7:50"}
    transfers = "from_stop_id,to_stop_id,transfer_type,min_transfer_time\n"
    transfers += "A1,A2,2,300\nA1,A1,2,60\nA1,88001,2,900\n"
    overrides = "trip_id,stop_sequence,service_id,stop_id\n"
    overrides += "up,2,week,88001_3  \ndown,2,sunday,88001_3\n"
    tables = imported(
        tmp_path, trips, stops=PARENTS, transfers=transfers, stop_time_overrides=overrides
    )
    assert tables[Station].select("station_id", "name", "zone_id", "min_transfer_s").rows() == [
        ("88001", "Bton", None, None),
        ("A", "Aton", "city", 300),
        ("C_north", "Cton", None, None),
    ]
    assert tables[Call]["platform_id"].to_list() == [None, None, "2", "1", "3", None]
    assert tables[Platform]["platform_id"].to_list() == ["1", "2"]
    assert notes_of(tables)["platforms"]["rows"] == 1
    assert tables[Walk].rows() == [("A", "88001", 900)]


def test_passes_and_one_way_stops_keep_their_meaning(tmp_path):
    calls = imported(tmp_path, {"t": "+A 7:00, +B 7:10, ~C 7:20, ~D 7:30/7:35, -E 7:40, -Y 7:50"})[
        Call
    ]
    assert calls["stops"].to_list() == [True, True, False, True, True, True]
    assert calls["can_board"].to_list() == [True, True, False, False, False, True]
    assert calls["can_alight"].to_list() == [True, False, False, False, True, True]


def test_a_ring_stays_a_ring_and_each_lap_is_a_train(tmp_path):
    trips = {f"t{m},L,week,,set": f"A 7:{m}0, B 7:{m}5, C 7:{m + 1}0, A 7:{m + 2}8" for m in (0, 3)}
    tables = imported(tmp_path, trips)
    assert runs_of(tables)["t0"] == "A 0, B 5, C 10, A 28"
    assert turns_of(tables)["t0"] == ("t3", 120)


@pytest.mark.parametrize(
    ("one", "other", "files", "train_id"),
    [
        ("a,L,week,101", "b,L,week,101", {}, "101"),
        ("a,L,week,,set", "b,L,week,,set", {}, "a"),
        ("a,L,week,S1,set", "b,X,week,N1,set", {}, "S1"),
        ("a", "b", {"transfers": "from_trip_id,to_trip_id,transfer_type\na,b,4\n"}, "a"),
    ],
)
def test_a_train_split_over_trips_is_one_train(tmp_path, one, other, files, train_id):
    tables = imported(tmp_path, {one: "+A 7:50, -B 8:00", other: "+B 8:02, -C 8:10"}, **files)
    assert runs_of(tables) == {train_id: "A 50, B 60/62, C 70"}
    assert tables[Call]["can_board"].all()
    assert tables[Call]["can_alight"].all()


@pytest.mark.parametrize(
    ("one", "other", "onward"),
    [
        ("a,L,week,R", "b,L,week,R", "C"),
        ("a,L,week,101", "b,L,week,102", "C"),
        ("a,L,week,101", "b,L,week,101", "A"),
        ("a,L,week,,set", "b,L,week,,set", "A"),
    ],
)
def test_a_category_another_number_or_the_way_back_joins_no_trips(tmp_path, one, other, onward):
    tables = imported(tmp_path, {one: "A 7:00, B 7:10", other: f"B 7:12, {onward} 7:20"})
    assert tables[Train].height == 2


def test_portions_that_part_are_coupled_and_need_no_further_track(tmp_path):
    trips = {"a,L,week,1": "A 7:00, B 7:10, C 7:20/7:22, D 7:30, E 7:45"}
    trips |= {"b,L,week,1": "A 7:00, B 7:10, C 7:20/7:25, Y 7:40", "c,L,week,1": "A 7:00, B 7:10"}
    tables = imported(tmp_path, trips)
    assert set(runs_of(tables)) == {"1", "1.2"}
    assert tables[Coupling].rows() == [("1.2", "1", "A", "C")]
    assert tables[DatedCall]["attached_to"].drop_nulls().to_list() == ["1", "1"]
    assert set(tables[Section]["tracks"]) == {2}


def test_trains_at_different_platforms_are_not_coupled(tmp_path):
    trips = {"a": "A1 7:00, 88001 7:10", "b": "A2 7:00, 88001 7:10"}
    assert imported(tmp_path, trips, stops=PARENTS)[Coupling].is_empty()


def test_an_express_passes_the_stations_that_any_train_of_the_day_shows(tmp_path):
    trips = {"local": "A 9:00, B 9:10, C 9:20, D 9:30", "x,X": "D 7:00, A 7:21"}
    tables = imported(tmp_path, trips | {"branch": "C 7:30, Y 7:45"})
    assert runs_of(tables) == {"x": "D 0, ~C 7, ~B 14, A 21", "branch": "C 30, Y 45"}
    assert tables[Section].height == 4


def test_an_express_keeps_its_own_line_where_its_shape_misses_the_stations(tmp_path):
    bulge = [(50 + n / 100, 4 + min(n, 30 - n, 5) / 100) for n in range(31)]
    shapes = "shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon\n"
    shapes += "".join(f"new,{n},{north},{east}\n" for n, (north, east) in enumerate(bulge))
    tables = imported(tmp_path, LOCAL | {"x,X,week,,,new": "A 7:05, D 7:20"}, shapes=shapes)
    assert runs_of(tables)["x"] == "A 5, D 20"


def test_turns_are_paired_for_the_fewest_train_sets_unless_a_block_says_otherwise(tmp_path):
    out = {"o1": "A 7:00, B 7:10", "o2": "A 7:30, B 7:40"}
    tables = imported(tmp_path / "a", out | {"b1": "B 7:12, A 7:22", "b2": "B 7:45, A 7:55"})
    assert turns_of(tables) == {
        "o1": ("b2", 240),
        "o2": ("b1", 240),
        "b1": ("o2", 240),
        "b2": ("o1", 240),
    }
    blocked = {"o,L,week,,set": "A 7:40, B 7:50", "b": "B 7:02, A 7:12", "b2": "B 7:55, A 8:05"}
    tables = imported(tmp_path / "b", blocked | {"next,L,week,,set": "B 8:02, A 8:12"})
    assert turns_of(tables)["o"] == ("b", 240)


@needs_shared
def test_the_belgian_feed_gives_the_reference_hour():
    feed = DATA / "raw" / "be-nmbs-gtfs" / "nmbs-2019-05-29.zip"
    tables, reference = read_feed(feed, 11, date(2019, 10, 15)).tables, reference_tables()
    columns = "train_id", "station_id", "arrival_s", "departure_s"
    assert tables[Train].height == 189
    assert tables[Call].select(columns).equals(reference[Call].sort(Call.key).select(columns))
    assert tables[Call].filter(pl.col("platform_id").is_null()).height == 1393
    network = network_of(tables)
    assert not broken_rules(network, network.published)


@needs_shared
@pytest.mark.parametrize(
    ("feed", "day", "hour", "trains"),
    [
        ("us-bart/bart-2018.zip", date(2018, 10, 16), 11, 60),
        ("gtfs/caltrain-2017.zip", date(2018, 10, 16), 7, 9),
        ("gtfs/romania-2026", date(2026, 3, 17), 7, 105),
    ],
)
def test_real_feeds_give_their_trains_and_break_no_rule(feed, day, hour, trains):
    network = network_of(read_feed(DATA / "raw" / feed, hour, day).tables)
    assert len(network.trains.ids) == trains
    assert not broken_rules(network, network.published)
