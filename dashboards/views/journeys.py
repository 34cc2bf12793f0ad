"""The journeys between two stations, before and after."""

import polars as pl

from dashboards import elements
from dashboards.charts.journeys import journey_chart
from dashboards.choices import select_ends, toolbar
from dashboards.elements import Card
from dashboards.figures.passengers import journey_rides
from dashboards.indicators import FORMULA_MINUTES, Indicator
from dashboards.results import Results
from dashboards.words import clock_times, labels, minutes, percent
from models.schema.flows import OdTime

_FIGURES = (
    FORMULA_MINUTES._replace(kpi="minutes"),
    Indicator("journey_minutes", "Minutes on the way", "From the first departure, with delays."),
    Indicator("transfers", "Transfers", "Per passenger.", digits=2),
)


def journeys(results: Results) -> None:
    with toolbar():
        origin, destination = select_ends(results)
    rides = journey_rides(results, origin, destination)
    _cards(results, origin, destination)
    elements.chart(journey_chart(rides), "journeys")
    rows = rides.select(
        labels("timetable").alias("Timetable"),
        pl.col("journey").alias("Journey"),
        percent("share").alias("Passengers (%)"),
        pl.col("train_id").alias("Train"),
        pl.col("start").alias("From"),
        clock_times(pl.col("departure_s")).alias("Leaves"),
        pl.col("end").alias("To"),
        clock_times(pl.col("arrival_s")).alias("Arrives"),
        minutes("transfer_s").alias("Time to change (min)"),
        percent("miss_chance").alias("Missed (%)"),
    )
    elements.table(rows, "journeys", rows=12)


def _cards(results: Results, origin: str, destination: str) -> None:
    pair = results.table(OdTime, origin_station_id=origin, destination_station_id=destination)
    rows = {row["timetable"]: row for row in pair.to_dicts()}
    if after := rows.get("optimised"):
        before = rows.get("published", {})
        trips = Card("Trips", f"{after['trips']:,.0f}", "In the demand, in this direction.")
        elements.cards([trips, *(f.card(after[f.kpi], before.get(f.kpi)) for f in _FIGURES)])
