from itertools import combinations
from math import dist

import pytest

from models.network.infrastructure import railway_graph, station_positions
from models.schema.railway import NetworkSection, NetworkStation


def graph_of(stations, lengths, coordinates=None):
    rows = [
        {"station_id": name}
        | dict(zip(("latitude", "longitude"), (coordinates or {}).get(name, ()), strict=False))
        for name in stations
    ]
    sections = [
        {"from_station_id": a, "to_station_id": b, "length_km": km}
        for (a, b), km in lengths.items()
    ]
    return railway_graph(NetworkStation.frame(rows), NetworkSection.frame(sections))


def points_of(graph):
    return {name: (x, y) for name, x, y, _ in station_positions(graph).rows()}


def test_a_missing_length_is_the_distance_between_the_ends_or_else_the_median():
    # London to Paris is 344 km.
    coordinates = {"L": (51.507, -0.128), "P": (48.857, 2.352)}
    graph = graph_of("LPXYZ", {"LP": None, "PX": 10, "XY": 20, "YZ": None}, coordinates)
    assert graph.edges["L", "P"]["length_km"] == pytest.approx(344, rel=0.01)
    assert graph.edges["Y", "Z"] == {"length_km": 20, "assumed": True}


def test_a_line_without_coordinates_is_drawn_to_scale():
    points = points_of(graph_of("ABCD", {"AB": 3, "BC": 10, "CD": 5}))
    assert dist(points["A"], points["D"]) == pytest.approx(18)
    assert dist(points["B"], points["C"]) == pytest.approx(10)


def test_a_station_without_coordinates_lies_its_sections_length_from_its_neighbours():
    graph = graph_of("ABCD", {"AB": 27.8, "BC": 83.4, "CD": 7}, {"A": (0, 0), "C": (0, 1)})
    points = points_of(graph)
    assert dist(points["A"], points["B"]) == pytest.approx(27.8, abs=1)
    assert dist(points["C"], points["D"]) == pytest.approx(7)
    assert station_positions(graph)["located"].to_list() == [True, False, True, False]


def test_separate_parts_and_lone_stations_do_not_cover_each_other():
    points = points_of(graph_of("ABCDEZ", {"AB": 5, "CD": 5, "DE": 5}, {"A": (50, 4)}))
    assert min(dist(one, other) for one, other in combinations(points.values(), 2)) > 4
