import polars as pl
import pytest

from models.flows.comparison import compare
from models.flows.loads import od_times
from models.schema.flows import OdTime
from models.settings import Settings
from tests.passengers import JUNCTION, JUNCTION_TRIPS, assigned


def times(**pairs):
    """Rows of od_times from AB=(trips, minutes)."""
    rows = [("", *pair, trips, minutes, minutes, 0) for pair, (trips, minutes) in pairs.items()]
    return pl.DataFrame(rows, schema=OdTime.frame_schema(), orient="row")


def test_winners_and_losers_by_pair_and_station():
    found = compare(
        times(AB=(60, 30), AC=(30, 50), BC=(10, 20)), times(AB=(60, 20), AC=(30, 54), BC=(10, 20))
    )
    assert found.winners(5).rows() == [("A", "B", 60, 30, 20, -10, -10)]
    assert found.losers(5).rows() == [("A", "C", 30, 50, 54, 4, 2)]
    hours = dict(found.stations.select("station_id", "change_hours").iter_rows())
    assert list(hours) == ["B", "A", "C"] and list(hours.values()) == pytest.approx([-5, -4, 1])
    totals = "gain_percent", "passenger_hours_saved", "winning_trips_share", "losing_trips_share"
    assert [found.totals[name] for name in totals] == pytest.approx([480 / 35, 8, 0.6, 0.3])


def test_dropping_a_long_journey_is_no_gain():
    found = compare(times(AB=(5, 30), AC=(7, 90)), times(AB=(5, 30), AC=(7, None), AD=(2, 10)))
    totals = "gain_percent", "compared_trips", "trips_only_before", "trips_only_after"
    assert [found.totals[name] for name in totals] == [0, 5, 7, 2]


def test_a_change_of_demand_is_no_gain():
    found = compare(times(AB=(1, 30), AC=(9, 90)), times(AB=(9, 30), AC=(1, 90)))
    assert (found.totals["before_minutes"], found.totals["gain_percent"]) == (60, 0)


def test_nothing_in_common_gives_no_figures():
    found = compare(times(AB=(1, 30)), times())
    assert found.totals["gain_percent"] is None and found.stations.is_empty()


def test_a_new_direct_line_spares_its_passengers_the_transfer():
    settings, direct = Settings(delay_share=0), JUNCTION | {"L": "A 1800, B 2400-2460, D 3060"}
    found = compare(
        *(od_times(assigned(runs, JUNCTION_TRIPS, settings)) for runs in (JUNCTION, direct))
    )
    best = found.winners(1).row(0, named=True)
    assert (best["destination_station_id"], best["change_minutes"]) == ("D", pytest.approx(-19))
