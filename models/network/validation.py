"""What makes a railway impossible to plan, beyond what the tables' declarations rule out.

A published timetable that merely breaks rules is no problem: it is reported, and planned.
"""

from collections.abc import Iterator
from typing import Any

import polars as pl

from models.faults import faults, numbered, suggestion
from models.problems import Problem
from models.schema.controls import Coupling, EvenSpacing, GuaranteedTransfer, TimeWindow
from models.schema.railway import Call, Section, Station, Train
from models.schema.table import InputTable, Table
from models.schema.tables import Tables
from models.settings import Settings

REQUIRED_TABLES: tuple[type[InputTable], ...] = (Station, Train, Call)
MOST_TRACKS = 500

_IS_FIRST = pl.col("train_id").is_first_distinct()
_IS_LAST = pl.col("train_id").is_last_distinct()
_HAS_TIME = pl.col("arrival_s").is_not_null() | pl.col("departure_s").is_not_null()


def railway_problems(tables: Tables, settings: Settings) -> list[Problem]:
    """Faults of the stations, sections, trains and calls."""
    if missing := [table for table in REQUIRED_TABLES if tables[table].is_empty()]:
        return [_missing_table(table) for table in missing]
    calls, trains, sections = _runs(tables), numbered(tables, Train), numbered(tables, Section)
    return [
        *_short_runs(calls, trains),
        *_rides_to_nowhere(calls),
        *_falling_times(calls),
        *_partly_timed(calls),
        *_rides_of_unknown_length(calls),
        *_times_needed(calls, trains, settings),
        *_impossible_sections(sections),
        *_tracks_out_of_range(calls, sections, numbered(tables, Station)),
        *_shared_turns(trains),
    ]


def control_problems(tables: Tables, settings: Settings) -> list[Problem]:
    """Couplings, windows, transfers and spacings that name calls or lines which do not exist."""
    calls = _runs(tables)
    if calls.is_empty():
        return []
    return [
        *_broken_couplings(numbered(tables, Coupling), calls),
        *_windows_without_event(numbered(tables, TimeWindow), calls),
        *_impossible_transfers(numbered(tables, GuaranteedTransfer), calls),
        *_unknown_lines(numbered(tables, EvenSpacing), tables[Train]),
    ]


def _runs(tables: Tables) -> pl.DataFrame:
    """The calls in running order, each with the station and time from which its ride leaves."""
    calls = numbered(tables, Call).drop_nulls("train_id")
    # Without a clear order, any fault found along the run would only echo the one of `sequence`.
    unordered = pl.col("sequence").is_null() | pl.struct("train_id", "sequence").is_duplicated()
    leaves = pl.coalesce("departure_s", "arrival_s")
    return calls.sort("train_id", "sequence").with_columns(
        is_timed=_HAS_TIME.any().over("train_id"),
        previous_station_id=pl.when(~unordered.any())
        .then(pl.col("station_id").shift())
        .over("train_id"),
        previous_s=pl.when(~unordered.any()).then(leaves.shift().forward_fill()).over("train_id"),
    )


def _missing_table(table: type[Table]) -> Problem:
    name = table.table_name()
    required = ", ".join(column.name for column in table.columns() if column.required)
    cure = f"Give {name}.csv (or .xlsx, .parquet) with at least the columns {required}."
    return Problem(f"The table {name} is missing or has no rows.", cure, table=name)


def _short_runs(calls: pl.DataFrame, trains: pl.DataFrame) -> Iterator[Problem]:
    idle = trains.drop_nulls("train_id").join(calls, on="train_id", how="anti")
    cure = "Give it two calls or more, or remove the train."
    yield from faults(Train, idle, "train_id", "Train {train_id!r} has no calls.", cure)
    lone = calls.filter(_IS_FIRST & _IS_LAST).join(trains, on="train_id", how="semi")
    yield from faults(Call, lone, "train_id", "This is the only call of {train_id!r}.", cure)


def _rides_to_nowhere(calls: pl.DataFrame) -> list[Problem]:
    return faults(
        Call,
        calls.filter(pl.col("station_id") == pl.col("previous_station_id")),
        "station_id",
        "Train {train_id!r} calls at {station_id!r} twice in a row, so it rides over no section.",
        "Merge the two calls into one, with the first arrival and the last departure.",
    )


