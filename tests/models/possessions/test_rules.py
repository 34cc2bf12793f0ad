"""Each rule shapes the adjusted timetable, and the model proves the result."""

import polars as pl
import pytest

from models.schema.controls import Coupling
from models.schema.possessions import AdjustedCall
from models.schema.railway import NetworkCall
from models.schema.reports import SolverRun
from models.schema.tables import Tables
from tests.models.possessions.cases import (
    SHUTTLE,
    adjusted,
    case,
    closing,
    delays,
    figure,
    stations_served,
)

# With one track between A and B, `up` waits 120 s for `down`; the other way round is over 600 s.
MEETING = {"up": "A 480, B 1080-1200, C 1800", "down": "B 0, A 600"}


def proven(tables, **options):
    results = adjusted(tables, **options)
    assert results[SolverRun]["status"].to_list() == ["optimal"]
    return results


def test_all_portions_of_a_train_move_to_the_track_that_is_left():
    runs = dict.fromkeys("abc", "B 0, A 600") | {"d": "A 900, B 1500", "e": "A 1800, B 2400"}
    ends = {"from_station_id": "B", "to_station_id": "A"}
    chain = [{"train_id": own, "leading_train_id": ahead} | ends for own, ahead in ("ba", "cb")]
    results = adjusted(case(runs, [closing("A-B", 1)], {Coupling: chain}))
    assert results[AdjustedCall]["track"].drop_nulls().to_list() == [1] * 5


def test_a_closed_section_cuts_the_runs_at_its_ends():
    results = proven(case(SHUTTLE, [closing("B-C")]))
    calls = results[AdjustedCall].filter(train_id="up").select("arrival_s", "departure_s")
    assert calls.rows() == [(None, 0), (600, None), (None, 1320), (1920, None)]
    assert figure(results, "train_minutes_kept") == pytest.approx(2 / 3)


def test_a_run_is_cut_back_to_where_it_can_turn():
    results = proven(case(SHUTTLE, [closing("C-D")], stations={"C": {"can_turn": False}}))
    assert (stations_served(results, "up"), stations_served(results, "down")) == ("AB", "BA")


def test_a_train_stops_where_it_is_turned_though_it_used_to_pass():
    results = proven(case({"fast": "A 0, B ~600, C 1200"}, [closing("B-C")]))
    assert results[AdjustedCall]["stops"].to_list() == [True, True]


def test_no_train_reaches_a_closed_station():
    assert stations_served(proven(case(SHUTTLE, [closing("C")])), "up") == "AB"


def test_a_possession_may_span_several_sections():
    assert stations_served(proven(case(SHUTTLE, [closing("D-B")])), "up") == "AB"


def test_the_closed_tracks_of_one_place_add_up():
    rows = [closing("C-D", 1), closing("D-C", 1)]
    assert stations_served(proven(case(SHUTTLE, rows)), "up") == "ABC"


def test_a_plan_may_leave_no_train_at_all():
    results = proven(case(SHUTTLE, [closing("A-D")], trips={("A", "D"): 5}))
    assert (figure(results, "cancelled_trains"), figure(results, "stranded_trips")) == (2, 5)


def test_opposite_trains_take_turns_on_a_single_line_and_dwells_absorb_what_they_can():
    results = proven(case(MEETING, [closing("A-B", 1)]))
    assert (delays(results, "up"), delays(results, "down")) == ([120, 120, 60], [0, 0])
    assert results[AdjustedCall].filter(sequence=2)["track"].n_unique() == 1


def test_a_train_is_cut_if_it_would_wait_beyond_the_limit():
    results = proven(case(MEETING, [closing("A-B", 1)]), max_delay_s=119)
    assert stations_served(results, "up") == "BC"


def test_a_follower_keeps_its_headway_behind_a_late_train():
    runs = MEETING | {"next": "A 690, B 1290"}
    assert delays(proven(case(runs, [closing("A-B", 1)])), "next") == [90, 90]


