"""Where passengers can go on foot: to another train in their station, or to a linked station.

A journey may walk before its first train, between two trains and after its last. Walks are not
chained: two stations are linked only by a row of `walks` that names both.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from models.arrays import Ints
from models.network.geography import crow_flies_km
from models.network.network import Network, positions
from models.schema.railway import NetworkStation, Walk

WALKING_M_PER_S = 1.0
"""Along the straight line, so it allows for detours and stairs."""


class Walks(NamedTuple):
    """Ways on foot between station numbers, one entry a direction, with their least seconds."""

    from_station: Ints
    to_station: Ints
    seconds: Ints


def walks_of(network: Network) -> Walks:
    """The table `walks` in both directions, with the default where it gives no time."""
    given, stations = network.tables[Walk], network.stations
    if given.is_empty():
        return Walks(*np.zeros((3, 0), np.int64))
    back = given.with_columns(from_station_id="to_station_id", to_station_id="from_station_id")
    rows = pl.concat([given, back]).unique(Walk.key, keep="first", maintain_order=True)
    start, end = (positions(rows[column], stations.ids) for column in Walk.key)
    km = crow_flies_km(network.tables[NetworkStation], *map(pl.col, Walk.key)).fill_null(0)
    inside = np.maximum(stations.min_transfer_s[start], stations.min_transfer_s[end])
    default = pl.Series(inside) + (1000 * km / WALKING_M_PER_S).ceil()
    seconds = rows.select(pl.coalesce("walk_s", default).cast(pl.Int64)).to_series()
    return Walks(start, end, seconds.to_numpy(writable=True))


def interchanges_of(network: Network) -> Walks:
    """The transfers open to a passenger who arrives at a station, and the least time of each.

    The passenger can change to any train at the same station in its `min_transfer_s`, and to any
    train at a linked station in the time of the walk.
    """
    own = np.arange(len(network.stations.ids))
    inside = Walks(own, own, network.stations.min_transfer_s)
    return Walks._make(map(np.concatenate, zip(inside, walks_of(network), strict=True)))


def walked_pairs(network: Network) -> tuple[Ints, Ints]:
    """Origins and destinations whose trips are made on foot: linked, and with no direct train."""
    walks, calls = walks_of(network), network.calls

    def has_direct_train(origin: int, destination: int) -> bool:
        on = np.flatnonzero(calls.boards & (calls.station == origin))[:, None]
        off = np.flatnonzero(calls.alights & (calls.station == destination))
        return bool(((calls.train[on] == calls.train[off]) & (on < off)).any())

    ridden = np.fromiter(map(has_direct_train, walks.from_station, walks.to_station), bool)
    return walks.from_station[~ridden], walks.to_station[~ridden]
