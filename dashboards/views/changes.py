"""Winners and losers, as several pages show them."""

import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.charts.bars import gains_and_losses
from dashboards.charts.maps import NetworkMap
from dashboards.results import Results
from dashboards.words import whole

HOURS_SAVED = "Passenger hours saved"


def network_map(results: Results) -> NetworkMap:
    return NetworkMap(results.stations, results.graph.edges)


def chart_extremes(changes: pl.DataFrame, name: pl.Expr, key: str, count: int = 12) -> None:
    """Bars for those who win most, and for those who lose most."""
    ranked = changes.sort("change_hours")
    losers = ranked.filter(pl.col("change_hours") > 0).tail(count // 2)
    winners = ranked.filter(pl.col("change_hours") < 0).head(count - losers.height)
    shown = pl.concat([winners, losers]).select(name=name, saved=-pl.col("change_hours"))
    if shown.is_empty():
        elements.remark("Nobody wins or loses.")
        return
    names, saved = shown["name"].to_list(), shown["saved"].to_list()
    elements.chart(gains_and_losses(names, saved, HOURS_SAVED), key)


def map_changes(results: Results, stations: pl.DataFrame) -> None:
    shown = stations.filter(pl.col("station_id").is_in(list(results.station_names))).select(
        "station_id", value=-pl.col("change_minutes"), size="trips"
    )
    if not shown.is_empty():
        # A few tiny stations with extreme changes would wash out all the others.
        reach = shown.select(pl.col("value").abs().quantile(0.9)).item() or 1
        figure = network_map(results).values(shown, "Minutes saved per trip", reach, -reach)
        elements.chart(figure, "winners-and-losers")


def show_changes(results: Results, stations: pl.DataFrame, pairs: pl.DataFrame) -> None:
    pair = results.way("origin_station_id", "destination_station_id")
    sides = ("Station", results.name(), stations), ("Journey", pair, pairs)
    for column, (subject, name, changes) in zip(st.columns(2), sides, strict=True):
        with column:
            elements.heading(f"Winners and losers by {subject.lower()}")
            chart_extremes(changes, name, subject.lower())
    for column, (subject, name, changes) in zip(st.columns(2), sides, strict=True):
        rows = changes.sort(pl.col("change_hours").abs(), descending=True).select(
            name.alias(subject),
            whole("trips").alias("Trips"),
            pl.col("before_minutes").alias("Before (min)"),
            pl.col("after_minutes").alias("After (min)"),
            (-pl.col("change_hours")).alias("Hours saved"),
        )
        with column:
            elements.table(rows, f"changes-by-{subject.lower()}", rows=8)
    elements.heading("On the map", "Blue wins and red loses. Larger stations have more trips.")
    map_changes(results, stations)
