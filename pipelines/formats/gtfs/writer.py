"""A periodic timetable as a GTFS feed that runs it all day, every day.

The feed is for passengers: it leaves out freight trains and the calls at which nobody may board or
alight, and its times are whole minutes.
"""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from zoneinfo import available_timezones

import polars as pl

from models.network.network import Network
from models.problems import InputError, Problem, suggestion
from models.schema.railway import NetworkCall, NetworkStation, NetworkTrain
from models.settings import Settings
from models.settings.gtfs import GtfsSettings
from models.wording import counted
from pipelines.formats.gtfs.transfers import MINIMUM_TIME
from pipelines.formats.importing.dated.calendar import WEEKDAYS
from pipelines.formats.importing.runs import distinct_ids
from pipelines.formats.running import as_run

_AGENCY, _SERVICE = "1", "daily"
_TRAIN, _STATION = pl.col("train_id"), pl.col("station_id")
_URL = re.compile(
    r"https?://([a-z0-9]([a-z0-9-]*[a-z0-9])?\.)+[a-z][a-z0-9-]+(:[0-9]{1,5})?"
    r"([/?#]([\w.~!$&'()*+,;=:@/?#-]|%[0-9a-f]{2})*)?",
    re.ASCII | re.IGNORECASE,
)
"""GTFS asks for a full web address, in which special characters are escaped."""
_NO_PLACE = {"localtime", "Factory"}
"""Files among a system's time zones that name none."""


