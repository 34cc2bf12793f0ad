"""Whether everyone gets a seat: on the map, along one train's run, and beside counts."""

import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.choices import select, switch_timetable, toolbar
from dashboards.figures import passengers as figures
from dashboards.indicators import Indicator
from dashboards.results import Results
from dashboards.words import percent, whole

_FIGURES = (
    Indicator("max_load_factor", "Fullest train", "Passengers against seats.", "%", 0, 100),
    Indicator("overloaded_rides", "Rides with standing", "More passengers than seats.", digits=0),
    Indicator("standing_minutes", "Standing minutes", "Of all passengers in a period.", digits=0),
    Indicator("overfilled_trains", "Overfilled trains", "Beyond the standing places.", digits=0),
)


def seats(results: Results) -> None:
    with toolbar():
        timetable = switch_timetable(results)
    rides = figures.loaded_rides(results, timetable)
    fullest = figures.fullest_first(rides)
    if rides["seats"].count():
        _cards(results, timetable)
        left, right = st.columns([5, 4], gap="medium")
        with left:
            elements.chart(figures.seats_map(results, timetable), "seats-map")
        with right:
            elements.table(_ride_table(results, fullest), "fullest-trains", rows=17)
    else:
        elements.remark(figures.NO_SEATS)
        elements.table(_ride_table(results, fullest), "fullest-trains")
    elements.heading("Along the run", "Passengers on one run in the planned period.")
    trains = {train: train for train in rides["train_id"]}
    train = select("Train", "train", trains, fullest["train_id"][0])
    elements.chart(figures.train_load(results, train, timetable), "along-the-run")
    _counts(results)


def _cards(results: Results, timetable: str) -> None:
    compared = timetable != "published"
    # While everyone has a seat, a fuller train is no worse.
    matters = any(results.kpi("overloaded_rides", name) for name in results.timetables)
    elements.cards(
        each.card(
            value, results.kpi(each.kpi, "published") if compared else None, is_certain=matters
        )
        for each in _FIGURES
        if (value := results.kpi(each.kpi, timetable)) is not None
    )


def _ride_table(results: Results, rides: pl.DataFrame) -> pl.DataFrame:
    return rides.select(
        pl.col("train_id").alias("Train"),
        results.way("from_station_id", "station_id").alias("Ride"),
        whole("passengers_per_train").alias("On board"),
        pl.col("seats").alias("Seats"),
        percent("load_factor").round().cast(pl.Int64).alias("Taken (%)"),
    )


def _counts(results: Results) -> None:
    if (rides := figures.counted_rides(results)).is_empty():
        return
    ratio, error = (results.kpi(kpi, "published") for kpi in ("count_ratio", "count_error_share"))
    fit = ""
    if ratio is not None and error is not None:
        fit = (
            f" Together they are {ratio:.0%} of the counts; ride by ride they are {error:.0%} off."
        )
    elements.heading("Beside the counts", f"Our loads on the published timetable.{fit}")
    difference = pl.col("passengers_per_train") - pl.col("counted_passengers")
    rows = rides.sort(difference.abs(), descending=True).select(
        pl.col("train_id").alias("Train"),
        pl.col("ride").alias("Ride"),
        whole("counted_passengers").alias("Counted"),
        whole("passengers_per_train").alias("Our load"),
    )
    left, right = st.columns([5, 4], gap="medium")
    with left:
        elements.chart(figures.loads_against_counts(results), "against-counts")
    with right:
        elements.table(rows, "train-counts")
