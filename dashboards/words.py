"""Numbers and times as people read them."""

from datetime import datetime

import polars as pl

from models.wording import clock

PARTS = {
    "ride": "Riding",
    "dwell": "Stops on the way",
    "origin_wait": "Waiting to leave",
    "transfer": "Changing trains",
    "transfer_penalty": "Bother of changing",
    "missed_transfer": "Missed transfers",
    "late_arrival": "Arriving late",
    "knock_on": "Knock-on delay",
}
"""The parts of the objective."""

_ACRONYMS = {"od": "OD", "kpis": "KPIs", "milp": "MILP"}


def clock_times(seconds: pl.Expr) -> pl.Expr:
    return seconds.map_elements(clock, return_dtype=pl.String)


def moment(time: datetime) -> str:
    """In the time zone of the machine that serves the dashboard."""
    return f"{time.astimezone():%d %b %Y, %H:%M %Z}"


def label(identifier: str) -> str:
    text = " ".join(_ACRONYMS.get(word, word) for word in identifier.split("_"))
    return text[:1].upper() + text[1:]


def labels(column: str) -> pl.Expr:
    return pl.col(column).map_elements(label, return_dtype=pl.String)


def whole(column: str) -> pl.Expr:
    return pl.col(column).round().cast(pl.Int64)


def percent(column: str) -> pl.Expr:
    return pl.col(column) * 100


def minutes(seconds_column: str) -> pl.Expr:
    return pl.col(seconds_column) / 60
