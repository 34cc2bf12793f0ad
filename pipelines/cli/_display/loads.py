"""Passengers against seats, for the terminal."""

import click
import polars as pl

from models.problems import InputError, Problem, suggestion
from models.schema.flows import CallLoad
from models.schema.railway import NetworkStation
from pipelines.cli._display.console import print_table
from pipelines.results.snapshots import Snapshot, nothing_published
from pipelines.verbs.summary import seat_sentences


def chosen_rides(snapshot: Snapshot, timetable: str, train: str | None, top: int) -> pl.DataFrame:
    """Rows of `call_loads`: all rides of one train, or the fullest ride of the fullest trains."""
    rides = snapshot.table(CallLoad).filter(timetable=timetable).drop_nulls("from_station_id")
    if rides.is_empty():
        raise nothing_published(snapshot)
    if train is None:
        fullest = rides.sort("load_factor", "ride_passengers", descending=True, nulls_last=True)
        return fullest.unique("train_id", keep="first", maintain_order=True).head(top)
    if train not in rides["train_id"]:
        cure = suggestion(train, rides["train_id"]) + "Give a train_id of trains."
        raise InputError(Problem(f"There is no train {train!r}.", cure))
    return rides.filter(train_id=train).sort("sequence")


def print_rides(snapshot: Snapshot, timetable: str, rides: pl.DataFrame) -> None:
    stations = snapshot.table(NetworkStation)
    names = dict(stations.select("station_id", pl.coalesce("name", "station_id")).iter_rows())
    is_per_train = rides["passengers_per_train"].count() > 0
    whole_demand = pl.col("ride_passengers").alias("passengers over the whole demand")
    figures = (
        pl.col("passengers_per_train").alias("on board") if is_per_train else whole_demand,
        pl.col("counted_passengers").alias("counted"),
        pl.col("seats"),
        (100 * pl.col("load_factor")).alias("% of seats"),
        pl.col("standing_passengers").alias("standing"),
        pl.col("standing_places").alias("standing places"),
    )
    shown = rides.select(
        pl.col("train_id").alias("train"),
        pl.col("from_station_id").replace(names).alias("from"),
        pl.col("station_id").replace(names).alias("to"),
        *(figure.round().cast(pl.Int64) for figure in figures),
    )
    shown = shown.select(column for column in shown if column.count())
    print_table(shown.columns, shown.cast({pl.Int64: pl.Float64}).rows())
    click.echo()
    if not is_per_train:
        click.echo("For passengers per train, set demand.days and demand.period_share_of_day.")
    for sentence in seat_sentences(snapshot, timetable):
        click.echo(sentence)
