"""Trains are joined, coupled and turned, and stops are joined, only where the feed says so."""

import pytest

from models.problems import InputError
from models.schema.controls import Coupling
from models.schema.railway import Section, Station, Train, Walk
from tests.feeds import FILES, imported, notes_of, read_feed, runs_of, write_feed

LINKS = "from_trip_id,to_trip_id,transfer_type\n"
TRANSFERS = "from_stop_id,to_stop_id,transfer_type,min_transfer_time\n"
STOPS = "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\n"
THERE_AND_BACK = {"up": "A 7:00, B 7:10, C 7:20", "down": "C 7:30, B 7:40, A 7:50"}


def turns_of(tables):
    return dict(tables[Train].drop_nulls("turns_into")["train_id", "turns_into"].rows())


def test_trips_that_continue_into_one_both_run_on_coupled(tmp_path):
    trips = {"a": "E 7:00, D 7:10", "b": "Y 7:00, D 7:13", "both": "D 7:18, C 7:28, B 7:40"}
    tables = imported(tmp_path, trips, transfers=LINKS + "a,both,4\nb,both,4\n")
    assert runs_of(tables) == {"a": "E 0, D 10/18, C 28, B 40", "b": "Y 0, D 13/18, C 28, B 40"}
    assert tables[Coupling].rows() == [("b", "a", "D", "B")]
    assert set(tables[Section]["tracks"]) == {2}


def test_a_trip_that_continues_into_two_carries_both(tmp_path):
    trips = {"both": "B 7:00, C 7:10, D 7:20", "a": "D 7:23, E 7:40", "b": "D 7:26, Y 7:35"}
    tables = imported(tmp_path, trips, transfers=LINKS + "both,a,4\nboth,b,4\n")
    assert sorted(runs_of(tables).values()) == [
        "B 0, C 10, D 20/23, E 40",
        "B 0, C 10, D 20/26, Y 35",
    ]
    assert tables[Coupling]["from_station_id", "to_station_id"].rows() == [("B", "D")]


def test_equal_minutes_are_no_coupling_unless_the_user_says_so(tmp_path):
    trips = {"a,L,week,101": "B 7:00, C 7:10, D 7:20", "b,X,week,902": "B 7:00, C 7:10, Y 7:25"}
    feed = write_feed(tmp_path, trips)
    tables = read_feed(feed).tables
    assert tables[Coupling].is_empty()
    assert "101 and 902" in notes_of(tables)["equal times"]["message"]
    assert read_feed(feed, couple_equal_times=True).tables[Coupling].height == 1


def test_a_route_for_each_direction_still_turns(tmp_path):
    routes = "route_id,route_short_name,route_type\nN,Teal-N,2\nS,Teal-S,2\n"
    trips = {"up,N": THERE_AND_BACK["up"], "down,S": THERE_AND_BACK["down"]}
    assert turns_of(imported(tmp_path, trips, routes=routes)) == {"up": "down", "down": "up"}


def test_a_through_train_turns_on_the_line_that_it_ends_on(tmp_path):
    trips = {"in,L,week,1": "A 7:00, B 7:10", "out,X,week,1": "B 7:11, C 7:20"}
    assert turns_of(imported(tmp_path, trips | {"back,X,week,2": "C 7:30, B 7:40"})) == {"1": "2"}


def test_a_transfer_between_bus_bays_is_not_the_stations_transfer_time(tmp_path):
    stops = STOPS + "A,Aton,50,4,,\nC,Cton,50.2,4,,\nP,Bton,50.1,4,1,\n"
    stops += "".join(f"{stop},Bton,50.1,4,0,P\n" for stop in ("B", "bay1", "bay2"))
    transfers = TRANSFERS + "B,B,2,120\nbay1,bay2,2,900\nB,bay1,2,600\n"
    trips = THERE_AND_BACK | {"feeder,bus": "bay1 7:00, bay2 7:05"}
    tables = imported(tmp_path, trips, stops=stops, transfers=transfers)
    assert tables[Station].filter(station_id="P")["min_transfer_s"].item() == 120
    assert tables[Walk].is_empty()


@pytest.mark.parametrize("parent", ["0", "NULL", "-1"])
def test_a_parent_that_stands_for_none_joins_no_stops(tmp_path, parent):
    stops = STOPS + "".join(f"{s},{s}ton,50.{n},4,0,{parent}\n" for n, s in enumerate("ABC"))
    tables = imported(tmp_path, THERE_AND_BACK, stops=stops)
    assert (tables[Station].height, tables[Train].height) == (3, 2)
    assert parent in notes_of(tables)["parent_station"]["message"]


def test_a_stop_at_zero_is_reported_and_gives_no_length(tmp_path):
    tables = imported(tmp_path, THERE_AND_BACK, stops=FILES["stops"].replace("50.1,4", "0,0"))
    assert "Bton (B)" in notes_of(tables)["stops at 0, 0"]["message"]
    assert tables[Station].filter(station_id="B")["latitude"].item() is None
    assert tables[Section]["length_km"].drop_nulls().is_empty()


def test_the_user_merges_stations_and_leaves_out_a_route(tmp_path):
    trips = {"a": "A 7:00, B 7:10", "b": "C 7:20, D 7:30", "x,X": "D 7:00, E 7:10"}
    feed = write_feed(tmp_path, trips)
    tables = read_feed(feed, merged_stations=(("Bton", "C"),), without_routes=("IC",)).tables
    assert runs_of(tables) == {"a": "A 0, B 10", "b": "B 20, D 30"}
    assert "--without-route" in notes_of(tables)["other routes"]["message"]
    with pytest.raises(InputError, match="IC"):
        read_feed(feed, without_routes=("ICE",))
    with pytest.raises(InputError, match="Nowhere"):
        read_feed(feed, merged_stations=(("Bton", "Nowhere"),))


@pytest.mark.parametrize("route", ["", "L"])
def test_stations_next_door_are_linked_by_a_transfer_and_named_without_one(tmp_path, route):
    stops = FILES["stops"] + "M,Bton Metro,50.1005,4\n"
    trips = {"a": "A 7:00, B 7:10", "b": "M 7:20, Y 7:30"}
    unlinked = notes_of(imported(tmp_path, trips, stops=stops))["unlinked stations"]
    assert "Bton (B) and Bton Metro (M)" in unlinked["message"]
    transfers = f"from_route_id,{TRANSFERS}{route},B,M,2,120\n"
    tables = imported(tmp_path, trips, stops=stops, transfers=transfers)
    assert tables[Walk].rows() == [("B", "M", 120)]
    assert "unlinked stations" not in notes_of(tables)