def test_trains_are_reordered_where_that_is_cheaper():
    runs = {"slow": "A 180, B 780-1140, C 1740", "down": "B 0, A 750", "fast": "B 1330, C 1930"}
    results = proven(case(runs, [closing("A-B", 1)], stations={"B": {"can_turn": False}}))
    assert delays(results, "fast") == [0, 0]
    assert (
        results[AdjustedCall].filter(train_id="slow", station_id="B")["departure_s"].item() == 1510
    )


@pytest.mark.parametrize(("can_overtake", "delay_s"), [(True, 0), (False, 480)])
def test_trains_keep_their_order_where_they_cannot_overtake(can_overtake, delay_s):
    runs = {"slow": "A 0, B 600-1200, C 1800", "fast": "A 300, B ~900, C 1500"}
    tables = case(runs, [closing("A", 1)], stations={"B": {"can_overtake": can_overtake}})
    results = proven(tables)
    assert figure(results, "arrival_delay_s") == delay_s


def test_a_train_waits_for_a_station_track():
    runs = {"up": "A 0, B 600-660, C 1260", "down": "C 90, B 690-750, A 1350"}
    assert delays(proven(case(runs, [closing("B", 3)])), "down") == [0, 30, 30]


def test_a_late_arrival_still_makes_its_turn():
    runs = MEETING | {"up": "A 120, B 720", "back": "B 960, C 1560"}
    results = proven(case(runs, [closing("A-B", 1)], trains={"up": {"turns_into": "back"}}))
    assert delays(results, "back") == [480, 480]


def test_a_late_departure_does_not_make_its_turn_look_short():
    runs = MEETING | {"feeder": "D 0, A 540"}
    results = proven(case(runs, [closing("A-B", 1)], trains={"feeder": {"turns_into": "up"}}))
    assert delays(results, "feeder") == [0, 61]


@pytest.mark.parametrize(("can_shunt", "kept"), [(True, "ABC"), (False, "")])
def test_a_turning_set_holds_its_track_where_it_cannot_be_shunted(can_shunt, kept):
    runs = {"in": "D 0, B 600", "out": "B 2400, D 3000", "through": "A 600, B ~1200, C 1800"}
    trains, stations = {"in": {"turns_into": "out"}}, {"B": {"can_shunt": can_shunt}}
    results = proven(case(runs, [closing("B", 3)], trains=trains, stations=stations))
    assert stations_served(results, "through") == kept


def test_coupled_trains_are_delayed_and_cut_as_one():
    runs = MEETING | {"portion": "A 480, B 1080-1140, D 1740"}
    coupling = {
        "train_id": "portion",
        "leading_train_id": "up",
        "from_station_id": "A",
        "to_station_id": "B",
    }
    tables = case(runs, [closing("A-B", 1)], {Coupling: [coupling]})
    assert delays(proven(tables), "portion") == [120, 120, 120]
    assert (
        stations_served(proven(case(runs, [closing("A-B")], {Coupling: [coupling]})), "portion")
        == "BD"
    )


def test_trains_on_the_edge_of_the_period_meet_too():
    runs = {"up": "A 7080, B 7680", "down": "B 3000, A 3600"}
    assert delays(proven(case(runs, [closing("A-B", 1)])), "up") == [120, 120]


def test_rides_from_a_closed_track_move_to_the_open_one_where_they_clash_least():
    runs = {
        "one": "A 0, B 600",
        "two": "A 1800, B 2400",
        "back": "B 900, A 1500",
        "more": "B 2700, A 3300",
    }
    tables = case(
        runs | {"third": "A 30, B 630"}, [closing("A-B", 1)], sections={"A-B": {"tracks": 3}}
    )
    calls = tables[NetworkCall].with_columns(
        track=pl.when(train_id="third", sequence=2).then(3).otherwise("track")
    )
    results = proven(tables | Tables({NetworkCall: calls}))
    assert results[AdjustedCall].filter(train_id="third").row(1, named=True)["track"] == 2
    assert figure(results, "arrival_delay_s") == 0
