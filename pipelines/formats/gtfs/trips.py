"""The rail trips of a feed, and their runs on one date."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from models.network.assumptions import Assumptions
from models.network.interpolation import interpolate_times
from models.problems import nearest_names
from pipelines.formats.gtfs.feed import ROW, Feed
from pipelines.formats.importing.runs import DAY_S, Run, Visit

RAIL_TYPES = frozenset({1, 2, 12, *range(100, 200), *range(300, 700)})
"""Metro, rail and monorail, and the extended railway, suburban, urban and underground types."""
_OTHER_MODES = {
    "tram": {0, 5, *range(900, 1000)},
    "bus": {3, 11, *range(700, 900)},
    "coach": set(range(200, 300)),
    "ferry": {4, *range(1000, 1100), *range(1200, 1300)},
}
NOT_AVAILABLE = "1"
_LEAST_HEADWAY_S = 10
_ONE_TRAIN_S = 600
"""Trips of one name that leave a station further apart than this are different trains."""
_TRIP = pl.col("trip_id")
_FIRST, _LAST = _TRIP.is_first_distinct(), _TRIP.is_last_distinct()


def read_trips(
    feed: Feed, route_types: Collection[int], agencies: Collection[str], lines: Collection[str]
) -> pl.DataFrame:
    """Every trip with its route's columns, and whether it is `wanted`."""
    names = ["route_short_name", "route_long_name", "agency_id"]
    routes = feed.read("routes.txt", ["route_id", "route_type"], names, needed=True)
    feed.require("routes.txt", routes, ["route_id", "route_type"])
    routes = feed.typed("routes.txt", routes, route_type="whole").unique("route_id", keep="first")
    wanted = pl.col("route_type").is_in(list(route_types or RAIL_TYPES))
    for option, chosen, columns in (
        ("--agency", agencies, ["agency_id"]),
        ("--route", lines, ["route_id", "route_short_name"]),
    ):
        if chosen:
            _check_known(feed, option, chosen, {n for c in columns for n in routes[c].drop_nulls()})
            wanted &= pl.any_horizontal(pl.col(columns).is_in(list(chosen))).fill_null(False)
    ids = ["trip_id", "route_id", "service_id"]
    trips = feed.read("trips.txt", ids, ["trip_short_name", "block_id", "shape_id"], needed=True)
    feed.require("trips.txt", trips, ids)
    unknown = trips.join(routes, on="route_id", how="anti")
    feed.refuse("trips.txt", unknown, "route_id", "{!r} is not in routes.txt.", "Add the route.")
    trips = trips.join(routes.drop(ROW), on="route_id", maintain_order="left")
    trips = trips.with_columns(wanted=wanted)
    twice = trips.filter("wanted", ~_FIRST)
    feed.refuse("trips.txt", twice, "trip_id", "{!r} stands twice.", "Give each trip its own id.")
    return trips


def _check_known(feed: Feed, option: str, chosen: Collection[str], known: set[str]) -> None:
    for name in set(chosen) - known:
        likely = nearest_names(name, known) or sorted(known)[:10]
        raise feed.error(f"No route matches {option} {name}.", f"Try one of: {', '.join(likely)}.")


def count_by_mode(trips: pl.DataFrame) -> str:
    """Such as `12 by bus (route type 3), 1 by ferry (route type 4)`."""
    counts = []
    for route_type, count in sorted(Counter(trips["route_type"]).items()):
        modes = _OTHER_MODES | {"rail": RAIL_TYPES}
        mode = next((mode for mode, types in modes.items() if route_type in types), "other means")
        counts.append(f"{count:,} by {mode} (route type {route_type})")
    return ", ".join(counts)


def read_stop_times(feed: Feed, trips: pl.DataFrame) -> pl.DataFrame:
    """The trips' rows in running order, with times in seconds."""
    name, keys = "stop_times.txt", ["trip_id", "stop_id", "stop_sequence"]
    rows = feed.read(
        name, [*keys, "arrival_time", "departure_time"], ["pickup_type", "drop_off_type"]
    )
    rows = rows.join(trips, on="trip_id", how="semi")
    feed.require(name, rows, keys)
    rows = feed.typed(name, rows, stop_sequence="whole", arrival_time="time", departure_time="time")
    rows = rows.rename({"arrival_time": "arrival_s", "departure_time": "departure_s"})
    return rows.sort("trip_id", "stop_sequence", ROW)


def read_overrides(feed: Feed, trips: pl.DataFrame) -> pl.DataFrame:
    """NMBS's extension, which names the platform of a call by service."""
    name = "stop_time_overrides.txt"
    rows = feed.read(name, ["trip_id", "stop_sequence", "service_id", "stop_id"])
    return feed.typed(name, rows.join(trips, on="trip_id", how="semi"), stop_sequence="whole")


def read_frequencies(feed: Feed, trips: pl.DataFrame) -> pl.DataFrame:
    name, columns = "frequencies.txt", ["trip_id", "start_time", "end_time", "headway_secs"]
    rows = feed.read(name, columns, ["exact_times"]).join(trips, on="trip_id", how="semi")
    feed.require(name, rows, columns)
    rows = feed.typed(name, rows, start_time="time", end_time="time", headway_secs="whole")
    never = rows.filter(pl.col("headway_secs") < _LEAST_HEADWAY_S)
    feed.refuse(name, never, "headway_secs", "No trains run {} s apart.", "Give seconds.")
    return rows


