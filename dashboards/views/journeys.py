"""The journeys between two stations, before and after."""

import polars as pl

from dashboards import elements
from dashboards.charts.journeys import journey_chart
from dashboards.choices import select_ends, toolbar
from dashboards.elements import Card
from dashboards.indicators import FORMULA_MINUTES, Indicator
from dashboards.results import NoResultError, Results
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
    found = pl.concat(_journeys(results, each, origin, destination) for each in results.timetables)
    if found.is_empty():
        names = results.station_names
        raise NoResultError(
            f"No train takes passengers from {names[origin]} to {names[destination]}."
        )
    _cards(results, origin, destination)
    rides = found.with_columns(
        pl.col("train_id").fill_null("On foot"),
        start=results.name("from_station_id"),
        end=results.name("to_station_id"),
    )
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


def _journeys(results: Results, timetable: str, origin: str, destination: str) -> pl.DataFrame:
    # Imported late: the compiled routing takes a second to load, and no other view needs it.
    from models.flows.journeys import journeys as routed

    times = results.network.timetable_from(results.calls(timetable))
    found = routed(results.network, times, results.settings, origin, destination)
    return found.with_columns(timetable=pl.lit(timetable))


def _cards(results: Results, origin: str, destination: str) -> None:
    pair = results.table(OdTime, origin_station_id=origin, destination_station_id=destination)
    rows = {row["timetable"]: row for row in pair.to_dicts()}
    if after := rows.get("optimised"):
        before = rows.get("published", {})
        trips = Card("Trips", f"{after['trips']:,.0f}", "In the demand, in this direction.")
        elements.cards([trips, *(f.card(after[f.kpi], before.get(f.kpi)) for f in _FIGURES)])
