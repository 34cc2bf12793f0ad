import pytest

from models.flows.journeys import journeys
from models.problems import InputError
from models.settings import Settings
from tests.passengers import JUNCTION
from tests.railways import railway


def travel(origin, destination, runs=JUNCTION, **overrides):
    network = railway(runs, **overrides)
    return journeys(network, network.published, Settings(delay_share=0), origin, destination)


def test_each_journey_lists_its_trains_and_its_share():
    runs = {"IC": "A 3000, X 3300-3360, B 3600", "L": "B 300, D 900", "S": "A 4200, D 6300"}
    assert travel("A", "D", runs).rows() == [
        pytest.approx(row)
        for row in [
            (1, 1 / 3, 35, "S", "A", 600, "D", 2700, None, None),
            (2, 2 / 3, 40, "IC", "A", 3000, "B", 3600, None, None),
            (2, 2 / 3, 40, "L", "B", 3900, "D", 4500, 300, 0),
        ]
    ]


@pytest.mark.parametrize("ends", ["DA", "BA", "BB"])
def test_there_are_no_rows_without_a_route(ends):
    assert travel(*ends).is_empty()


def test_stations_are_found_by_name():
    names = {"A": {"name": "Aalst"}, "C": {"name": "Halle"}, "D": {"name": "Halle"}}
    assert travel("aalst", "C", stations=names)["train_id"].to_list() == ["IC"]
    with pytest.raises(InputError, match="Did you mean Aalst"):
        travel("Alst", "C", stations=names)
    with pytest.raises(InputError, match="their ids: C, D"):
        travel("A", "Halle", stations=names)