def visits_by_trip(
    calls: pl.DataFrame, stations: pl.DataFrame, notes: Assumptions
) -> dict[str, tuple[Visit, ...]]:
    """The visits of each trip that can be run, from stop times with stations and platforms."""
    calls = _timed(calls, stations, notes)
    board, alight = (pl.col(c).ne_missing(NOT_AVAILABLE) for c in ("pickup_type", "drop_off_type"))
    stays = calls.group_by(
        pl.struct("trip_id", "station_id").rle_id().alias("stay"), maintain_order=True
    ).agg(
        pl.first("trip_id", "station_id", "arrival_s"),
        pl.last("departure_s"),
        pl.col("platform_id").drop_nulls().first(),
        can_board=board.any(),
        can_alight=alight.any(),
    )
    message = "Consecutive calls of a trip at one station are one call."
    notes.note("repeated calls", calls.height - stays.height, message)
    dwells = pl.col("departure_s") > pl.col("arrival_s")
    stops = pl.col("can_board") | pl.col("can_alight") | dwells
    stays = stays.filter(pl.len().over(_TRIP) > 1).with_columns(stops=stops, min_dwell_s=None)
    visits: dict[str, list[Visit]] = {}
    for trip_id, *visit in stays.select("trip_id", *Visit._fields).iter_rows():
        visits.setdefault(trip_id, []).append(Visit(*visit))
    return {trip_id: tuple(run) for trip_id, run in visits.items()}


def _timed(calls: pl.DataFrame, stations: pl.DataFrame, notes: Assumptions) -> pl.DataFrame:
    """Both times of every call, without the trips whose times fall or have an open end."""
    arrival, departure = pl.col("arrival_s"), pl.col("departure_s")
    calls = calls.with_columns(arrival.fill_null(departure), departure.fill_null(arrival))
    before = departure.forward_fill().shift().over(_TRIP)
    overnight = [
        (a - b > DAY_S / 2).fill_null(False) for a, b in ((before, arrival), (arrival, departure))
    ]
    calls = calls.with_columns(on_ride=overnight[0], in_dwell=overnight[1])
    days = (pl.col("on_ride").cast(int) + pl.col("in_dwell")).cum_sum().over(_TRIP)
    message = "Times that start again from 00:00 within a trip are on the next day."
    notes.note("midnight", calls.filter(days > 0)["trip_id"].n_unique(), message)
    calls = calls.with_columns(
        arrival + (days - pl.col("in_dwell")) * DAY_S, departure + days * DAY_S
    )
    blank = calls["arrival_s"].null_count()
    unknown = {"min_ride_s": None, "min_dwell_s": 0, "stops": True}
    calls = interpolate_times(calls.with_columns(train_id=_TRIP, **unknown), stations)
    message = "Calls without a time were timed by distance between the calls around them."
    notes.note("blank times", blank - calls["arrival_s"].null_count(), message, "estimated")
    sound = (arrival <= departure) & (_FIRST | (departure.shift() <= arrival))
    return calls.join(calls.filter(~sound.fill_null(False)), on="trip_id", how="anti")


def trip_runs(trips: pl.DataFrame, visits: dict[str, tuple[Visit, ...]]) -> dict[str, Run]:
    """A run for each trip with visits, named by its train number or else its trip id."""
    rows = [trip for trip in trips.iter_rows(named=True) if trip["trip_id"] in visits]
    starts: dict[tuple[str, str], dict[str, int]] = {}
    shared = set()
    for trip in rows:
        name, first = (trip["agency_id"], trip["trip_short_name"]), visits[trip["trip_id"]][0]
        seen_s = starts.setdefault(name, {}).setdefault(first.station_id, first.departure_s)
        if abs(seen_s - first.departure_s) > _ONE_TRAIN_S:
            shared.add(name)
    return {
        trip["trip_id"]: _run(
            trip, visits[trip["trip_id"]], (trip["agency_id"], trip["trip_short_name"]) in shared
        )
        for trip in rows
    }


def _run(trip: dict[str, Any], visits: tuple[Visit, ...], name_is_shared: bool) -> Run:
    """Some feeds put a category or a line in `trip_short_name`, where a train number belongs."""
    name, short, long = (
        trip[column] or "" for column in ("trip_short_name", "route_short_name", "route_long_name")
    )
    has_digit = any(map(str.isdigit, name))
    number = name if has_digit and not name_is_shared and name != short else None
    return Run(
        train_id=number or trip["trip_id"],
        visits=visits,
        line_id=(long if long.startswith(short) else f"{short} {long}").strip() or trip["route_id"],
        category=short.rstrip("0123456789 ") or (None if has_digit else name or None),
        number=number,
        block_id=trip["block_id"],
        shape_id=trip["shape_id"],
    )


def repetitions(run: Run, frequencies: pl.DataFrame) -> Iterator[Run]:
    """The trains of a trip in frequencies.txt, whose own times only say how long it takes."""
    for first_s, end_s, headway_s in frequencies["start_time", "end_time", "headway_secs"].rows():
        for start_s in range(first_s, end_s, headway_s):
            name = f"{run.train_id}-{start_s // 3600:02}{start_s // 60 % 60:02}"
            moved = run.shifted(start_s - run.start_s)
            yield replace(moved, train_id=name, number=None, block_id=None)
