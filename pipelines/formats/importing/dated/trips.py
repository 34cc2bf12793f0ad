"""From a day's trips and calls to runs, one for each trip that can be run."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from models.network.assumptions import Assumptions
from models.network.interpolation import interpolate_times
from pipelines.formats.importing.dated.source import Frequency, Trip
from pipelines.formats.importing.runs import DAY_S, Run, Visit

_ONE_TRAIN_S = 600
"""Trips of one number that leave a station further apart than this are different trains."""
_TRIP = pl.col("trip_id")
_FIRST = _TRIP.is_first_distinct()


def visits_by_trip(
    calls: pl.DataFrame, stations: pl.DataFrame, notes: Assumptions
) -> dict[str, tuple[Visit, ...]]:
    """The visits of each trip that can be run, from calls in order, each with its station."""
    calls = _timed(calls, stations, notes)
    halts = pl.col("stops").fill_null(True)
    stays = calls.group_by(
        pl.struct("trip_id", "station_id").rle_id().alias("stay"), maintain_order=True
    ).agg(
        pl.first("trip_id", "station_id", "arrival_s", "min_ride_s", "track"),
        pl.last("departure_s"),
        pl.col("platform_id").drop_nulls().first(),
        pl.max("min_dwell_s"),
        pl.col("stops").any(),
        (pl.col("can_board", "can_alight") & halts).any(),
    )
    message = "Consecutive calls of a trip at one station are one call."
    notes.note("repeated calls", calls.height - stays.height, message)
    dwells = pl.col("departure_s") > pl.col("arrival_s")
    stops = pl.any_horizontal("stops", "can_board", "can_alight", dwells)
    stays = stays.filter(pl.len().over(_TRIP) > 1).with_columns(stops=stops)
    visits: dict[str, list[Visit]] = {}
    # A day may have a million visits, which share their stations' ids and their times.
    shared: dict[tuple[type, Any], Any] = {}
    for trip_id, *cells in stays.select("trip_id", *Visit._fields).iter_rows():
        visit = Visit._make([shared.setdefault((type(cell), cell), cell) for cell in cells])
        visits.setdefault(trip_id, []).append(visit)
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
    unknown = {"min_dwell_s": pl.lit(0), "stops": pl.lit(True)}
    timed = interpolate_times(calls.with_columns(train_id=_TRIP, **unknown), stations)
    calls = calls.with_columns(timed["arrival_s"], timed["departure_s"])
    message = "Calls without a time were timed by distance between the calls around them."
    notes.note("blank times", blank - calls["arrival_s"].null_count(), message, "estimated")
    sound = (arrival <= departure) & (_FIRST | (departure.shift() <= arrival))
    return calls.join(calls.filter(~sound.fill_null(False)), on="trip_id", how="anti")


def trip_runs(trips: pl.DataFrame, visits: dict[str, tuple[Visit, ...]]) -> dict[str, Run]:
    """A run for each trip with visits. A number that several trains bear is no train number."""
    usable = [trip for trip in map(Trip._make, trips.iter_rows()) if trip.trip_id in visits]
    starts: dict[tuple[str | None, str | None, str], int] = {}
    shared = set()
    for trip in usable:
        first = visits[trip.trip_id][0]
        seen_s = starts.setdefault(
            (trip.agency_id, trip.number, first.station_id), first.departure_s
        )
        if abs(seen_s - first.departure_s) > _ONE_TRAIN_S:
            shared.add((trip.agency_id, trip.number))
    return {
        trip.trip_id: _run(
            trip._replace(number=None) if (trip.agency_id, trip.number) in shared else trip,
            visits[trip.trip_id],
        )
        for trip in usable
    }


def _run(trip: Trip, visits: tuple[Visit, ...]) -> Run:
    train_id = trip.train_id or trip.number or trip.trip_id
    run = Run(
        train_id=train_id,
        visits=visits,
        line_id=trip.line_id or trip.route_name or trip.route_id or train_id,
        category=trip.category,
        number=trip.number,
        block_id=trip.block_id,
        shape_id=trip.shape_id,
        freight=trip.freight,
        length_m=trip.length_m,
        seats=trip.seats,
        trip_ids=(trip.trip_id,),
    )
    return run if trip.min_turn_s is None else replace(run, min_turn_s=trip.min_turn_s)


def repetitions(run: Run, frequency: Frequency) -> Iterator[Run]:
    """The trains of a trip that runs at a frequency, whose own times only say how long it takes."""
    for start_s in range(frequency.start_s, frequency.end_s, frequency.headway_s):
        moved = run.shifted(start_s - run.start_s)
        yield replace(moved, train_id=_timed_name(moved), number=None, block_id=None)


def all_day(run: Run, start_s: int, period_s: int) -> Iterator[Run]:
    """A periodic train in each period of the day. In the one from `start_s` it keeps its name."""
    for begin_s in range(run.start_s % period_s, max(DAY_S, start_s + period_s), period_s):
        moved = run.shifted(begin_s - run.start_s)
        keeps_name = start_s <= begin_s < start_s + period_s
        yield moved if keeps_name else replace(moved, train_id=_timed_name(moved))


def _timed_name(run: Run) -> str:
    return f"{run.train_id}-{run.start_s // 3600:02}{run.start_s // 60 % 60:02}"
