"""A feed's stops, checked, with the columns of `Stop`."""

import polars as pl

from models.network.assumptions import Assumptions
from models.network.geography import great_circle_km
from models.wording import listing
from pipelines.formats.gtfs.feed import ROW, Feed

_WIDEST_STATION_KM = 1.0
_STOP, _PARENT = pl.col("stop_id"), pl.col("parent_id")
_COLUMNS = {
    "stop_name": "name",
    "stop_lat": "latitude",
    "stop_lon": "longitude",
    "zone_id": "zone_id",
    "parent_station": "parent_id",
    "platform_code": "platform_id",
}


def read_stops(feed: Feed, used: pl.Series, notes: Assumptions) -> pl.DataFrame:
    """Every stop, once. `used` holds the stops at which trains call."""
    stops = feed.read("stops.txt", ["stop_id"], list(_COLUMNS), needed=True)
    stops = feed.typed("stops.txt", stops, stop_lat="number", stop_lon="number")
    stops = stops.unique(stops.drop(ROW).columns, keep="first", maintain_order=True)
    stops = stops.with_columns(used=_STOP.is_in(used.implode()))
    twice = stops.filter("used", ~_STOP.is_first_distinct())
    feed.refuse("stops.txt", twice, "stop_id", "{!r} stands twice.", "Keep one of its rows.")
    for column, most in ("stop_lat", 90), ("stop_lon", 180):
        off = stops.filter("used", pl.col(column).abs() > most)
        feed.refuse("stops.txt", off, column, "{} is not on the globe.", "Give degrees (WGS 84).")
    stops = stops.unique("stop_id", keep="first", maintain_order=True).rename(_COLUMNS)
    stops = _without_false_parents(stops, notes)
    plain = pl.coalesce(_PARENT, _STOP).replace_strict(
        _plain_ids(stops), default=None, return_dtype=pl.String
    )
    return stops.with_columns(station_id=plain)


def _without_false_parents(stops: pl.DataFrame, notes: Assumptions) -> pl.DataFrame:
    """Some feeds write 0 or NULL for no parent. Others just lack the rows of true parents."""
    placed = (pl.col("latitude") != 0) | (pl.col("longitude") != 0)
    places = [pl.when(placed).then(name) for name in ("latitude", "longitude")]
    width_km = great_circle_km(*(p.min() for p in places), *(p.max() for p in places))
    orphans = stops.filter(_PARENT.is_not_null(), ~_PARENT.is_in(_STOP.implode()))
    families = orphans.group_by(_PARENT).agg(
        pl.col("used").any(), width_km=width_km, names=pl.col("name").n_unique()
    )
    scattered = (pl.col("width_km") > _WIDEST_STATION_KM).fill_null(pl.col("names") > 1)
    false = families.filter("used", scattered)["parent_id"].sort()
    is_false = _PARENT.is_in(false.implode())
    message = (
        f"Stops far apart share a parent_station that stops.txt lacks: {listing(false)}. They "
        "are read as having none."
    )
    notes.note("parent_station", stops.filter("used", is_false).height, message, "left out")
    return stops.with_columns(pl.when(~is_false, _PARENT != _STOP).then(_PARENT))


def _plain_ids(stops: pl.DataFrame) -> dict[str, str]:
    """NMBS and others prefix a station's usual id for its parent, as in S8841004 for 8841004."""
    prefixed = _PARENT.str.strip_suffix(_STOP).str.contains(r"^\D+$") & _PARENT.str.ends_with(_STOP)
    plain = stops.filter(prefixed, pl.col("platform_id").is_null(), _STOP.str.contains(r"^\d{5}"))
    return dict(plain.select(_PARENT, _STOP).rows())
