"""Where passengers travel, and how full their trains are."""

import numpy as np
import plotly.graph_objects as go
import polars as pl

from dashboards.charts.bars import ranking
from dashboards.charts.heat_map import heat_map
from dashboards.charts.journeys import journey_chart
from dashboards.charts.loads import against_counts, along_the_run
from dashboards.figures.network import network_map
from dashboards.results import NO_DEMAND, NoResultError, Results
from dashboards.words import whole
from models.schema.demand import StationOd
from models.schema.flows import CallLoad, SectionLoad, StationLoad

_BARS = 12
NO_SEATS = "Give trains their seats in trains.csv to see who has to stand."
_NO_SHARE = (
    "Loads are over the whole demand. To see passengers per train, give demand.days and "
    "demand.period_share_of_day in scenario.toml, and plan the scenario again."
)


def flow_map(results: Results, timetable: str = "optimised") -> go.Figure:
    loads = results.need(SectionLoad, NO_DEMAND, timetable=timetable)
    days = results.settings.demand.days
    both_ways = _both_ways(loads).with_columns(pl.col("passengers") / (days or 1))
    span = "a day" if days else "over the whole demand"
    return network_map(results).flows(both_ways.rows(), f"passengers {span}")


def origins_and_destinations(results: Results, count: int = 25) -> go.Figure:
    trips = results.need(StationOd, NO_DEMAND)
    busiest = trips.group_by("origin_station_id").agg(pl.col("trips").sum()).sort("trips")
    stations = busiest["origin_station_id"].reverse().head(count).to_list()
    place = {station: position for position, station in enumerate(stations)}
    ends = pl.col("origin_station_id", "destination_station_id")
    matrix = np.zeros((len(stations), len(stations)))
    for origin, destination, number in trips.filter(pl.all_horizontal(ends.is_in(stations))).rows():
        matrix[place[origin], place[destination]] = number
    return heat_map([results.station_names[station] for station in stations], matrix)


def busiest_sections(results: Results, timetable: str = "optimised") -> go.Figure:
    loads = _both_ways(results.need(SectionLoad, NO_DEMAND, timetable=timetable))
    named = loads.select(results.way("one", "other", "↔"), "passengers")
    return _ranked(named, "Passengers, both ways")


def busiest_stations(results: Results, timetable: str = "optimised") -> go.Figure:
    loads = results.need(StationLoad, NO_DEMAND, timetable=timetable)
    return _ranked(loads.select(results.name(), whole("boardings")), "Journeys that start there")


def transfer_stations(results: Results, timetable: str = "optimised") -> go.Figure:
    loads = results.need(StationLoad, NO_DEMAND, timetable=timetable)
    named = loads.select(results.name(), whole("transfer_passengers"))
    return _ranked(named, "Passengers who change trains")


def journeys(results: Results, start: str | None = None, end: str | None = None) -> go.Figure:
    return journey_chart(journey_rides(results, *results.ends(start, end)))


def seats_map(results: Results, timetable: str = "optimised") -> go.Figure:
    rides = loaded_rides(results, timetable)
    if not rides["seats"].count():
        raise NoResultError(NO_SEATS)
    return network_map(results).load_factors(_by_section(rides))


def train_load(
    results: Results, train: str | None = None, timetable: str = "optimised"
) -> go.Figure:
    """Along one train's run, by default the fullest."""
    rides = loaded_rides(results, timetable)
    run = rides.filter(train_id=train or fullest_first(rides)["train_id"][0])
    if run.is_empty():
        raise NoResultError(f"There is no passenger train {train!r}.")
    return along_the_run(
        run.with_columns(start=results.name("from_station_id"), end=results.name())
    )


def journey_rides(results: Results, origin: str, destination: str) -> pl.DataFrame:
    """The rides of the journeys between two stations, in each timetable."""
    # Imported late: the compiled routing takes a second to load, and no other chart needs it.
    from models.flows.journeys import journeys as routed

    network, found = results.network, []
    for timetable in results.timetables:
        times = network.timetable_from(results.calls(timetable))
        rides = routed(network, times, results.settings, origin, destination)
        found.append(rides.with_columns(timetable=pl.lit(timetable)))
    if (rides := pl.concat(found)).is_empty():
        names = results.station_names
        raise NoResultError(
            f"No train takes passengers from {names[origin]} to {names[destination]}."
        )
    return rides.with_columns(
        pl.col("train_id").fill_null("On foot"),
        start=results.name("from_station_id"),
        end=results.name("to_station_id"),
    )


def loads_against_counts(results: Results) -> go.Figure:
    if (rides := counted_rides(results)).is_empty():
        raise NoResultError("No passengers were counted on the published trains.")
    return against_counts(rides)


def counted_rides(results: Results) -> pl.DataFrame:
    counted = results.table(CallLoad, timetable="published").drop_nulls("counted_passengers")
    return counted.with_columns(ride=results.way("from_station_id", "station_id"))


def loaded_rides(results: Results, timetable: str) -> pl.DataFrame:
    calls = results.need(CallLoad, NO_DEMAND, timetable=timetable).sort("train_id", "sequence")
    rides = calls.drop_nulls(["from_station_id", "passengers_per_train"])
    if rides.is_empty():
        raise NoResultError(_NO_SHARE)
    return rides


def fullest_first(rides: pl.DataFrame) -> pl.DataFrame:
    return rides.sort("load_factor", "passengers_per_train", descending=True, nulls_last=True)


def _by_section(rides: pl.DataFrame) -> list[tuple[str, str, str, float, int]]:
    """The fullest train of each section, in either direction."""
    ends = "from_station_id", "station_id"
    fullest = (
        rides.drop_nulls("load_factor")
        .sort("load_factor", descending=True)
        .with_columns(one=pl.min_horizontal(ends), other=pl.max_horizontal(ends))
        .unique(["one", "other"], keep="first", maintain_order=True)
    )
    return fullest.select("one", "other", "train_id", "passengers_per_train", "seats").rows()


def _both_ways(loads: pl.DataFrame) -> pl.DataFrame:
    ends = "from_station_id", "to_station_id"
    sections = loads.group_by(one=pl.min_horizontal(ends), other=pl.max_horizontal(ends))
    return sections.agg(pl.col("passengers").sum()).sort("passengers", descending=True)


def _ranked(rows: pl.DataFrame, unit: str) -> go.Figure:
    """From a column of names and one of values."""
    top = rows.sort(pl.nth(1), descending=True, maintain_order=True).head(_BARS)
    names, values = (column.to_list() for column in top)
    return ranking(names, values, unit)
