"""What transfers.txt says of through trains, and of the time to change."""

import polars as pl

from models.network.assumptions import Assumptions
from pipelines.formats.gtfs.feed import Feed

RECOMMENDED, TIMED, MINIMUM_TIME, IN_SEAT, NOT_IN_SEAT = "0", "1", "2", "4", "5"
_TRIPS = ("from_trip_id", "to_trip_id")
_NARROWED_BY = (*_TRIPS, "from_route_id", "to_route_id")


def read_transfers(
    feed: Feed, stops: pl.DataFrame, used: pl.Series, notes: Assumptions
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows of `Link` and of `Transfer`. `used` holds the stops at which trains call."""
    columns = ["from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time", *_NARROWED_BY]
    rows = feed.read("transfers.txt", [], columns)
    rows = feed.typed("transfers.txt", rows, min_transfer_time="whole")
    kind, time_s = pl.col("transfer_type").fill_null(RECOMMENDED), pl.col("min_transfer_time")
    is_link = kind.is_in([IN_SEAT, NOT_IN_SEAT])
    links = rows.filter(is_link).drop_nulls(_TRIPS).with_columns(stay_seated=kind == IN_SEAT)

    parents = stops.filter(pl.col("stop_id").is_in(used.implode()))["parent_id"]
    ends = pl.col("from_stop_id", "to_stop_id").is_in(pl.concat([used, parents]).implode())
    rail = rows.filter(~is_link, pl.all_horizontal(ends))
    station = stops.select(pl.coalesce("parent_id", "name", "stop_id")).to_series()
    start, end = (
        pl.col(name).replace_strict(stops["stop_id"], station, default=None) for name in columns[:2]
    )
    # A transfer for certain trains is not the station's time, but does show that there is a walk.
    general = rail.filter(
        kind.is_in([RECOMMENDED, TIMED, MINIMUM_TIME]),
        pl.all_horizontal(pl.col(_NARROWED_BY).is_null()) | (start != end),
    )
    message = "Forbidden transfers, and those within a station for certain trains or routes only."
    notes.note("transfers.txt", rail.height - general.height, message, "left out")
    least_s = pl.when(kind == MINIMUM_TIME, time_s >= 0).then(time_s)
    return links, general.with_columns(min_transfer_s=least_s)