def write_gtfs(
    network: Network, calls: pl.DataFrame, folder: Path, settings: Settings
) -> list[Path]:
    """Write the feed's text files into the folder."""
    if problems := list(_agency_problems(settings.gtfs)):
        raise InputError(*problems)
    network, _ = as_run(network, calls)
    served = _served_calls(network)
    stations = _located(network.tables[NetworkStation].join(served, on="station_id", how="semi"))
    places = _places(served, stations)
    trains = network.tables[NetworkTrain].join(served, on="train_id", how="semi")
    named = places.join(stations.select("station_id", "name"), on="station_id")
    served = served.join(
        named, ["station_id", "platform_id"], nulls_equal=True, maintain_order="left"
    )
    trips = _trips(served, trains, settings)
    files = {
        "agency": _agency(settings.gtfs),
        "calendar": _calendar(settings.gtfs),
        "stops": _stops(stations, places),
        "routes": _routes(trains.join(trips, on="train_id", how="semi"), settings.gtfs),
        "trips": trips.select("route_id", "service_id", "trip_id", "trip_headsign"),
        "stop_times": _stop_times(served, trips),
        "transfers": _transfers(stations),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in files.items():
        one_line = pl.col(pl.String).str.replace_all(r"[\t\r\n]+", " ")
        frame.with_columns(one_line).write_csv(folder / f"{name}.txt", date_format="%Y%m%d")
    return [folder / f"{name}.txt" for name in files]


def _served_calls(network: Network) -> pl.DataFrame:
    """Nobody is told of a departure later, or an arrival earlier, than planned.

    One exception keeps the times in order: an arrival is never after its own departure.
    """
    calls = network.tables[NetworkCall].with_columns(
        boards=pl.Series(network.calls.boards), alights=pl.Series(network.calls.alights)
    )
    calls = calls.filter(pl.col("boards") | pl.col("alights")).filter(pl.len().over(_TRAIN) > 1)
    if calls.is_empty():
        raise InputError(Problem("No train carries passengers.", "Export another --format."))
    up, down = -(-pl.col("arrival_s") // 60) * 60, pl.col("departure_s") // 60 * 60
    first, last = _TRAIN.is_first_distinct(), _TRAIN.is_last_distinct()
    return calls.with_columns(
        arrival_s=pl.when(first)
        .then(down)
        .when(last)
        .then(up)
        .otherwise(pl.min_horizontal(up, down)),
        departure_s=pl.when(last).then(up).otherwise(down),
    )


def _located(stations: pl.DataFrame) -> pl.DataFrame:
    unplaced = stations.filter(pl.col("latitude").is_null() | pl.col("longitude").is_null())
    if unplaced.height:
        lacking = counted(unplaced.height, "station has", "stations have")
        message = (
            f"GTFS requires the place of every stop, and {lacking} none, "
            f"such as {unplaced['station_id'][0]!r}."
        )
        cure = "Give their latitude and longitude, and run the scenario again."
        raise InputError(Problem(message, cure, table="stations", column="latitude"))
    return stations


def _places(served: pl.DataFrame, stations: pl.DataFrame) -> pl.DataFrame:
    """The stops at which trips call. A station whose platforms are known becomes their parent."""
    places = served.select("station_id", "platform_id").unique().sort("station_id", "platform_id")
    is_child = pl.col("platform_id").is_not_null().any().over(_STATION)
    children = places.filter(is_child)
    wanted = children.select(_STATION + "_" + pl.col("platform_id").fill_null("any")).to_series()
    ids = list(distinct_ids([*stations["station_id"], *wanted]))[stations.height :]
    return pl.concat(
        [
            children.with_columns(stop_id=pl.Series(ids, dtype=pl.String), parent_station=_STATION),
            places.filter(~is_child).with_columns(stop_id=_STATION),
        ],
        how="diagonal",
    )


def _stops(stations: pl.DataFrame, places: pl.DataFrame) -> pl.DataFrame:
    parents = places.select(station_id="parent_station").drop_nulls().unique()
    stops = pl.concat(
        [
            parents.with_columns(stop_id=_STATION, location_type=1),
            places.with_columns(location_type=0),
        ],
        how="diagonal",
    )
    return (
        stops.join(stations, on="station_id")
        .sort("station_id", "stop_id")
        .select(
            "stop_id",
            stop_name="name",
            stop_lat="latitude",
            stop_lon="longitude",
            zone_id="zone_id",
            location_type="location_type",
            parent_station="parent_station",
            platform_code="platform_id",
        )
    )


def _trips(served: pl.DataFrame, trains: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """A trip for each period in which a train starts within the hours of service."""
    opens_s, closes_s = (round(hours * 3600) for hours in settings.gtfs.service_h)
    leaves_s = pl.col("leaves_s")
    earliest_s = (leaves_s + settings.gtfs.period_start_s - opens_s) % settings.period_s + opens_s
    trips = (
        served.group_by("train_id")
        .agg(leaves_s=pl.first("departure_s"), trip_headsign=pl.last("name"))
        .join(trains, on="train_id")
        .with_columns(start_s=pl.int_ranges(earliest_s, closes_s, settings.period_s))
        .explode("start_s")
        .drop_nulls("start_s")
        .sort("start_s", "train_id")
    )
    if trips.is_empty():
        message = "No train starts within the hours of service."
        raise InputError(Problem(message, "Widen `service_h` under [gtfs] in scenario.toml."))
    return trips.with_columns(
        route_id="line_id",
        service_id=pl.lit(_SERVICE),
        trip_id=_TRAIN + "-" + _clock(pl.col("start_s")).str.replace_all(":", "").str.head(-2),
        shift_s=pl.col("start_s") - leaves_s,
    )


def _stop_times(served: pl.DataFrame, trips: pl.DataFrame) -> pl.DataFrame:
    return (
        trips.select("trip_id", "train_id", "start_s", "shift_s")
        .join(served, on="train_id")
        .sort("start_s", "trip_id", "sequence")
        .select(
            "trip_id",
            arrival_time=_clock(pl.col("arrival_s") + pl.col("shift_s")),
            departure_time=_clock(pl.col("departure_s") + pl.col("shift_s")),
            stop_id="stop_id",
            stop_sequence=pl.int_range(1, pl.len() + 1).over("trip_id"),
            pickup_type=(~pl.col("boards")).cast(int),
            drop_off_type=(~pl.col("alights")).cast(int),
        )
    )


def _routes(trains: pl.DataFrame, gtfs: GtfsSettings) -> pl.DataFrame:
    line, category = pl.col("line_id"), pl.col("category")
    return trains.unique("line_id", keep="first", maintain_order=True).select(
        route_id=line,
        agency_id=pl.lit(_AGENCY),
        route_short_name=pl.when(category != line).then(category),
        route_long_name=line,
        route_type=gtfs.route_type,
    )


def _transfers(stations: pl.DataFrame) -> pl.DataFrame:
    return stations.select(
        from_stop_id=_STATION,
        to_stop_id=_STATION,
        transfer_type=pl.lit(MINIMUM_TIME),
        min_transfer_time="min_transfer_s",
    )


def _agency_problems(gtfs: GtfsSettings) -> Iterator[Problem]:
    """Only the export minds these values, so a scenario with wrong ones can still be planned."""
    where, zones = "under [gtfs], and run the scenario again.", available_timezones() - _NO_PLACE
    if gtfs.agency_timezone not in zones:
        yield Problem(
            f"{gtfs.agency_timezone!r} is no time zone of the tz database, which GTFS requires.",
            suggestion(gtfs.agency_timezone, sorted(zones))
            + f"Set `agency_timezone` to a name such as Europe/Brussels {where}",
            file="scenario.toml",
        )
    if not _URL.fullmatch(gtfs.agency_url):
        yield Problem(
            f"{gtfs.agency_url!r} is no full web address, which GTFS requires.",
            f"Set `agency_url` to one such as https://example.org, in plain ASCII, {where}",
            file="scenario.toml",
        )
    if not gtfs.agency_name.strip():
        yield Problem("The agency has no name.", f"Set `agency_name` {where}", file="scenario.toml")


def _agency(gtfs: GtfsSettings) -> pl.DataFrame:
    about = gtfs.model_dump(include={"agency_name", "agency_url", "agency_timezone"})
    return pl.DataFrame([{"agency_id": _AGENCY} | about])


def _calendar(gtfs: GtfsSettings) -> pl.DataFrame:
    start = gtfs.start_date or date.today()
    dates = {"start_date": start, "end_date": start + timedelta(days=gtfs.days - 1)}
    return pl.DataFrame([{"service_id": _SERVICE} | dict.fromkeys(WEEKDAYS, 1) | dates])


def _clock(seconds: pl.Expr) -> pl.Expr:
    parts = seconds // 3600, seconds // 60 % 60, seconds % 60
    return pl.concat_str((part.cast(pl.String).str.zfill(2) for part in parts), separator=":")
