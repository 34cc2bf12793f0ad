"""Replacement buses. They follow the line, take no tracks, and have room for everyone."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from models.arrays import Bools
from models.network.network import Network, Timetable
from models.possessions.problem.adjusted_network import AdjustedNetwork
from models.possessions.problem.plans import unused_name
from models.possessions.reports.changes import stretches
from models.schema.possessions import ReplacementBus
from models.schema.railway import NetworkCall, NetworkSection, NetworkTrain
from models.schema.table import Table
from models.schema.tables import Tables


def bus_frame(network: Network, times: Timetable, runs: Bools, time_factor: float) -> pl.DataFrame:
    """Rows of `replacement_buses`, yet without their plan.

    A passenger train's cut stretch gets a bus if some section of it has no such train left.
    """
    calls = network.calls
    carries = np.bincount(calls.train, calls.boards)[calls.train] > 0
    deserted = ~np.isin(calls.section, calls.section[runs & carries])
    rows, taken = [], set(network.trains.ids)
    for first, last in stretches(~runs & ~calls.is_first & carries):
        if deserted[first + 1 : last + 1].any():
            bus_id = unused_name(f"Bus {network.trains.ids[calls.train[first]]}", taken)
            taken.add(bus_id)
            stops = _stops(network, times, first, last, time_factor)
            rows += [stop | {"plan": None, "bus_id": bus_id} for stop in stops]
    return ReplacementBus.frame(rows)


def _stops(
    network: Network, times: Timetable, first: int, last: int, time_factor: float
) -> Iterator[dict[str, Any]]:
    """The bus leaves once the train's passengers have changed, and calls where the train did."""
    calls, described = network.calls, network.tables[NetworkCall]
    walk_s = network.stations.min_transfer_s[calls.station[first]] * ~calls.is_first[first]
    leaves = int(times.arrival[first] + walk_s)
    for call in range(first, last + 1):
        leaves += round(time_factor * calls.min_ride_s[call]) * (call > first)
        if call in (first, last) or calls.boards[call] or calls.alights[call]:
            arrives, leaves = leaves, leaves + int(calls.min_dwell_s[call]) * (call > first)
            yield described.row(call, named=True) | {
                "arrival_s": None if call == first else arrives,
                "departure_s": None if call == last else leaves,
            }


def with_buses(left: AdjustedNetwork, buses: pl.DataFrame) -> tuple[Network, Timetable]:
    """The network that passengers see, in which each bus is a train on a track of its own."""
    if buses.is_empty():
        return left.network, left.timetable
    tables = left.network.tables
    ids = "bus " + pl.lit(max(left.network.trains.ids, key=len, default="")) + pl.col("bus_id")
    calls = buses.with_columns(
        train_id=ids,
        min_ride_s=pl.col("arrival_s") - pl.col("departure_s").shift().over("bus_id"),
        track=-pl.col("bus_id").rank("dense").cast(pl.Int64),
        from_station_id=pl.col("station_id").shift().over("bus_id"),
        to_station_id="station_id",
    )
    roads = calls.drop_nulls("from_station_id")
    frames: dict[type[Table], list[pl.DataFrame]] = {
        NetworkCall: [tables[NetworkCall], NetworkCall.selected_from(calls)],
        NetworkTrain: [tables[NetworkTrain], NetworkTrain.frame(calls.select("train_id").unique())],
        # Of two rows for one pair of stations the later counts, so the railway's comes last.
        NetworkSection: [NetworkSection.selected_from(roads), tables[NetworkSection]],
    }
    joined = tables | Tables({table: pl.concat(parts) for table, parts in frames.items()})
    network = Network.from_tables(joined, left.network.period_s)
    return network, network.timetable_from(joined[NetworkCall])
