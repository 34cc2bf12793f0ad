"""The timetable itself: its trains, its margins, and how it was found."""

import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.choices import switch, toolbar
from dashboards.figures import timetable as figures
from dashboards.page import show_page
from dashboards.results import NO_DEMAND, Results
from dashboards.views.acceptance import acceptance
from dashboards.views.delay_model import delay_model
from dashboards.views.network import choose_corridor
from dashboards.views.punctuality import punctuality
from dashboards.views.search import search_and_bound, strategic
from dashboards.views.station import station
from dashboards.words import PARTS, clock_times, labels, minutes, whole
from models.schema.evaluation import CorridorTime, ExpectedTime, Histogram
from models.wording import counted


def time_distance(results: Results) -> None:
    with toolbar():
        diagram = choose_corridor(results)
        options = ["both", *results.timetables] if len(results.timetables) > 1 else ["optimised"]
        choice = switch("Timetable", "show", options)
    shown = results.timetables if choice == "both" else [choice]
    violations = figures.draw_timetables(results, diagram, shown)
    elements.chart(diagram.figure(), "time-distance")
    if violations.is_empty():
        elements.remark("No rule is broken, here or elsewhere.")
        return
    here = diagram.within(violations).height
    counts = (f"{violations.filter(timetable=each).height} in the {each}" for each in shown)
    explanation = f"{' and '.join(counts)} timetable; {here} on this corridor."
    elements.heading(counted(violations.height, "broken rule"), explanation)
    rows = violations.select(
        labels("timetable").alias("Timetable"),
        labels("rule").alias("Rule"),
        clock_times(pl.col("time_s") % results.settings.period_s).alias("Time"),
        pl.col("message").alias("What happens"),
    )
    elements.table(rows, "broken-rules")


def transfers_and_headways(results: Results) -> None:
    bins = results.need(Histogram, figures.NO_HISTOGRAMS)
    subjects = [subject for subject in figures.HISTOGRAMS if subject in bins["subject"]]
    for position, subject in enumerate(subjects):
        if position % 2 == 0:
            columns = st.columns(2, gap="medium")
        with columns[position % 2]:
            elements.heading(figures.HISTOGRAMS[subject][0])
            elements.chart(figures.margins(results, subject), subject.replace(" ", "-"))
    rows = bins.select(
        labels("timetable").alias("Timetable"),
        labels("subject").alias("Subject"),
        minutes("from_s").alias("From (min)"),
        minutes("until_s").alias("Until (min)"),
        pl.col("cases").alias("Cases"),
        whole("passengers").alias("Passengers"),
    )
    elements.table(rows, "histograms", rows=6)


def expected_time(results: Results) -> None:
    parts = results.need(ExpectedTime, NO_DEMAND).with_columns(pl.col("part").replace(PARTS))
    left, right = st.columns(2, gap="medium")
    with left:
        elements.heading("Time beyond the minimum", "What supplements, waits and small delays add.")
        elements.chart(figures.supplements(results), "supplements")
    with right:
        elements.heading("The same by Sels's action pairs", "A second evaluation, unweighted.")
        elements.chart(figures.action_pairs(results), "action-pairs")
    rows = parts.select(
        labels("timetable").alias("Timetable"),
        pl.col("part").alias("Part"),
        pl.col("minimum_minutes").alias("Minimum (min)"),
        pl.col("supplement_minutes").alias("Beyond it (min)"),
        pl.col("minutes").alias("Together (min)"),
        whole("passenger_hours").alias("Passenger hours"),
    )
    elements.table(rows, "expected-time", rows=16)
    _excess_journey_time(results)


def _excess_journey_time(results: Results) -> None:
    corridors = results.table(CorridorTime).sort("trips", descending=True)
    if corridors.is_empty():
        return
    named = corridors.with_columns(way=results.way("origin_station_id", "destination_station_id"))
    elements.heading(
        "Excess journey time on the busiest corridors",
        "Waiting for a direct train and arriving too early. Evenly spaced trains keep it low.",
    )
    elements.chart(figures.excess_time(results), "excess-time")
    rows = named.select(
        pl.col("way").alias("Corridor"),
        labels("timetable").alias("Timetable"),
        pl.col("trains").alias("Direct trains"),
        pl.col("journey_minutes").alias("Journey (min)"),
        pl.col("excess_minutes").alias("Excess (min)"),
        pl.col("least_excess_minutes").alias("If evenly spaced (min)"),
    )
    elements.table(rows, "excess-time", rows=8)


if __name__ == "__main__":
    show_page(
        "Timetable",
        diagram=time_distance,
        acceptance=acceptance,
        station=station,
        transfers_and_headways=transfers_and_headways,
        expected_time=expected_time,
        punctuality=punctuality,
        delay_model=delay_model,
        search_and_bound=search_and_bound,
        strategic=strategic,
    )
