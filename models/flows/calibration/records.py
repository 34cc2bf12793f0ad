"""Delay records, summed up as the shares of arrivals that are at least so many minutes late.

An early arrival is on time. A delay in whole minutes is taken to be cut off, not rounded, as
railways do: 5 minutes is anything less than 6.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from models.arrays import Bools, Floats
from models.flows.simulation.runs import measured_stops
from models.network.network import Network
from models.schema.railway import NetworkCall, NetworkTrain

LATE_MINUTES = (1, 2, 3, 6, 10, 15, 30)
LEVELS = {"category": "category", "station": "station_id"}
"""What may have rates of its own, and its column of the records."""


class Subject(NamedTuple):
    """The railway, a category or a station, and how late its measured arrivals are."""

    level: str
    subject_id: str
    records: int
    late_shares: Floats  # by LATE_MINUTES
    stops: Bools  # which of the simulated stops are its own


def with_delays(records: pl.DataFrame) -> pl.DataFrame:
    """The records with `arrival_delay_s` filled in from the two times, and `cancelled` false."""
    between = pl.col("actual_arrival") - pl.col("planned_arrival")
    return records.with_columns(
        pl.col("arrival_delay_s").fill_null(between.dt.total_seconds()),
        pl.col("cancelled").fill_null(False),
    )


def usable(records: pl.DataFrame) -> pl.DataFrame:
    """Those of `with_delays` that say how late a train came."""
    return records.filter(~pl.col("cancelled"), pl.col("arrival_delay_s").is_not_null())


def late_shares(arrivals: pl.DataFrame) -> Floats:
    delays = arrivals["arrival_delay_s"].to_numpy()
    return np.array([(delays >= 60 * minutes).mean() for minutes in LATE_MINUTES])


def whole_railway(arrivals: pl.DataFrame, network: Network) -> Subject:
    every = np.ones(len(measured_stops(network)), bool)
    return Subject("railway", "all", arrivals.height, late_shares(arrivals), every)


def subjects_of(level: str, arrivals: pl.DataFrame, network: Network, least: int) -> list[Subject]:
    """The categories or stations that have stops in the scenario, and so many records."""
    stops, column = measured_stops(network), LEVELS[level]
    ids = {
        "category": network.tables[NetworkTrain]["category"].gather(network.calls.train[stops]),
        "station": network.tables[NetworkCall]["station_id"].gather(stops),
    }[level]
    known = arrivals.filter(pl.col(column).is_in(ids.drop_nulls().implode()))
    enough = known.filter(pl.len().over(column) >= least).sort(column)
    return [
        Subject(level, name, own.height, late_shares(own), ids.eq_missing(name).to_numpy())
        for (name,), own in enough.group_by(column, maintain_order=True)
    ]
