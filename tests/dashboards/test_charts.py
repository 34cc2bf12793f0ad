from itertools import pairwise

import networkx as nx
import polars as pl

from dashboards.charts.figure import repeats
from dashboards.charts.map_layout import place_names, strokes
from dashboards.charts.maps import NetworkMap
from dashboards.charts.time_distance import Diagram, Layer, with_room_for_trains
from models.schema.railway import PlannedCall

CORRIDOR = pl.DataFrame(
    {
        "station_id": ["A", "B"],
        "position": [0, 1],
        "distance_km": [0.0, 10.0],
        "drawn_km": [0.0, 10.0],
        "name": ["A", "B"],
        "importance": [1, 0],
    }
)
THERE_AND_BACK = PlannedCall.frame(
    {
        "train_id": ["there", "there", "back", "back"],
        "sequence": [1, 2, 1, 2],
        "station_id": ["A", "B", "B", "A"],
        "arrival_s": [None, 7500, None, 700],
        "departure_s": [6900, None, 100, None],
    }
)


def times_drawn(direction):
    diagram = Diagram(CORRIDOR, 3600, direction)
    diagram.add_trains(Layer("Trains", THERE_AND_BACK, "blue"))
    return [time for time in diagram.figure().data[0].x if time is not None]


def test_a_ride_over_the_end_of_a_later_period_is_drawn_at_both_edges():
    assert times_drawn(direction=1) == [-300, 300, 3300, 3900]


def test_a_direction_keeps_only_its_own_trains():
    assert times_drawn(direction=-1) == [100, 700]
    assert len(times_drawn(direction=0)) == 6


def test_only_a_section_that_is_short_and_busy_is_stretched():
    corridor = pl.DataFrame(
        {"station_id": list("ABCD"), "position": range(4), "distance_km": [0.0, 1.0, 99.0, 100.0]}
    )
    runs = ["ABCD", "DCBA", *["CD", "DC"] * 15]
    calls = PlannedCall.frame(
        {"train_id": str(train), "sequence": place, "station_id": station, "arrival_s": place}
        for train, run in enumerate(runs)
        for place, station in enumerate(run)
    )
    assert with_room_for_trains(corridor, calls)["drawn_km"].to_list() == [0, 1, 99, 109]


def test_an_occupation_that_begins_before_the_period_also_shows_at_its_end():
    assert list(repeats(-120, 60, 3600)) == [0, 3600]


def test_strokes_cover_each_section_once_and_a_plain_line_in_one():
    grid = nx.grid_2d_graph(4, 5)
    drawn = [sorted(ends) for stroke in strokes(grid.edges) for ends in pairwise(stroke)]
    assert sorted(drawn) == sorted(map(sorted, grid.edges))
    assert list(strokes(["AB", "BC", "CD"])) == [["A", "B", "C", "D"]]


def test_a_name_takes_the_side_where_it_hides_no_other_station():
    stations = [("A", "Main station", 0, 0), ("B", "Neighbour", 50, 10)]
    assert place_names(stations) == {"A": "bottom left", "B": "top right"}


def test_a_name_gives_way_to_a_more_important_one():
    stations = [("A", "Main", 0, 0), ("B", "On top of it", 2, 2), ("C", "Beside", -30, 0)]
    assert place_names(stations) == {"A": "top right", "C": "bottom left"}


def test_a_map_opens_on_the_whole_network_and_names_its_far_end():
    ids = [str(number) for number in range(200)]
    stations = pl.DataFrame(
        {"station_id": ids, "name": ids, "located": True}
        | {"x_km": [float(x) for x in range(200)], "y_km": [0.0] * 199 + [300.0]}
    )
    drawn = NetworkMap(stations, pairwise(ids)).flows([("0", "1", 10.0)])
    assert max(drawn.layout.yaxis.autorangeoptions.include) > 300
    assert any("199" in (trace.text or ()) for trace in drawn.data)
