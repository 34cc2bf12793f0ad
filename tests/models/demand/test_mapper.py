import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.demand.station_od import derive_station_od
from models.flows.objective import trip_matrix
from models.schema.demand import StationCount, StationOd, TicketSale, UnmappedSale
from models.schema.railway import NetworkStation
from models.schema.reports import Assumption
from models.schema.tables import Tables
from models.settings import Settings
from tests.shared_data import DATA, needs_shared, referee, reference_network, reference_tables


def mapped(zones, sold, boardings=None, alightings=None, **demand):
    """The stage's tables for {station: zone} and {(zone, zone): trips}."""
    tables = Tables(
        {
            NetworkStation: {"station_id": list(zones), "zone_id": list(zones.values())},
            TicketSale: [
                {"origin_zone_id": a, "destination_zone_id": b, "trips": trips}
                for (a, b), trips in sold.items()
            ],
            StationCount: [
                {"station_id": s, "boardings": count, "alightings": (alightings or {}).get(s)}
                for s, count in (boardings or {}).items()
            ],
        }
    )
    return derive_station_od(tables, Settings(demand=demand))


def trips(tables):
    return {(a, b): count for a, b, count in tables[StationOd].iter_rows()}


def test_table_1_of_the_paper():
    origins = {"a": 40, "b": 10, "c": 50}
    destinations = {"w": 10, "x": 20, "y": 40, "z": 30}
    zones = dict.fromkeys(origins, "O") | dict.fromkeys(destinations, "D")
    boardings = origins | dict.fromkeys(destinations, 7)
    found = trips(mapped(zones, {("O", "D"): 100}, boardings, destinations))
    assert [[round(found[a, b], 9) for b in destinations] for a in origins] == [
        [4, 8, 16, 12],
        [1, 2, 4, 3],
        [5, 10, 20, 15],
    ]


def test_boardings_stand_in_for_alightings_that_are_not_counted():
    found = mapped({"a": "a", "x": "Z", "y": "Z"}, {("a", "Z"): 80}, {"x": 9, "y": 30}, {"x": 10})
    assert trips(found) == {("a", "x"): 20, ("a", "y"): 60}


def test_trips_inside_a_zone_go_between_different_stations():
    found = mapped(dict.fromkeys("abc", "Z"), {("Z", "Z"): 22}, {"a": 1, "b": 2, "c": 3})
    one_way = {("a", "b"): 2, ("a", "c"): 3, ("b", "c"): 6}
    assert trips(found) == pytest.approx(one_way | {(b, a): n for (a, b), n in one_way.items()})


def test_trips_stay_within_the_only_station_that_has_a_share():
    found = mapped({"a": "Z", "b": "Z", "c": "c"}, {("Z", "Z"): 5, ("c", "c"): 3}, {"a": 9})
    assert trips(found) == {("a", "a"): 5, ("c", "c"): 3}
    assert "station_od.uncounted_stations" in found[Assumption]["subject"]


@pytest.mark.parametrize("boardings", [{}, {"x": 0, "y": 0}])
def test_a_zone_without_counts_is_shared_equally(boardings):
    found = mapped({"a": "a", "x": "Z", "y": "Z"}, {("a", "Z"): 10}, boardings)
    assert trips(found) == {("a", "x"): 5, ("a", "y"): 5}


def test_a_sale_may_name_one_station_of_a_zone():
    found = mapped({"a": "a", "x": "Z", "y": "Z"}, {("a", "x"): 10, ("Z", "x"): 4}, {"y": 5})
    assert trips(found) == {("a", "x"): 10, ("y", "x"): 4}


def test_symmetric_sales_go_half_each_way():
    found = mapped({"a": "a", "b": "b"}, {("a", "b"): 10, ("b", "a"): 2}, sales="symmetric")
    assert trips(found) == {("a", "b"): 6, ("b", "a"): 6}


def test_an_unknown_zone_is_set_aside_and_named():
    found = mapped({"a": "Gent", "b": "b"}, {("Gent", "b"): 10, ("b", "Ghent"): 7})
    assert found[UnmappedSale].rows() == [("b", "Ghent", 7)]
    (message,) = found[Assumption].filter(kind="left out")["message"]
    assert "7 trips" in message and "'Ghent' (is it 'Gent'?)" in message


def test_no_demand_is_reported_as_missing():
    found = mapped({"a": "a"}, {})
    assert found[StationOd].is_empty()
    assert found[Assumption]["kind"].to_list() == ["missing"]


STATIONS, NAMES = st.sampled_from("abcde"), st.sampled_from("XYZa?")


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.dictionaries(STATIONS, st.sampled_from("XYZ"), min_size=1),
    st.dictionaries(st.tuples(NAMES, NAMES), st.integers(0, 99), min_size=1),
    st.dictionaries(STATIONS, st.integers(0, 3)),
    st.dictionaries(STATIONS, st.integers(0, 3)),
    st.sampled_from(["directed", "symmetric"]),
)
def test_every_trip_sold_is_mapped_or_set_aside(zones, sales, boardings, alightings, kind):
    found = mapped(zones, sales, boardings, alightings, sales=kind)
    total = found[StationOd]["trips"].sum() + found[UnmappedSale]["trips"].sum()
    assert total == pytest.approx(sum(sales.values()))


@needs_shared
def test_belgium_is_mapped_as_the_referee_maps_it():
    network, inputs = reference_network(), referee().Inputs(DATA / "belgium-2019")
    found = trip_matrix(network, derive_station_od(reference_tables(), Settings())[StationOd])
    order = [network.station_numbers[station] for station in inputs.stations]
    np.testing.assert_allclose(found[np.ix_(order, order)], inputs.station_od(), atol=1e-6)
