"""From a feed's stops to stations, platforms, zones and transfer times."""

import polars as pl

from models.network.assumptions import Assumptions
from models.network.geography import great_circle_km
from models.schema.railway import Platform, Station
from pipelines.formats.gtfs.feed import ROW, Feed

SAME_STATION_KM = 0.3
MINIMUM_TIME, IN_SEAT, NOT_IN_SEAT = "2", "4", "5"
_NARROWED_BY = ("from_trip_id", "to_trip_id", "from_route_id", "to_route_id")
_PLATFORM_IN_NAME = (
    r"(?i)[\s,(-]+((platform|track|gleis|spoor|voie|binario|peron) (\d{1,2}[a-z]?|[a-z])"
    r"|(north|south|east|west|in|out)bound( platform)?)\)?$"
)
_STOP, _STATION = pl.col("stop_id"), pl.col("station_id")


def read_stops(feed: Feed, used: pl.Series, notes: Assumptions) -> pl.DataFrame:
    """Every stop with the id of its station. `used` holds the stops at which trains call."""
    optional = ["stop_name", "stop_lat", "stop_lon", "zone_id", "parent_station", "platform_code"]
    stops = feed.read("stops.txt", ["stop_id"], optional, needed=True)
    stops = feed.typed("stops.txt", stops, stop_lat="number", stop_lon="number")
    stops = stops.unique(stops.drop(ROW).columns, keep="first", maintain_order=True)
    stops = stops.with_columns(used=_STOP.is_in(used.implode()))
    twice = stops.filter("used", ~_STOP.is_first_distinct())
    feed.refuse("stops.txt", twice, "stop_id", "{!r} stands twice.", "Keep one of its rows.")
    for column, most in ("stop_lat", 90), ("stop_lon", 180):
        off = stops.filter("used", pl.col(column).abs() > most)
        feed.refuse("stops.txt", off, column, "{} is not on the globe.", "Give degrees (WGS 84).")
    # Publishers write 0, 0 for a place that they do not know.
    placed = (pl.col("stop_lat") != 0) | (pl.col("stop_lon") != 0)
    stops = stops.unique("stop_id", keep="first", maintain_order=True).with_columns(
        pl.when(placed).then(pl.col("stop_lat", "stop_lon")),
        pl.col("stop_name").str.replace(_PLATFORM_IN_NAME, ""),
    )
    namesakes = _namesakes(stops.filter("used", pl.col("parent_station").is_null()))
    message = f"Stops of one name within {SAME_STATION_KM * 1000:.0f} m are one station."
    notes.note("stops", len(namesakes), f"{message} It has the first of their ids.")
    station = pl.coalesce("parent_station", "stop_id").replace(namesakes | _plain_ids(stops))
    return stops.with_columns(station_id=station)


def _namesakes(stops: pl.DataFrame) -> dict[str, str]:
    pairs = stops.join(stops, on="stop_name").filter(
        pl.col("stop_id_right") < _STOP,
        great_circle_km(*(pl.col(f"stop_{a}{s}") for s in ("", "_right") for a in ("lat", "lon")))
        <= SAME_STATION_KM,
    )
    first: dict[str, str] = {}
    for stop_id, earlier in sorted(pairs.group_by("stop_id").agg(pl.min("stop_id_right")).rows()):
        first[stop_id] = first.get(earlier, earlier)
    return first


def _plain_ids(stops: pl.DataFrame) -> dict[str, str]:
    """NMBS and others prefix a station's usual id for its parent, as in S8841004 for 8841004."""
    parent = pl.col("parent_station")
    prefixed = parent.str.strip_suffix(_STOP).str.contains(r"^\D+$") & parent.str.ends_with(_STOP)
    plain = stops.filter(prefixed, pl.col("platform_code").is_null(), _STOP.str.contains(r"^\d{5}"))
    return dict(plain.select(parent, _STOP).rows())


def station_frame(stops: pl.DataFrame, transfer_s: dict[str, int]) -> pl.DataFrame:
    """The stations of the used stops. A parent's name and place come before its platforms'."""
    is_parent = _STOP.is_in(pl.col("parent_station").implode())
    ranked = stops.filter(pl.col("used").any().over(_STATION), pl.col("used") | is_parent).sort(
        "station_id", pl.col("parent_station").is_not_null(), "stop_id"
    )
    stations = ranked.group_by("station_id", maintain_order=True).agg(
        name=pl.col("stop_name").drop_nulls().first(),
        latitude=pl.col("stop_lat").drop_nulls().first(),
        longitude=pl.col("stop_lon").drop_nulls().first(),
        # GTFS ignores the zone of a parent, so it is the last resort.
        zone_id=pl.col("zone_id").sort_by(~pl.col("used"), "stop_id").drop_nulls().first(),
    )
    walk = _STATION.replace_strict(transfer_s, default=None, return_dtype=pl.Int64)
    return Station.frame(stations.with_columns(min_transfer_s=walk))


def platform_frame(stops: pl.DataFrame) -> pl.DataFrame:
    """The platforms that trains use. A bus bay of the same station is none of them."""
    named = stops.filter("used").select("station_id", platform_id="platform_code").drop_nulls()
    return Platform.frame(named.unique().sort("station_id", "platform_id"))


def alias_frame(stops: pl.DataFrame) -> pl.DataFrame:
    """The other stop ids of the stations in use, but for those that are a zone's id too."""
    is_zone = _STOP.is_in(pl.col("zone_id").drop_nulls().implode())
    others = stops.filter(pl.col("used").any().over(_STATION), _STOP != _STATION, ~is_zone)
    return others.select(alias="stop_id", station_id="station_id")


def read_transfers(feed: Feed) -> pl.DataFrame:
    columns = ["from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time", *_NARROWED_BY]
    transfers = feed.read("transfers.txt", [], columns)
    return feed.typed("transfers.txt", transfers, min_transfer_time="whole")


def transfer_times(
    transfers: pl.DataFrame, stops: pl.DataFrame, notes: Assumptions
) -> dict[str, int]:
    """By station, the longest of its minimum transfer times that hold for all trains."""
    served = stops.filter(pl.col("used").any().over(_STATION))
    start, end = (
        pl.col(column).replace_strict(served["stop_id"], served["station_id"], default=None)
        for column in ("from_stop_id", "to_stop_id")
    )
    kind = pl.col("transfer_type").fill_null("0")
    rail = transfers.filter(
        start.is_not_null(), end.is_not_null(), ~kind.is_in([IN_SEAT, NOT_IN_SEAT])
    )
    general = rail.filter(
        start == end,
        kind == MINIMUM_TIME,
        pl.col("min_transfer_time") >= 0,
        pl.all_horizontal(pl.col(_NARROWED_BY).is_null()),
    )
    notes.note(
        "transfers.txt",
        rail.height - general.height,
        "Only minimum times within a station are taken: not walks between stations, nor "
        "recommended, timed, forbidden or train-specific transfers.",
        "left out",
    )
    return dict(general.group_by(start).agg(pl.max("min_transfer_time")).rows())