def _falling_times(calls: pl.DataFrame) -> Iterator[Problem]:
    arrival, departure = pl.col("arrival_s"), pl.col("departure_s")
    message = (
        "The times of train {{train_id!r}} run backwards at {{station_id!r}}: {} s follows {} s."
    )
    cure = "Times never fall along a run. Keep counting past the period, and past 24:00."
    for column, earlier, is_faulty in (
        ("arrival_s", "previous_s", arrival < pl.col("previous_s")),
        ("departure_s", "previous_s", arrival.is_null() & (departure < pl.col("previous_s"))),
        ("departure_s", "arrival_s", departure < arrival),
    ):
        wording = message.format(f"{{{column}}}", f"{{{earlier}}}")
        yield from faults(Call, calls.filter(is_faulty), column, wording, cure)


def _partly_timed(calls: pl.DataFrame) -> Iterator[Problem]:
    """Times between the two ends can be interpolated; those at the ends cannot."""
    for column, applies in ("departure_s", _IS_FIRST), ("arrival_s", _IS_LAST):
        yield from faults(
            Call,
            calls.filter(applies & pl.col("is_timed") & ~_HAS_TIME),
            column,
            "Train {train_id!r} has times at other calls, but none at {station_id!r}.",
            "Fill it in, or empty all of the train's times and give min_ride_s.",
        )


def _rides_of_unknown_length(calls: pl.DataFrame) -> list[Problem]:
    return faults(
        Call,
        calls.filter(~_IS_FIRST & ~pl.col("is_timed") & pl.col("min_ride_s").is_null()),
        "min_ride_s",
        "Train {train_id!r} has neither times nor a minimum for its ride to {station_id!r}.",
        "Give min_ride_s, or arrival_s and departure_s for the whole run.",
    )


def _times_needed(
    calls: pl.DataFrame, trains: pl.DataFrame, settings: Settings
) -> Iterator[Problem]:
    untimed = trains.join(calls.filter(~pl.col("is_timed")), on="train_id", how="semi")
    frozen = untimed.filter("frozen")
    message = "Train {train_id!r} is frozen but has no times to keep."
    yield from faults(Train, frozen, "frozen", message, "Give its times in calls, or unfreeze it.")
    if settings.keep_timetable:
        message = "There is no timetable to keep: train {train_id!r} has no times."
        cure = "Give every train its times in calls, or run without keep_timetable."
        yield from faults(Train, untimed.head(1), None, message, cure)


def _with_ends(frame: pl.DataFrame, one: str, other: str) -> pl.DataFrame:
    """Name a section by its ends in alphabetical order, since it serves both directions."""
    return frame.drop_nulls([one, other]).with_columns(
        low=pl.min_horizontal(one, other), high=pl.max_horizontal(one, other)
    )


def _impossible_sections(sections: pl.DataFrame) -> Iterator[Problem]:
    sections = _with_ends(sections, *Section.key).filter(pl.struct(Section.key).is_first_distinct())
    yield from faults(
        Section,
        sections.filter(pl.col("low") == pl.col("high")),
        "to_station_id",
        "The section runs from {low!r} to itself.",
        "Correct one end, or remove the row.",
    )
    yield from faults(
        Section,
        sections.filter(~pl.struct("low", "high").is_first_distinct()),
        "to_station_id",
        "An earlier row gives the section between {low!r} and {high!r} the other way round.",
        "One row serves both directions: keep one, with the tracks of both.",
    )


def _tracks_out_of_range(
    calls: pl.DataFrame, sections: pl.DataFrame, stations: pl.DataFrame
) -> Iterator[Problem]:
    given = _with_ends(sections, *Section.key).select("low", "high", "tracks")
    rides = _with_ends(calls, "previous_station_id", "station_id").join(given, on=["low", "high"])
    yield from faults(
        Call,
        rides.filter(pl.col("track") > pl.col("tracks")),
        "track",
        "The section from {previous_station_id!r} to {station_id!r} has no track {track}.",
        "Choose a track from 1 to {tracks}, or raise its tracks in sections.",
    )
    counted: list[tuple[type[Table], pl.DataFrame, str]]
    counted = [(Station, stations, "tracks"), (Section, sections, "tracks"), (Call, calls, "track")]
    for table, rows, column in counted:
        message = f"No railway has {{{column}}} tracks in one place."
        cure = f"Count tracks from 1, up to {MOST_TRACKS}."
        yield from faults(table, rows.filter(pl.col(column) > MOST_TRACKS), column, message, cure)


