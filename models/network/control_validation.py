"""Couplings and planner's controls that cannot apply to the trains which they name."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import polars as pl

from models.faults import faults, numbered
from models.network.validation import IS_FIRST, IS_LAST, ordered_calls
from models.problems import Problem, suggestion
from models.schema.controls import Coupling, EvenSpacing, GuaranteedTransfer, TimeWindow
from models.schema.railway import Train
from models.schema.tables import Tables


class _Ride(NamedTuple):
    train_id: str
    call: int  # the place in its run of the call that it reaches
    station_id: str


def control_problems(tables: Tables) -> list[Problem]:
    """Couplings, windows, transfers and spacings that name calls or lines which do not exist."""
    calls = ordered_calls(tables)
    if calls.is_empty() or tables[Train].is_empty():
        return []
    return [
        *_broken_couplings(numbered(tables, Coupling), calls),
        *_windows_without_event(numbered(tables, TimeWindow), calls),
        *_impossible_transfers(numbered(tables, GuaranteedTransfer), calls),
        *_unknown_lines(numbered(tables, EvenSpacing), tables[Train]),
    ]


def _broken_couplings(couplings: pl.DataFrame, calls: pl.DataFrame) -> Iterator[Problem]:
    runs = dict(calls.group_by("train_id").agg("station_id").iter_rows())
    leaders: dict[_Ride, _Ride] = {}
    for row in couplings.drop_nulls().iter_rows(named=True):
        if not {row["train_id"], row["leading_train_id"]} <= runs.keys():
            continue
        own, leading = (_stretch(row, name, runs) for name in ("train_id", "leading_train_id"))
        place = Coupling.table_name(), row["index"], "train_id"
        if fault := _coupling_fault(row, own, leading):
            cure = "Name two trains that make the same calls from from_station_id to to_station_id."
            yield Problem(fault, cure, *place)
        elif any(ride in _ahead(to, leaders) for ride, to in zip(own, leading, strict=True)):
            fault = f"By earlier rows {row['leading_train_id']!r} is attached to this very train."
            yield Problem(fault, "Name each pair once, so that one train leads.", *place)
        else:
            leaders |= zip(own, leading, strict=True)


def _stretch(coupling: dict[str, Any], column: str, runs: dict[str, list[str]]) -> list[_Ride]:
    """The rides of one of the two trains between the two stations; none if it does not run so."""
    train_id, start, end = (coupling[name] for name in (column, "from_station_id", "to_station_id"))
    run = runs[train_id]
    first = run.index(start) + 1 if start in run else len(run)
    if end not in run[first:]:
        return []
    return [_Ride(train_id, call, run[call]) for call in range(first, run.index(end, first) + 1)]


def _coupling_fault(coupling: dict[str, Any], own: list[_Ride], leading: list[_Ride]) -> str | None:
    start, end = coupling["from_station_id"], coupling["to_station_id"]
    if coupling["train_id"] == coupling["leading_train_id"]:
        return f"Train {coupling['train_id']!r} is coupled to itself."
    if not (own and leading):
        train_id = coupling["leading_train_id" if own else "train_id"]
        return f"Train {train_id!r} does not run from {start!r} to {end!r}."
    if [ride.station_id for ride in own] != [ride.station_id for ride in leading]:
        return f"The two trains make different calls between {start!r} and {end!r}."
    return None


def _ahead(ride: _Ride, leaders: dict[_Ride, _Ride]) -> list[_Ride]:
    """The chain of couplings from a ride to the leading ride of its formation."""
    return [ride, *_ahead(leaders[ride], leaders)] if ride in leaders else [ride]


def _events(calls: pl.DataFrame) -> pl.DataFrame:
    return pl.concat(
        calls.filter(happens).select("train_id", "station_id", "stops", event=pl.lit(event))
        for event, happens in (("arrival", ~IS_FIRST), ("departure", ~IS_LAST))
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
