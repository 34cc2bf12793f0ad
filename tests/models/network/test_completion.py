from itertools import combinations, product

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.network.colouring import clashes, separate
from models.network.completion import complete_network
from models.network.network import Network
from models.network.rules import broken_rules
from models.problems import InputError
from models.schema.controls import Coupling
from models.schema.imports import ImportNote
from models.schema.railway import (
    Call,
    NetworkCall,
    NetworkSection,
    NetworkStation,
    NetworkTrain,
    Platform,
    Section,
    Station,
    Train,
)
from models.schema.reports import Assumption
from models.schema.tables import Tables
from models.settings import Settings
from tests.railways import railway_tables
from tests.shared_data import needs_shared, reference_tables

INFERRED_OF_CALLS = ("min_ride_s", "min_dwell_s", "track")


def bare(runs):
    """Only ids, times and passes."""
    full = railway_tables(runs)
    return Tables(
        {
            Station: full[Station].select("station_id"),
            Train: full[Train].select("train_id"),
            Call: full[Call].drop(INFERRED_OF_CALLS),
        }
    )


def completed(runs, extra=None, **chosen):
    tables = bare(runs) | Tables(extra)
    return tables | complete_network(tables, Settings(**chosen))


def broken(tables):
    network = Network.from_tables(tables, 3600)
    return [rule.rule for rule in broken_rules(network, network.published)]


def section(**columns):
    return {Section: [{"from_station_id": "A", "to_station_id": "B"} | columns]}


def by_station(tables, column):
    return dict(tables[NetworkStation].select("station_id", column).rows())


@pytest.mark.parametrize(
    ("second", "tracks", "headway_s"),
    [
        ("A 180, B 780", 2, 180),
        ("A 179, B 779", 2, 120),
        ("A 120, B 720", 2, 120),
        ("A 119, B 719", 3, 120),
        ("A 3500, B 4100", 3, 120),
        ("A 200, B 300", 3, 120),
        ("B 0, A 600", 2, 180),
    ],
)
def test_a_section_gets_the_short_headway_before_a_further_track(second, tracks, headway_s):
    tables = completed({"1": "A 0, B 600", "2": second})
    assert tables[NetworkSection].select("tracks", "headway_s").rows() == [(tracks, headway_s)]
    assert not broken(tables)


def test_both_directions_share_a_further_track_where_they_can():
    runs = {"1": "A 0, B 600", "2": "A 60, B 660", "3": "B 1800, A 2400", "4": "B 1860, A 2460"}
    assert completed(runs)[NetworkSection]["tracks"].to_list() == [3]
    runs |= {"3": "B 0, A 600", "4": "B 60, A 660"}
    assert completed(runs)[NetworkSection]["tracks"].to_list() == [4]


def test_given_tracks_and_headway_win_though_the_timetable_then_breaks_rules():
    runs = {"1": "A 0, B 600", "2": "A 130, B 730", "3": "B 300, A 900"}
    tables = completed(runs, section(tracks=1, headway_s=240))
    assert tables[NetworkSection].select("tracks", "headway_s").rows() == [(1, 240)]
    assert set(broken(tables)) == {"headway", "single_track"}


def test_given_tracks_are_used_before_the_headway_is_shortened():
    tables = completed({"1": "A 0, B 600", "2": "A 130, B 730"}, section(tracks=4))
    assert tables[NetworkSection]["headway_s"].to_list() == [180]
    assert sorted(tables[NetworkCall]["track"].drop_nulls()) == [1, 3]


def test_rides_without_a_track_follow_the_numbering_of_those_with_one():
    runs = {"1": "A 0, B 600", "2": "A 900, B 1500", "3": "B 0, A 600"}
    calls = bare(runs)[Call].with_columns(track=pl.Series([None, 2, None, None, None, None]))
    assert completed(runs, {Call: calls})[NetworkCall]["track"].drop_nulls().to_list() == [2, 2, 1]


