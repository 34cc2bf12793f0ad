"""The ways that passengers can take through a network, whatever its times."""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Ints
from models.network.network import Network


class Legs(NamedTuple):
    """Legs run between the calls at which passengers get on or off; arcs are sorted by tail."""

    from_call: Ints
    to_call: Ints
    arc_start: Ints
    arc_tail: Ints
    arc_head: Ints
    is_transfer: Bools  # otherwise the arc stays on board

    @property
    def arc_from_call(self) -> Ints:
        return self.to_call[self.arc_tail]

    @property
    def arc_to_call(self) -> Ints:
        return self.from_call[self.arc_head]


def legs_of(network: Network) -> Legs:
    """Every pair of stopping trains at a station is a possible transfer."""
    calls = network.calls
    served = np.flatnonzero(calls.boards | calls.alights)
    same_train = calls.train[served[:-1]] == calls.train[served[1:]]
    from_call, to_call = served[:-1][same_train], served[1:][same_train]
    leaving: dict[int, list[int]] = {}
    for leg, call in enumerate(from_call.tolist()):
        leaving.setdefault(int(calls.station[call]), []).append(leg)
    options = [leaving.get(station, []) for station in calls.station[to_call].tolist()]
    tail = np.repeat(np.arange(len(to_call)), np.array([len(legs) for legs in options], np.int64))
    head = np.array([leg for legs in options for leg in legs], np.int64)
    is_transfer = to_call[tail] != from_call[head]
    kept = ~is_transfer | (calls.alights[to_call[tail]] & calls.boards[from_call[head]])
    arc_start = np.searchsorted(tail[kept], np.arange(len(to_call) + 1))
    return Legs(from_call, to_call, arc_start, tail[kept], head[kept], is_transfer[kept])
