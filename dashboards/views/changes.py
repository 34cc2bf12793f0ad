"""Winners and losers, as several pages show them."""

import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.charts.bars import gains_and_losses
from dashboards.choices import switch
from dashboards.indicators import HOURS_SAVED
from dashboards.palette import LOSS_TO_GAIN_SCALE
from dashboards.results import Results
from dashboards.views.network import network_map
from dashboards.words import whole


def chart_extremes(changes: pl.DataFrame, name: pl.Expr, key: str, count: int = 12) -> None:
    """Bars for those who win most, and for those who lose most."""
    column, span = next(iter(_spans(changes).items()))
    hours = pl.col(column)
    losers = changes.top_k(count // 2, by=hours).filter(hours > 0)
    winners = changes.bottom_k(count - losers.height, by=hours).filter(hours < 0)
    shown = pl.concat([winners, losers]).sort(hours).select(name=name, saved=-hours)
    if shown.is_empty():
        elements.remark("Nobody wins or loses.")
        return
    names, saved = shown["name"].to_list(), shown["saved"].to_list()
    elements.chart(gains_and_losses(names, saved, f"{HOURS_SAVED.title} {span}"), key)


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


def _spans(changes: pl.DataFrame) -> dict[str, str]:
    """The columns of hours to show, each with the time that it covers."""
    if "change_hours_per_day" in changes.columns and changes["change_hours_per_day"].count():
        return {"change_hours_per_day": "a day", "change_hours_per_year": "a year"}
    return {"change_hours": "over the whole demand"}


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
            for column, span in _spans(changes).items()
        ),
    )
    elements.table(shown, f"changes-by-{subject.lower()}", rows)


def _map(results: Results, stations: pl.DataFrame) -> None:
    elements.remark("Blue wins and red loses. Larger stations have more trips.")
    shown = stations.filter(pl.col("station_id").is_in(list(results.station_names))).select(
        "station_id", value=-pl.col("change_minutes"), size="trips"
    )
    if not shown.is_empty():
        # A few tiny stations with extreme changes would wash out all the others.
        reach = shown.select(pl.col("value").abs().quantile(0.9)).item() or 1
        unit = "Minutes saved per trip"
        figure = network_map(results).values(shown, unit, LOSS_TO_GAIN_SCALE, -reach, reach)
        elements.chart(figure, "winners-and-losers")