def test_coupled_trains_need_one_track():
    coupling = {"train_id": "2", "leading_train_id": "1"}
    coupling |= {"from_station_id": "A", "to_station_id": "B"}
    tables = completed({"1": "A 0, B 600", "2": "A 0, B 600"}, {Coupling: [coupling]})
    assert tables[NetworkSection].select("tracks", "headway_s").rows() == [(2, 180)]
    assert not broken(tables)


def test_a_station_has_the_most_of_platforms_section_tracks_and_trains_at_once():
    runs = {
        str(n): f"A {n * 200}, B {600 + n * 200}-{2000 + n * 200}, C {3000 + n * 200}"
        for n in range(3)
    }
    platforms = [{"station_id": "C", "platform_id": name} for name in "12345"]
    tables = completed(runs, {Platform: platforms})
    assert by_station(tables, "tracks") == {"A": 2, "B": 3, "C": 5}
    assert by_station(tables, "can_overtake") == {"A": False, "B": False, "C": True}
    assert by_station(tables, "can_turn") == {"A": True, "B": True, "C": True}
    assert by_station(tables, "can_shunt") == {"A": True, "B": False, "C": True}


def test_trains_may_overtake_where_the_published_timetable_does():
    tables = completed({"L": "A 0, B 600-1200, C 1800", "IC": "A 400, B ~900, C 1400"})
    assert by_station(tables, "can_overtake") == {"A": False, "B": True, "C": False}
    assert not by_station(tables, "can_turn")["B"]


def test_a_turning_train_holds_a_track_where_it_cannot_be_shunted():
    runs = {"in": "A 0, B 600", "out": "B 3000, A 3600"}
    runs |= {"up": "A 900, B 1500-1560, C 2000", "down": "C 900, B 1500-1560, A 2000"}
    extra = {
        Train: [{"train_id": name, "turns_into": "out" if name == "in" else None} for name in runs],
        Station: [{"station_id": name, "can_shunt": name != "B"} for name in "ABC"],
    }
    assert by_station(completed(runs, extra), "tracks")["B"] == 3


def test_the_minimum_dwell_is_the_published_one_up_to_its_cap():
    runs = {"1": "A 0, B 100-130, C 200-600, D 700-1100, E 1200-1600, D ~1700, C 1800"}
    stations = [{"station_id": name, "tracks": 6 if name == "D" else 5} for name in "ABCDE"]
    dwells = completed(runs, {Station: stations})[NetworkCall]["min_dwell_s"]
    assert dwells.to_list() == [0, 30, 60, 120, 300, 0, 0]


def test_the_minimum_ride_is_the_published_one_less_the_supplement():
    calls = completed({"1": "A 0, B 660, C 1260"}, ride_supplement=0.1)[NetworkCall]
    assert calls["min_ride_s"].to_list() == [None, 600, 545]


def test_calls_without_a_time_are_timed_by_distance_and_reported():
    calls = [
        {"train_id": "1", "sequence": n, "station_id": name, "arrival_s": time, "departure_s": time}
        for n, (name, time) in enumerate([("A", 0), ("B", None), ("C", 1200)])
    ]
    places = {"station_id": [*"ABC"], "latitude": [50, 50.1, 50.4], "longitude": [4.0] * 3}
    tables = completed({"1": "A 0, C 1"}, {Call: calls, Station: places})
    times = tables[NetworkCall].select("arrival_s", "departure_s").rows()
    assert times == [(None, 0), (300, 300), (1200, None)]
    assert tables[NetworkSection]["length_km"].to_list() == pytest.approx([11.12, 33.36], abs=0.01)
    assert tables[Assumption].filter(subject="calls.arrival_s")["kind", "rows"].rows() == [
        ("estimated", 1)
    ]


@pytest.mark.parametrize(
    ("trains", "tracks", "headway_s"), [(20, 2, 180), (30, 2, 120), (31, 3, 120)]
)
def test_a_line_plan_gets_the_tracks_that_its_headways_fill(trains, tracks, headway_s):
    runs = {str(n): "A 0, B 600-660, C 1200" for n in range(trains)}
    calls = bare(runs)[Call].with_columns(arrival_s=None, departure_s=None, min_ride_s=600)
    tables = completed(runs, {Call: calls})
    assert set(tables[NetworkSection].select("tracks", "headway_s").rows()) == {(tracks, headway_s)}
    assert tables[NetworkCall].filter(station_id="B")["min_dwell_s"].unique().to_list() == [60]
    assert Network.from_tables(tables, 3600).published is None


