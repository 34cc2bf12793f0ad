import polars as pl

from models.network.corridors import (
    calls_along,
    corridor_distances,
    ridden_corridor,
    shortest_corridor,
)
from models.network.infrastructure import railway_graph
from models.schema.railway import NetworkSection, NetworkStation

LENGTHS = {"AB": 4, "BC": 6, "BD": 5, "DC": 5, "CE": 1}
GRAPH = railway_graph(
    NetworkStation.frame({"station_id": list("ABCDEZ")}),
    NetworkSection.frame(
        {"from_station_id": a, "to_station_id": b, "length_km": km}
        for (a, b), km in LENGTHS.items()
    ),
)


def test_a_corridor_takes_the_shortest_way_and_adds_up_its_lengths():
    corridor = corridor_distances(GRAPH, shortest_corridor(GRAPH, ["A", "E"]))
    assert corridor.rows() == [("A", 0, 0), ("B", 1, 4), ("C", 2, 10), ("E", 3, 11)]


def test_a_waypoint_forces_the_longer_way():
    assert shortest_corridor(GRAPH, ["A", "D", "E"]) == list("ABDCE")


def test_a_corridor_never_visits_a_station_twice():
    assert shortest_corridor(GRAPH, ["A", "C", "D"]) == list("ABCD")
    assert shortest_corridor(GRAPH, ["B", "E", "A"]) == []


def test_unconnected_and_unknown_stations_have_no_corridor():
    assert shortest_corridor(GRAPH, ["A", "Z"]) == []
    assert shortest_corridor(GRAPH, ["A", "nowhere"]) == []
    assert corridor_distances(GRAPH, []).is_empty()


def calls_of(runs):
    """A small letter marks a call at which a cut run starts again."""
    return pl.DataFrame(
        {
            "train_id": train,
            "sequence": sequence,
            "station_id": station.upper(),
            "arrival_s": 60 * sequence if sequence and station.isupper() else None,
        }
        for train, run in runs.items()
        for sequence, station in enumerate(run)
    )


def test_a_train_that_leaves_the_corridor_or_is_cut_makes_two_stretches():
    calls = calls_of({"cut": "ECbA", "detour": "ABDCE", "touches": "DC"})
    along = calls_along(calls, corridor_distances(GRAPH, list("ABCE")))
    stretches = along.group_by("stretch", maintain_order=True).agg("station_id")
    assert ["".join(each) for each in stretches["station_id"]] == ["EC", "BA", "AB", "CE"]


def test_the_ridden_corridor_is_the_way_of_most_direct_trains_in_either_direction():
    calls = calls_of({"1": "ABCE", "2": "ABDCE", "3": "ECDBA"})
    assert ridden_corridor(calls, "E", "B") == list("ECDB")
    assert ridden_corridor(calls, "A", "Z") == []
