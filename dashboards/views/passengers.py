"""Where passengers travel, and what the new plan does for them."""

import numpy as np
import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.charts.bars import ranking
from dashboards.charts.heat_map import heat_map
from dashboards.choices import select, switch_timetable, toolbar
from dashboards.page import show_page
from dashboards.results import NO_DEMAND, Results
from dashboards.views.changes import show_changes
from dashboards.views.journeys import journeys
from dashboards.views.network import network_map
from dashboards.views.seats import seats
from dashboards.views.station import transfer_table
from dashboards.words import whole
from models.schema.demand import StationOd
from models.schema.evaluation import PairChange, StationChange
from models.schema.flows import SectionLoad, StationLoad, TransferLoad

_BARS = 12


def flow_map(results: Results) -> None:
    left, right = st.columns([5, 3], gap="medium")
    with right:
        loads = results.need(SectionLoad, NO_DEMAND, timetable=switch_timetable(results))
        elements.table(_section_table(results, loads), "section-loads", rows=17)
    days, span = _days(results)
    both_ways = _both_ways(loads).with_columns(pl.col("passengers") / days)
    with left:
        elements.chart(
            network_map(results).flows(both_ways.rows(), f"passengers {span}"), "flow-map"
        )


def origins_and_destinations(results: Results) -> None:
    trips = results.need(StationOd, NO_DEMAND)
    sizes = {str(count): f"The {count} busiest stations" for count in (15, 25, 40, 60)}
    count = int(select("Show", "stations", sizes, "25"))
    busiest = trips.group_by("origin_station_id").agg(pl.col("trips").sum()).sort("trips")
    stations = busiest["origin_station_id"].reverse().head(count).to_list()
    place = {station: position for position, station in enumerate(stations)}
    ends = pl.col("origin_station_id", "destination_station_id")
    matrix = np.zeros((len(stations), len(stations)))
    for origin, destination, number in trips.filter(pl.all_horizontal(ends.is_in(stations))).rows():
        matrix[place[origin], place[destination]] = number
    left, right = st.columns([5, 3], gap="medium")
    with left:
        elements.chart(heat_map([results.station_names[s] for s in stations], matrix), "trips")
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
    sections = results.need(SectionLoad, NO_DEMAND, timetable=timetable)
    days = results.settings.demand.days
    elements.remark(
        "All figures are over the whole demand" + (f", of {days:g} days." if days else ".")
    )
    stations = _station_table(results, results.table(StationLoad, timetable=timetable))
    ends = results.way("one", "other", "↔")
    _ranked("Sections", _both_ways(sections).select(ends, "passengers"), "Passengers, both ways")
    left, right = st.columns(2, gap="medium")
    with left:
        _ranked("Stations", stations.select("Station", "Boardings"), "Journeys that start there")
    with right:
        changing = stations.select("Station", "Transfers").sort("Transfers", descending=True)
        _ranked("Transfer stations", changing, "Passengers who change trains")
    elements.table(stations, "station-loads", rows=8)
    elements.heading("Transfers", "From one train to another.")
    transfers = transfer_table(results, results.table(TransferLoad, timetable=timetable))
    elements.table(transfers, "transfers", rows=8)


def winners_and_losers(results: Results) -> None:
    reason = "Winners and losers need both a published timetable and demand."
    show_changes(results, results.need(StationChange, reason), results.table(PairChange))


def _days(results: Results) -> tuple[float, str]:
    """What to divide a load by, and the words for the result."""
    days = results.settings.demand.days
    return (days, "a day") if days else (1, "over the whole demand")


def _ranked(title: str, rows: pl.DataFrame, unit: str) -> None:
    elements.heading(title)
    names, values = (column.to_list() for column in rows.head(_BARS))
    elements.chart(ranking(names, values, unit), title.lower().replace(" ", "-"))


def _both_ways(loads: pl.DataFrame) -> pl.DataFrame:
    ends = "from_station_id", "to_station_id"
    sections = loads.group_by(one=pl.min_horizontal(ends), other=pl.max_horizontal(ends))
    return sections.agg(pl.col("passengers").sum()).sort("passengers", descending=True)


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