def _shared_turns(trains: pl.DataFrame) -> list[Problem]:
    turning = trains.drop_nulls("turns_into").unique("train_id", keep="first", maintain_order=True)
    turning = turning.with_columns(first=pl.col("train_id").first().over("turns_into"))
    return faults(
        Train,
        turning.filter(pl.col("train_id") != pl.col("first")),
        "turns_into",
        "Trains {first!r} and {train_id!r} both turn into {turns_into!r}.",
        "Only one train set can work it: empty or correct one of the two.",
    )


def _broken_couplings(couplings: pl.DataFrame, calls: pl.DataFrame) -> Iterator[Problem]:
    runs = dict(calls.group_by("train_id").agg("station_id").iter_rows())
    for row in couplings.drop_nulls().iter_rows(named=True):
        if {row["train_id"], row["leading_train_id"]} <= runs.keys() and (
            fault := _coupling_fault(row, runs)
        ):
            cure = "Name two trains that make the same calls from from_station_id to to_station_id."
            yield Problem(fault, cure, Coupling.table_name(), row["index"], "train_id")


def _coupling_fault(coupling: dict[str, Any], runs: dict[str, list[str]]) -> str | None:
    start, end = coupling["from_station_id"], coupling["to_station_id"]
    train_ids = coupling["train_id"], coupling["leading_train_id"]
    if train_ids[0] == train_ids[1]:
        return f"Train {train_ids[0]!r} is coupled to itself."
    stretches = []
    for train_id in train_ids:
        run = runs[train_id]
        onward = run[run.index(start) + 1 :] if start in run else []
        if end not in onward:
            return f"Train {train_id!r} does not run from {start!r} to {end!r}."
        stretches.append(onward[: onward.index(end)])
    if stretches[0] != stretches[1]:
        return f"The two trains make different calls between {start!r} and {end!r}."
    return None


def _events(calls: pl.DataFrame) -> pl.DataFrame:
    return pl.concat(
        calls.filter(happens).select("train_id", "station_id", "stops", event=pl.lit(event))
        for event, happens in (("arrival", ~_IS_FIRST), ("departure", ~_IS_LAST))
    )


def _windows_without_event(windows: pl.DataFrame, calls: pl.DataFrame) -> list[Problem]:
    named = windows.drop_nulls("station_id").join(calls, on="train_id", how="semi")
    met = named.join(_events(calls), on=["train_id", "station_id"]).filter(
        pl.col("event").is_null() | (pl.col("event") == pl.col("event_right"))
    )
    return faults(
        TimeWindow,
        named.join(met, on="index", how="anti").with_columns(pl.col("event").fill_null("call")),
        "station_id",
        "Train {train_id!r} has no {event} at {station_id!r}.",
        "Name a station of its run, or remove the row.",
    )


def _impossible_transfers(transfers: pl.DataFrame, calls: pl.DataFrame) -> Iterator[Problem]:
    stops = _events(calls).filter(pl.col("stops").fill_null(True))
    for column, event in ("from_train_id", "arrival"), ("to_train_id", "departure"):
        events = stops.filter(event=event).rename({"train_id": column})
        named = transfers.join(calls, left_on=column, right_on="train_id", how="semi")
        yield from faults(
            GuaranteedTransfer,
            named.drop_nulls("station_id").join(events, on=[column, "station_id"], how="anti"),
            column,
            f"Train {{{column}!r}} has no {event} for passengers at {{station_id!r}}.",
            "Name a station where the feeder arrives, the other train leaves, and both stop.",
        )
    yield from faults(
        GuaranteedTransfer,
        transfers.filter(pl.col("min_transfer_s") > pl.col("max_transfer_s")),
        "max_transfer_s",
        "The longest time, {max_transfer_s} s, is below the least, {min_transfer_s} s.",
        "Raise max_transfer_s or lower min_transfer_s.",
    )


def _unknown_lines(spacings: pl.DataFrame, trains: pl.DataFrame) -> list[Problem]:
    lines = trains["line_id"].fill_null(trains["train_id"]).drop_nulls().unique().sort().to_list()
    return faults(
        EvenSpacing,
        spacings.filter(~pl.col("line_id").is_in(lines)),
        "line_id",
        "No train has line_id {line_id!r}.",
        lambda row: suggestion(row["line_id"], lines) + "Correct it, or remove the row.",
    )
