"""What makes a railway impossible to plan, beyond what the tables' declarations rule out.

A published timetable that merely breaks rules is no problem: it is reported, and planned.
"""

from collections.abc import Iterator

import polars as pl

from models.faults import faults, numbered
from models.problems import Problem
from models.schema.inputs import REQUIRED_TABLES
from models.schema.railway import Call, Section, Station, Train, Walk
from models.schema.table import Table
from models.schema.tables import Tables
from models.settings import Settings

MOST_TRACKS = 500

IS_FIRST = pl.col("train_id").is_first_distinct()
IS_LAST = pl.col("train_id").is_last_distinct()
_HAS_TIME = pl.col("arrival_s").is_not_null() | pl.col("departure_s").is_not_null()


def railway_problems(tables: Tables, settings: Settings) -> list[Problem]:
    """Faults of the stations, sections, trains and calls."""
    if missing := [table for table in REQUIRED_TABLES if tables[table].is_empty()]:
        return [_missing_table(table) for table in missing]
    calls, trains, sections = (
        ordered_calls(tables),
        numbered(tables, Train),
        numbered(tables, Section),
    )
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
        *_walks_to_nowhere(numbered(tables, Walk)),
    ]


def ordered_calls(tables: Tables) -> pl.DataFrame:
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
    lone = calls.filter(IS_FIRST & IS_LAST).join(trains, on="train_id", how="semi")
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
    """Trains with times, but none at their first or last call: these cannot be interpolated."""
    for column, applies in ("departure_s", IS_FIRST), ("arrival_s", IS_LAST):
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
        calls.filter(~IS_FIRST & ~pl.col("is_timed") & pl.col("min_ride_s").is_null()),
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
        "Empty the cell to have a track chosen, give one up to {tracks}, or raise its tracks in "
        "sections.",
    )
    counted: list[tuple[type[Table], pl.DataFrame, str]]
    counted = [(Station, stations, "tracks"), (Section, sections, "tracks"), (Call, calls, "track")]
    for table, rows, column in counted:
        message = f"No railway has {{{column}}} tracks in one place."
        cure = f"Count tracks from 1, up to {MOST_TRACKS}."
        yield from faults(table, rows.filter(pl.col(column) > MOST_TRACKS), column, message, cure)


def _walks_to_nowhere(walks: pl.DataFrame) -> list[Problem]:
    return faults(
        Walk,
        walks.filter(from_station_id=pl.col("to_station_id")),
        "to_station_id",
        "The walk leads from {from_station_id!r} to itself.",
        "Name another station, or give the time as the station's min_transfer_s in stations.",
    )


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
