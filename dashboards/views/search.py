"""How the search went, how far the bound lies, and the strategic timetable."""

from collections.abc import Callable

import plotly.graph_objects as go
import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.figures import bounds as figures
from dashboards.figures.timetable import search
from dashboards.indicators import TRIPS, Indicator
from dashboards.results import Results
from dashboards.words import labels, minutes, percent, whole
from models.schema.strategic import (
    LowerBound,
    StrategicLowerBound,
    StrategicTransfer,
)
from models.schema.timetabling import SearchStep

_PERCEIVED = Indicator(
    "perceived_minutes", "Perceived minutes", "Per passenger, on the same trains.", digits=2
)


def search_and_bound(results: Results) -> None:
    steps, bounds = results.table(SearchStep), results.table(LowerBound)
    if steps.is_empty():
        elements.heading("The search", "There was none: the published times were kept.")
    else:
        explanation = "Each dot is a timetable that was tried. Lower is better."
        if results.settings.profile == "railway":  # the search estimates realised minutes
            explanation += " The minutes are the search's own estimate under delays."
        elements.heading("The search", explanation)
        elements.chart(search(results), "search")
    _bounds(results, bounds, figures.bound_distances)


def strategic(results: Results) -> None:
    bounds = results.need(StrategicLowerBound, figures.NOT_STRATEGIC)
    elements.notice(
        "neutral",
        "The strategic timetable: what is possible if the infrastructure is no limit.",
        "It cannot be run as it stands. It has its own weights for waiting and changing, and "
        "knows no delays, so its minutes cannot be set against those of the other pages.",
    )
    perceived, published = (
        results.kpi(kpi, "strategic") for kpi in (_PERCEIVED.kpi, "published_perceived_minutes")
    )
    carried = TRIPS.card(results.kpi(TRIPS.kpi, "strategic"), None)
    elements.cards([_PERCEIVED.card(perceived, published), carried])
    _bounds(results, bounds, figures.strategic_bound_distances)
    transfers = results.table(StrategicTransfer).sort("rank")
    if transfers.is_empty():
        return
    elements.heading("The transfers that matter", "Keep these when fitting it to the tracks.")
    left, right = st.columns([2, 3], gap="medium")
    with left:
        elements.chart(figures.strategic_transfers(results), "strategic-transfers")
    with right:
        rows = transfers.select(
            results.name().alias("Station"),
            pl.col("from_train_id").alias("Arriving train"),
            pl.col("to_train_id").alias("Leaving train"),
            whole("trips").alias("Trips"),
            minutes("transfer_s").alias("Time to change (min)"),
        )
        elements.table(rows, "strategic-transfers", rows=8)


def _bounds(
    results: Results, bounds: pl.DataFrame, distances: Callable[[Results], go.Figure]
) -> None:
    proven = bounds.filter("proven").sort("minutes_per_passenger").to_dicts()
    if not proven:
        elements.heading("Distance to the bound", "Without demand there is no bound.")
        return
    best = proven[-1]
    elements.heading(
        "Distance to the bound",
        "By the formula, no timetable of these trains can go below "
        f"{best['minutes_per_passenger']:.2f} minutes per passenger. This one is {best['gap']:.1%} "
        "above that. The bound gives every journey its ideal trains at once, and leaves no margin "
        "for incidents, so only a part of the gap can be won.",
    )
    elements.chart(distances(results), "bound-distances")
    rows = bounds.sort("minutes_per_passenger").select(
        labels("bound").alias("Bound"),
        pl.col("minutes_per_passenger").alias("Minutes per passenger"),
        percent("gap").alias("Gap (%)"),
        pl.when("proven").then(pl.lit("Proven")).otherwise(pl.lit("Estimated")).alias("Kind"),
        pl.col("description").alias("What it assumes"),
    )
    elements.table(rows, "bounds")
