"""A feed's trips and their times, checked, with the columns of `Trip`, `TripCall` and others."""

from collections.abc import Collection

import polars as pl

from pipelines.formats.gtfs.feed import ROW, Feed
from pipelines.formats.importing.dated.options import ImportOptions
from pipelines.formats.importing.dated.routes import with_routes_chosen

RAIL_TYPES = frozenset({1, 2, 12, *range(100, 200), *range(300, 700)})
"""Metro, rail and monorail, and the extended railway, suburban, urban and underground types."""
_MODES = {
    "rail": RAIL_TYPES,
    "tram": {0, 5, *range(900, 1000)},
    "bus": {3, 11, *range(700, 900)},
    "coach": set(range(200, 300)),
    "ferry": {4, *range(1000, 1100), *range(1200, 1300)},
}
NOT_AVAILABLE = "1"
_LEAST_HEADWAY_S = 10


def read_trips(feed: Feed, options: ImportOptions, route_types: Collection[int]) -> pl.DataFrame:
    """Every trip with its route's columns. Those that are not wanted have a reason."""
    routes = _read_routes(feed, options, route_types)
    ids = ["trip_id", "route_id", "service_id"]
    trips = feed.read("trips.txt", ids, ["trip_short_name", "block_id", "shape_id"], needed=True)
    feed.require("trips.txt", trips, ids)
    unknown = trips.join(routes, on="route_id", how="anti")
    feed.refuse("trips.txt", unknown, "route_id", "{!r} is not in routes.txt.", "Add the route.")
    trips = trips.join(routes.drop(ROW), on="route_id", maintain_order="left")
    twice = trips.filter(pl.col("left_out").is_null(), ~pl.col("trip_id").is_first_distinct())
    feed.refuse("trips.txt", twice, "trip_id", "{!r} stands twice.", "Give each trip its own id.")
    # Some feeds put a category or a line in `trip_short_name`, where a train number belongs.
    name, route = pl.col("trip_short_name"), pl.col("route_name")
    has_digit = name.str.contains(r"\d")
    return trips.with_columns(
        number=pl.when(has_digit, name.ne_missing(route)).then(name),
        category=pl.coalesce(
            route.str.strip_chars_end("0123456789 ").replace("", None),
            pl.when(~has_digit).then(name),
        ),
    )


def _read_routes(feed: Feed, options: ImportOptions, route_types: Collection[int]) -> pl.DataFrame:
    names = ["route_short_name", "route_long_name", "agency_id"]
    routes = feed.read("routes.txt", ["route_id", "route_type"], names, needed=True)
    feed.require("routes.txt", routes, ["route_id", "route_type"])
    routes = feed.typed("routes.txt", routes, route_type="whole").unique("route_id", keep="first")
    others = set(routes["route_type"]) - set(route_types or RAIL_TYPES)
    short, long = (pl.col(name).fill_null("") for name in names[:2])
    line = pl.when(long.str.starts_with(short)).then(long).otherwise(short + " " + long)
    routes = routes.with_columns(
        route_name="route_short_name",
        line_id=line.str.strip_chars().replace("", None),
        left_out=pl.col("route_type").replace_strict(
            {kind: _by_mode(kind) for kind in others}, default=None, return_dtype=pl.String
        ),
    )
    return with_routes_chosen(routes, options, feed.path)


def _by_mode(route_type: int) -> str:
    mode = next((mode for mode, types in _MODES.items() if route_type in types), "other means")
    return f"by {mode} (route type {route_type})"


def read_stop_times(feed: Feed, trips: pl.DataFrame) -> pl.DataFrame:
    """The trips' rows in running order, with times in seconds."""
    name, keys = "stop_times.txt", ["trip_id", "stop_id", "stop_sequence"]
    rows = feed.read(
        name, [*keys, "arrival_time", "departure_time"], ["pickup_type", "drop_off_type"]
    )
    rows = rows.join(trips, on="trip_id", how="semi")
    feed.require(name, rows, keys)
    rows = feed.typed(name, rows, stop_sequence="whole", arrival_time="time", departure_time="time")
    return rows.sort("trip_id", "stop_sequence", ROW).select(
        ROW,
        "trip_id",
        "stop_id",
        sequence="stop_sequence",
        arrival_s="arrival_time",
        departure_s="departure_time",
        can_board=pl.col("pickup_type").ne_missing(NOT_AVAILABLE),
        can_alight=pl.col("drop_off_type").ne_missing(NOT_AVAILABLE),
    )


def read_overrides(feed: Feed, trips: pl.DataFrame) -> pl.DataFrame:
    """NMBS's extension, which names the platform of a call by service."""
    name = "stop_time_overrides.txt"
    rows = feed.read(name, ["trip_id", "stop_sequence", "service_id", "stop_id"])
    rows = feed.typed(name, rows.join(trips, on="trip_id", how="semi"), stop_sequence="whole")
    return rows.sort(ROW).rename({"stop_sequence": "sequence"})


def read_frequencies(feed: Feed, trips: pl.DataFrame) -> pl.DataFrame:
    name, columns = "frequencies.txt", ["trip_id", "start_time", "end_time", "headway_secs"]
    rows = feed.read(name, columns, ["exact_times"]).join(trips, on="trip_id", how="semi")
    feed.require(name, rows, columns)
    rows = feed.typed(name, rows, start_time="time", end_time="time", headway_secs="whole")
    never = rows.filter(pl.col("headway_secs") < _LEAST_HEADWAY_S)
    feed.refuse(name, never, "headway_secs", "No trains run {} s apart.", "Give seconds.")
    return rows.sort(ROW).select(
        "trip_id",
        start_s="start_time",
        end_s="end_time",
        headway_s="headway_secs",
        exact=pl.col("exact_times").eq_missing("1"),
    )
