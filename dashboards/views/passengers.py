"""Where passengers travel, and what the new plan does for them."""

import plotly.graph_objects as go
import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.choices import select, switch_timetable, toolbar
from dashboards.figures import passengers as figures
from dashboards.figures.changes import NO_CHANGES
from dashboards.page import show_page
from dashboards.results import NO_DEMAND, Results
from dashboards.views.changes import show_changes
from dashboards.views.journeys import journeys
from dashboards.views.seats import seats
from dashboards.views.station import transfer_table
from dashboards.words import whole
from models.schema.demand import StationOd
from models.schema.evaluation import PairChange, StationChange
from models.schema.flows import SectionLoad, StationLoad, TransferLoad


def flow_map(results: Results) -> None:
    left, right = st.columns([5, 3], gap="medium")
    with right:
        timetable = switch_timetable(results)
        loads = results.need(SectionLoad, NO_DEMAND, timetable=timetable)
        elements.table(_section_table(results, loads), "section-loads", rows=17)
    with left:
        elements.chart(figures.flow_map(results, timetable), "flow-map")


def origins_and_destinations(results: Results) -> None:
    trips = results.need(StationOd, NO_DEMAND)
    sizes = {str(count): f"The {count} busiest stations" for count in (15, 25, 40, 60)}
    count = int(select("Show", "stations", sizes, "25"))
    left, right = st.columns([5, 3], gap="medium")
    with left:
        elements.chart(figures.origins_and_destinations(results, count), "trips")
    with right:
        rows = (
            trips.lazy()
            .sort("trips", descending=True)
            .select(
                From=results.name("origin_station_id"),
                To=results.name("destination_station_id"),
                Trips="trips",
            )
        )
        elements.table(rows, "trips", rows=16)


def busiest(results: Results) -> None:
    with toolbar():
        timetable = switch_timetable(results)
    sections = figures.busiest_sections(results, timetable)
    days = results.settings.demand.days
    elements.remark(
        "All figures are over the whole demand" + (f", of {days:g} days." if days else ".")
    )
    stations = _station_table(results, results.table(StationLoad, timetable=timetable))
    _ranked("Sections", sections)
    left, right = st.columns(2, gap="medium")
    with left:
        _ranked("Stations", figures.busiest_stations(results, timetable))
    with right:
        _ranked("Transfer stations", figures.transfer_stations(results, timetable))
    elements.table(stations, "station-loads", rows=8)
    elements.heading("Transfers", "From one train to another.")
    transfers = transfer_table(results, results.table(TransferLoad, timetable=timetable))
    elements.table(transfers, "transfers", rows=8)


def winners_and_losers(results: Results) -> None:
    show_changes(results, results.need(StationChange, NO_CHANGES), results.table(PairChange))


def _ranked(title: str, figure: go.Figure) -> None:
    elements.heading(title)
    elements.chart(figure, title.lower().replace(" ", "-"))


def _section_table(results: Results, loads: pl.DataFrame) -> pl.DataFrame:
    days = results.settings.demand.days
    per_train = [whole("passengers_per_train").alias("Per train")]
    loads = loads.with_columns(pl.col("passengers") / (days or 1))
    return loads.sort("passengers", descending=True).select(
        results.way("from_station_id", "to_station_id").alias("Section"),
        whole("passengers").alias("Passengers a day" if days else "Passengers"),
        *per_train * loads["passengers_per_train"].is_not_null().any(),
    )


def _station_table(results: Results, loads: pl.DataFrame) -> pl.DataFrame:
    return loads.sort("boardings", descending=True).select(
        results.name().alias("Station"),
        whole("boardings").alias("Boardings"),
        whole("alightings").alias("Alightings"),
        whole("dwell_passengers").alias("Stay on board"),
        pl.col("dwell_minutes").alias("Mean dwell (min)"),
        whole("transfer_passengers").alias("Transfers"),
        pl.col("transfer_minutes").alias("Mean transfer (min)"),
        whole("missed_transfers").alias("Missed transfers"),
    )


if __name__ == "__main__":
    show_page(
        "Passengers",
        flow_map=flow_map,
        origins_and_destinations=origins_and_destinations,
        busiest=busiest,
        seats=seats,
        journeys=journeys,
        winners_and_losers=winners_and_losers,
    )
