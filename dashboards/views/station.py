"""A station's departures and connections."""

import polars as pl

from dashboards import elements
from dashboards.choices import select_station, switch_timetable, toolbar
from dashboards.results import CALL, Results
from dashboards.words import clock_times, minutes, percent, whole
from models.schema.flows import CallLoad, TransferLoad
from models.schema.platforming import PlatformAssignment

_REPEATS = "They repeat every period. Passengers are summed over all periods of the demand."


def station(results: Results) -> None:
    with toolbar():
        station_id = select_station(
            results, "Station", "station", results.stations["station_id"][0]
        )
        timetable = switch_timetable(results)
    name = results.station_names[station_id]
    elements.heading(f"Departures from {name}", _REPEATS)
    elements.table(_departures(results, station_id, timetable), "departures", rows=12)
    transfers = results.table(TransferLoad, timetable=timetable, station_id=station_id)
    explanation = "Nobody changes trains here." if transfers.is_empty() else "The busiest first."
    elements.heading(f"Connections at {name}", explanation)
    if not transfers.is_empty():
        elements.table(transfer_table(results, transfers).drop("Station"), "connections")


def transfer_table(results: Results, transfers: pl.DataFrame) -> pl.DataFrame:
    runs = (
        results.calls("optimised")
        .group_by("train_id")
        .agg(origin=results.name().first(), terminus=results.name().last())
    )
    origins, termini = (dict(runs["train_id", end].rows()) for end in ("origin", "terminus"))
    return transfers.sort("passengers", descending=True).select(
        results.name().alias("Station"),
        pl.col("from_train_id").alias("Arriving train"),
        pl.col("from_train_id").replace(origins).alias("From"),
        pl.col("to_train_id").alias("Leaving train"),
        pl.col("to_train_id").replace(termini).alias("To"),
        whole("passengers").alias("Passengers"),
        minutes("transfer_s").alias("Time to change (min)"),
        percent("miss_chance").alias("Missed (%)"),
    )


def _departures(results: Results, station_id: str, timetable: str) -> pl.DataFrame:
    period = results.settings.period_s
    calls = results.calls(timetable).with_columns(terminus=results.name().last().over("train_id"))
    moved = []
    if timetable == "optimised":
        assigned = results.table(PlatformAssignment).select(*CALL, "platform_id")
        published = results.calls("published").select(*CALL, published_s="departure_s")
        calls = (
            calls.drop("platform_id").join(assigned, on=CALL, how="left").join(published, on=CALL)
        )
        shift = (pl.col("departure_s") - pl.col("published_s") + period // 2) % period - period // 2
        if "published" in results.timetables:
            moved = [(shift / 60).alias("Later than published (min)")]
    loads = results.table(CallLoad, timetable=timetable).select(
        *CALL, getting_on=pl.col("boardings") + pl.col("transfers_on")
    )
    leaving = calls.filter("stops", pl.col("departure_s").is_not_null(), station_id=station_id)
    return (
        leaving.join(loads, on=CALL, how="left")
        .sort(pl.col("departure_s") % period)
        .select(
            clock_times(pl.col("departure_s") % period).alias("Leaves"),
            pl.col("train_id").alias("Train"),
            pl.col("terminus").alias("To"),
            pl.col("platform_id").alias("Platform"),
            ((pl.col("departure_s") - pl.col("arrival_s")) / 60).alias("Dwell (min)"),
            *moved,
            whole("getting_on").alias("Passengers boarding"),
        )
    )
