"""The demand that no chain of trains and walks can carry, whatever the times.

In a periodic timetable every connection is made in the end, so this is plain reachability in a
graph of stations and calls. It needs no routing, and so can be told before planning.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from models.arrays import Bools, Ints
from models.flows.walks import walks_of
from models.network.network import Network, positions
from models.schema.demand import StationCount, StationOd, TicketSale
from models.schema.railway import NetworkStation
from models.schema.tables import Tables
from models.wording import counted, listing, warning

_CURE = (
    "If stations are one, or a walk apart, merge them or list them in `walks`. If trains are "
    "missing, import another --hour or a longer --period."
)


def stranded_demand(network: Network, tables: Tables) -> Iterator[dict[str, Any]]:
    """Rows of `assumptions` on the trips, and the counted boardings, that cannot travel."""
    ids = network.stations.ids
    names = dict(tables[NetworkStation].select("station_id", "name").rows())
    trips = tables[StationOd]
    origin, destination = (positions(trips[column], ids) for column in StationOd.key)
    lost = trips.filter(~_reachable(network, origin, destination))
    if (amount := float(lost["trips"].sum())) > 0:
        pairs = lost.sort("trips", *StationOd.key, descending=True).head(3).rows()
        message = (
            f"{counted(amount, 'trip')} ({amount / float(trips['trips'].sum()):.1%}) cannot travel"
            f", as no trains link their stations; most from "
            f"{listing(f'{names[one]} to {names[other]}' for one, other, _ in pairs)}. {_CURE}"
        )
        yield _note("station_od.unreachable", lost.height, message)
    counts, calls = tables[StationCount], network.calls
    served = np.isin(
        positions(counts["station_id"], ids), calls.station[calls.boards | calls.alights]
    )
    unserved = counts.filter(~served, pl.col("boardings") > 0).sort("boardings", descending=True)
    if unserved.height and tables[TicketSale].is_empty():
        share = float(unserved["boardings"].sum()) / float(counts["boardings"].sum())
        message = (
            f"{share:.1%} of the counted boardings cannot travel, as no train stops at "
            f"{listing((names[station_id] for station_id in unserved['station_id']), 5)}."
        )
        yield _note("station_counts.unserved", unserved.height, message)


def _reachable(network: Network, origin: Ints, destination: Ints) -> Bools:
    """For each of these pairs of stations, whether trains and single walks lead there."""
    calls, walks, stations = network.calls, walks_of(network), len(network.stations.ids)
    # A passenger is at a station and may still walk, is there and may not, or is on a train.
    free, walked = np.arange(stations), stations + np.arange(stations)
    aboard = 2 * stations + np.arange(len(calls.station))
    on, off = calls.boards & ~calls.is_last, calls.alights & ~calls.is_first
    arcs = np.hstack(
        [
            (free, walked),
            (free[walks.from_station], walked[walks.to_station]),
            (walked[calls.station[on]], aboard[on] + 1),
            (aboard[~calls.is_last], aboard[~calls.is_last] + 1),
            (aboard[off], free[calls.station[off]]),
        ]
    )
    size = 2 * stations + len(aboard)
    graph = coo_array((np.ones(arcs.shape[1]), tuple(arcs)), shape=(size, size)).tocsr()
    reached, order = np.zeros(len(origin), np.bool_), np.argsort(origin, kind="stable")
    origins, starts = np.unique(origin[order], return_index=True)
    for station, rows in zip(origins, np.split(order, starts)[1:], strict=True):
        nodes = breadth_first_order(graph, station, return_predecessors=False)
        reached[rows] = np.isin(destination[rows], nodes[nodes < 2 * stations] % stations)
    return reached


def _note(subject: str, rows: int, message: str) -> dict[str, Any]:
    return {"subject": subject, "kind": "left out", "rows": rows, "message": warning(message)}
