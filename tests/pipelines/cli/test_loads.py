import json

import pytest

from tests.workspaces import SMALL_RAILWAY, planned, railtakt, small_workspace, write_scenario

# The local train leaves from E, a walk from B.
WITH_A_WALK_AND_SEATS = {
    "stations.csv": SMALL_RAILWAY["stations.csv"] + "E,4\n",
    "calls.csv": SMALL_RAILWAY["calls.csv"].replace("L1,1,B", "L1,1,E"),
    "ticket_sales.csv": SMALL_RAILWAY["ticket_sales.csv"] + "A,E,10\n",
    "walks.csv": "from_station_id,to_station_id,walk_s\nB,E,120\n",
    "trains.csv": "train_id,seats,standing_places\nIC1,60,10\nIC2,60,10\nL1,,\n",
    "train_counts.csv": "train_id,station_id,passengers\nIC1,A,100\n",
    "scenario.toml": "timetabling.iterations = 2\ndemand = {days = 1, period_share_of_day = 0.5}\n",
}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    workspace = small_workspace(tmp_path_factory.mktemp("loads"))
    write_scenario(workspace.inputs / "base", WITH_A_WALK_AND_SEATS)
    planned(workspace, "base", simulation={"runs": 2})
    return workspace


def test_the_fullest_trains_come_first(workspace):
    rides = json.loads(railtakt(workspace, "loads", "--json").stdout)
    found = [(ride["train_id"], ride["passengers_per_train"]) for ride in rides]
    assert found == [("IC1", 80), ("IC2", 40), ("L1", 25)]


def test_a_run_is_shown_beside_its_seats_and_counts(workspace):
    text = railtakt(workspace, "loads", "IC1", "--timetable", "published").output
    assert text.splitlines()[2].split() == ["IC1", "A", "B", "80", "100", "60", "133", "20", "10"]
    assert "stand for 200 minutes" in text and "1 train has more" in text and "80% of" in text


def test_an_unknown_train_is_bad_input(workspace):
    result = railtakt(workspace, "loads", "IC11")
    assert result.exit_code == 2 and "Did you mean 'IC1'" in result.output


def test_a_journey_ends_on_foot(workspace):
    text = railtakt(workspace, "journeys", "A", "E", "--timetable", "published").output
    assert text.splitlines()[-1].split() == ["on", "foot", "B", "00:10", "E", "00:12"]