def test_a_ride_with_neither_times_nor_a_minimum_is_refused():
    calls = bare({"1": "A 0, B 600"})[Call].with_columns(arrival_s=None, departure_s=None)
    with pytest.raises(InputError, match="calls, row 2, column min_ride_s"):
        completed({"1": "A 0, B 600"}, {Call: calls})


def test_every_default_is_reported_with_what_an_import_assumed():
    note = {"subject": "passes", "kind": "estimated", "rows": 3, "message": "By distance."}
    tables = completed({"1": "A 0, B 600-660, C 1200"}, {ImportNote: [note]})
    counts = dict(tables[Assumption].select("subject", "rows").rows())
    stations = "tracks", "can_overtake", "can_turn", "can_shunt", "zone_id", "min_transfer_s"
    assert counts == {f"stations.{name}": 3 for name in stations} | {
        "import: passes": 3,
        "sections": 2,
        "sections.tracks": 2,
        "sections.headway_s": 2,
        "trains.line_id": 1,
        "trains.turns_into": 1,
        "calls.min_ride_s": 2,
        "calls.min_dwell_s": 1,
        "calls.track": 2,
    }
    assert tables[NetworkTrain].select("line_id", "min_turn_s").rows() == [("1", 240)]


@st.composite
def timetables(draw):
    runs = {}
    for train in range(draw(st.integers(2, 9))):
        time, calls = draw(st.integers(0, 59)) * 60, []
        for station in draw(st.sampled_from(["ABC", "CBA", "ABD", "DBA", "AB", "ABA"])):
            dwell = draw(st.sampled_from([0, 60, 600]))
            calls.append(f"{station} {time}-{time + dwell}")
            time += dwell + draw(st.sampled_from([0, 300, 900]))
        runs[str(train)] = ", ".join(calls)
    return runs


@settings(derandomize=True, deadline=None, max_examples=15)
@given(timetables())
def test_any_timetable_runs_on_the_infrastructure_inferred_from_it(runs):
    assert not broken(completed(runs))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.sets(st.sampled_from(list(combinations(range(6), 2)))))
def test_rides_are_separated_whenever_brute_force_can(pairs):
    choices = {ride: [1 + ride % 2, 3, 4][: 2 + ride % 3 // 2] for ride in range(6)}
    conflicts = {r: [a + b - r for a, b in pairs if r in (a, b)] for r in choices}
    possible = any(all(t[a] != t[b] for a, b in pairs) for t in product(*choices.values()))
    chosen = separate(choices, conflicts)
    assert (chosen is not None) == possible
    assert not chosen or not clashes(chosen, conflicts)


@needs_shared
def test_complete_input_comes_through_unchanged():
    tables = reference_tables()
    pairs = (Station, NetworkStation), (Section, NetworkSection), (Train, NetworkTrain)
    for given_table, done in *pairs, (Call, NetworkCall):
        rows, result = tables[given_table].sort(done.key), tables[done].sort(done.key)
        assert all(
            (result[name].eq_missing(rows[name]) | rows[name].is_null()).all()
            for name in rows.columns
        )


@needs_shared
def test_belgium_without_its_infrastructure_gets_its_dwells_back_and_breaks_no_rule():
    full = reference_tables()
    stations = full[Station].drop("tracks", "can_overtake", "can_turn", "can_shunt")
    tables = full | Tables(
        {Section: (), Station: stations, Call: full[Call].drop(INFERRED_OF_CALLS)}
    )
    tables |= complete_network(tables, Settings())
    assert not broken(tables)
    assert tables[NetworkCall]["min_dwell_s"].equals(full[NetworkCall]["min_dwell_s"])
    assert by_station(tables, "can_overtake") == by_station(full, "can_overtake")
