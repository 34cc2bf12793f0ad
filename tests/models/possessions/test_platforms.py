"""Times under possessions that leave every call a platform."""

import polars as pl
import pytest

from models.schema.platforming import PlatformAssignment
from models.schema.possessions import AdjustedCall, Possession, TrainChange
from models.schema.railway import NetworkCall, PlannedCall
from models.schema.reports import SolverRun
from models.schema.tables import Tables
from tests.models.possessions.cases import adjusted, closing, delays, figure
from tests.stations import around_s

COLUMNS = "train_id", "sequence", "station_id", "platform_id", "occupation_id"


def closed(tables, closure):
    return tables | Tables({PlannedCall: tables[NetworkCall], Possession: [closure]})


def assert_platformed_and_proven(results):
    assert figure(results, "unplatformed_calls") == 0
    assert figure(results, "train_minutes_kept") == 1
    assert results[SolverRun]["status"].item() == "optimal"


def test_three_long_stands_that_fit_two_tracks_by_count_are_made_to_fit_two_platforms():
    """Each overlaps the next, round the hour. The mildest overlap, B with C, is of 30 s."""
    runs = {
        "A": "W 0, S 300-1560, E 1800",
        "B": "W 1200, S 1500-2670, E 3000",
        "C": "W 2400, S 2700-3990, E 4200",
    }
    tables = around_s(runs, platforms=3, stations={"S": {"tracks": 3}})
    results = adjusted(closed(tables, closing("S", 1)))
    assert_platformed_and_proven(results)
    assert [max(delays(results, train)) for train in "ABC"] == [0, 0, 30]
    assert results[TrainChange].select("train_id", "possession_id").rows() == [("C", "S")]


@pytest.fixture
def flyover_closed():
    """Only platform 3 can be reached from V without crossing the line from W."""
    routes = {f"{end}-{n}": "throat" for end in "VW" for n in (1, 2)} | {"V-3": "flyover"}
    runs = {"A": "W 0, S 600-660, E 1200", "B": "V 0, S 612-672, F 1200"}
    tables = around_s(runs, platforms=3, routes=routes)
    return closed(tables, closing("S", platform_id="3"))


def test_a_train_waits_for_the_route_that_a_closed_platform_makes_it_share(flyover_closed):
    results = adjusted(flyover_closed)
    assert_platformed_and_proven(results)
    assert (max(delays(results, "A")), max(delays(results, "B"))) == (0, 69)


def test_no_train_waits_for_one_that_has_no_platform_in_the_base_timetable(flyover_closed):
    base = flyover_closed[NetworkCall].with_columns(
        platform_id=pl.when(train_id="A").then(pl.lit("1")), occupation_id=1
    )
    assignments = Tables({PlatformAssignment: PlatformAssignment.frame(base.select(COLUMNS))})
    results = adjusted(flyover_closed | assignments)
    assert results[AdjustedCall]["arrival_delay_s"].max() == 0
    assert figure(results, "unplatformed_calls") == 1
