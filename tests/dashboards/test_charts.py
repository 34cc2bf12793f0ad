import polars as pl

from dashboards.charts.figure import repeats
from dashboards.charts.time_distance import Diagram, Layer
from dashboards.headlines import PUNCTUALITY, TRAIN_SETS
from models.schema.railway import PlannedCall

CORRIDOR = pl.DataFrame(
    {
        "station_id": ["A", "B"],
        "position": [0, 1],
        "distance_km": [0.0, 10.0],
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


def test_an_occupation_that_begins_before_the_period_also_shows_at_its_end():
    assert list(repeats(-120, 60, 3600)) == [0, 3600]


def test_a_card_knows_which_way_is_better():
    assert (TRAIN_SETS.card(80, 82).tone, TRAIN_SETS.card(83, 82).tone) == ("good", "bad")
    assert (PUNCTUALITY.card(0.95, 0.9).tone, PUNCTUALITY.card(0.8, 0.9).tone) == ("good", "bad")
    assert TRAIN_SETS.card(82.01, 82).change == "same as published"
