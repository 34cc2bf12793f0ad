from datetime import date

import partridge
import polars as pl
import pytest

from models.problems import InputError
from models.schema.railway import NetworkCall, Station
from models.settings import Settings
from pipelines.formats.gtfs.writer import write_gtfs
from tests.feeds import TUESDAY, read_feed, runs_of
from tests.railways import railway

PLACES = {name: {"latitude": 50 + n / 10, "longitude": 4} for n, name in enumerate("ABCDE")}


def written(folder, runs, change=lambda calls: calls, gtfs=None, **overrides):
    network = railway(runs, **{"stations": PLACES} | overrides)
    settings = Settings(gtfs={"start_date": date(2026, 3, 1)} | (gtfs or {}))
    write_gtfs(network, change(network.tables[NetworkCall]), folder, settings)
    return partridge.load_feed(str(folder))


def test_an_independent_reader_finds_every_train_in_every_hour(tmp_path):
    runs = {"IC": "A 300, B ~900, C 4500", "cargo": "C 0, B 600, A 1200"}
    feed = written(tmp_path, runs, trains={"cargo": {"freight": True}})
    assert partridge.read_trip_counts_by_date(str(tmp_path))[TUESDAY] == 24
    assert set(feed.stop_times.stop_id) == set(feed.stops.stop_id) == {"A", "C"}
    ends = feed.stop_times[feed.stop_times.stop_id == "C"]
    assert list(ends.arrival_time) == [4500 + 3600 * hour for hour in range(24)]
    assert set(feed.trips.route_id) == set(feed.routes.route_id)
    assert set(feed.routes.agency_id) == set(feed.agency.agency_id)


def test_arrivals_round_up_and_departures_down_but_never_out_of_order(tmp_path):
    feed = written(tmp_path, {"L": "A 54, B 126-246, C 306-330, D 336-342, E 606"})
    times = feed.stop_times[feed.stop_times.trip_id == "L-0000"]
    assert list(times.arrival_time) == [0, 180, 300, 300, 660]
    assert list(times.departure_time) == [0, 240, 300, 300, 660]


def test_the_hours_of_service_and_the_clock_place_the_trips(tmp_path):
    gtfs = {"service_h": (6, 8), "period_start_s": 1800}
    feed = written(tmp_path, {"L": "A 6000, B 6600"}, gtfs=gtfs)
    assert list(feed.trips.trip_id) == ["L-0610", "L-0710"]


def test_the_feed_imports_as_the_timetable_that_was_written(tmp_path):
    runs = {"L": "A 0, B 600-660, C 1200", "IC": "C 1800, B ~2100, A 2400"}
    platform = pl.when(train_id="L", station_id="B").then(pl.lit("2"))
    written(tmp_path, runs, lambda calls: calls.with_columns(platform_id=platform))
    tables = read_feed(tmp_path).tables
    assert runs_of(tables) == {"L-0700": "A 0, B 10/11, C 20", "IC-0730": "C 30, ~B 35, A 40"}
    assert tables[Station].select("station_id", "min_transfer_s").rows() == [
        (s, 180) for s in "ABC"
    ]


def test_the_parts_of_a_cut_run_are_trips_that_stop_at_their_new_ends(tmp_path):
    def cut(calls):
        return calls.with_columns(
            pl.when(pl.col("station_id") != "C").then("arrival_s"),
            pl.when(pl.col("station_id") != "B").then("departure_s"),
        )

    feed = written(tmp_path, {"IC": "A 0, B ~600, C ~1200, D 1800"}, cut, {"service_h": (7, 8)})
    calls = feed.stop_times.groupby("trip_id").stop_id.sum().to_dict()
    assert calls == {"IC-0700": "AB", "IC.2-0720": "CD"}


def test_stations_without_coordinates_are_refused(tmp_path):
    with pytest.raises(InputError, match="place of every stop"):
        written(tmp_path, {"L": "A 0, B 600"}, stations={})


@pytest.mark.parametrize(
    ("gtfs", "message"),
    [
        ({"agency_timezone": "Europe/Brusels"}, "Did you mean 'Europe/Brussels'"),
        ({"agency_timezone": "europe/brussels"}, "no time zone"),
        ({"agency_timezone": "+01:00"}, "no time zone"),
        ({"agency_url": "www.example.org"}, "no full web address"),
        ({"agency_url": "https://example.org/a b"}, "no full web address"),
        ({"agency_url": "ftp://example.org"}, "no full web address"),
        ({"agency_name": " "}, "has no name"),
    ],
)
def test_an_agency_that_gtfs_does_not_allow_is_refused(tmp_path, gtfs, message):
    with pytest.raises(InputError, match=message):
        written(tmp_path, {"L": "A 0, B 600"}, gtfs=gtfs)
    assert not list(tmp_path.iterdir())


def test_a_real_time_zone_and_address_are_written_as_given(tmp_path):
    gtfs = {"agency_timezone": "US/Pacific", "agency_url": "http://a-b.example.org:80/x%20y?l=en"}
    agency = written(tmp_path, {"L": "A 0, B 600"}, gtfs=gtfs).agency.iloc[0]
    assert {name: agency[name] for name in gtfs} == gtfs
