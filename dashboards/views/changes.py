"""Winners and losers, as several pages show them."""

from contextlib import suppress

import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.choices import switch
from dashboards.figures.changes import changes_on_map, extremes, spans
from dashboards.results import NoResultError, Results
from dashboards.words import whole


def chart_extremes(changes: pl.DataFrame, name: pl.Expr, key: str, count: int = 12) -> None:
    """Bars for those who win most, and for those who lose most."""
    try:
        elements.chart(extremes(changes, name, count), key)
    except NoResultError as nobody:
        elements.remark(str(nobody))


def show_changes(results: Results, stations: pl.DataFrame, pairs: pl.DataFrame) -> None:
    elements.remark(
        "Journey by journey, minutes are the formula's, with small everyday delays only."
    )
    if switch("Show", "changes", ["ranking", "map"], label_visibility="collapsed") == "map":
        left, right = st.columns([5, 4], gap="medium")
        with left:
            _map(results, stations)
        with right:
            _table(stations, "Station", results.name(), rows=17)
        return
    pair = results.way("origin_station_id", "destination_station_id")
    sides = ("Station", results.name(), stations), ("Journey", pair, pairs)
    charts, tables = st.columns(2), st.columns(2)
    for chart, table, (subject, name, changes) in zip(charts, tables, sides, strict=True):
        with chart:
            elements.heading(f"Winners and losers by {subject.lower()}")
            chart_extremes(changes, name, subject.lower())
        with table:
            _table(changes, subject, name, rows=8)


def _table(changes: pl.DataFrame, subject: str, name: pl.Expr, rows: int) -> None:
    greatest_first = changes.lazy().sort(pl.col("change_hours").abs(), descending=True)
    shown = greatest_first.select(
        name.alias(subject),
        whole("trips").alias("Trips"),
        pl.col("before_minutes").alias("Before (min)"),
        pl.col("after_minutes").alias("After (min)"),
        *(
            (-pl.col(column)).alias(
                "Hours saved" if column == "change_hours" else f"Saved {span} (h)"
            )
            for column, span in spans(changes).items()
        ),
    )
    elements.table(shown, f"changes-by-{subject.lower()}", rows)


def _map(results: Results, stations: pl.DataFrame) -> None:
    elements.remark("Blue wins and red loses. Larger stations have more trips.")
    with suppress(NoResultError):
        elements.chart(changes_on_map(results, stations), "winners-and-losers")
