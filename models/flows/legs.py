"""The graph through which passengers travel. It does not depend on the times.

Its nodes are legs: a train's way from one stop to its next. An arc joins two legs, by a dwell
on board or by a transfer, which may include a walk to another station.

A walk at the start or end of a journey is a leg too, one for each train that it leads to or from.
Such a leg has that train's call as both `from_call` and `to_call`, and its arc takes no time. So
sums by call need not tell the two kinds apart. The legs on trains come first, along each run.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Ints
from models.flows.walks import interchanges_of, walks_of
from models.network.network import Network


class Legs(NamedTuple):
    """The first fields go by leg, the others by arc. Arcs are sorted by their tail."""

    from_call: Ints
    to_call: Ints
    from_station: Ints
    to_station: Ints
    can_start: Bools  # a journey may start with this leg
    can_end: Bools
    walk_s: Ints  # 0 on a train
    arc_start: Ints  # the arcs out of leg i are arc_start[i]:arc_start[i + 1]
    arc_tail: Ints
    arc_head: Ints
    is_dwell: Bools
    is_transfer: Bools  # an arc that is neither joins a first or last walk to its train
    min_transfer_s: Ints  # 0 where the arc is no transfer

    @property
    def on_foot(self) -> Bools:
        return np.equal(self.from_call, self.to_call)

    @property
    def arc_from_call(self) -> Ints:
        return self.to_call[self.arc_tail]

    @property
    def arc_to_call(self) -> Ints:
        return self.from_call[self.arc_head]


def legs_of(network: Network) -> Legs:
    """Every pair of trains that stop at one station, or at two linked ones, is a transfer."""
    calls = network.calls
    served = np.flatnonzero(calls.boards | calls.alights)
    same_train = calls.train[served[:-1]] == calls.train[served[1:]]
    from_call, to_call = served[:-1][same_train], served[1:][same_train]
    from_station, to_station = calls.station[from_call], calls.station[to_call]
    boards, alights = calls.boards[from_call], calls.alights[to_call]

    interchanges = interchanges_of(network)
    feeder, way = _matches(to_station, interchanges.from_station)
    option, head = _matches(interchanges.to_station[way], from_station)
    tail, least_s = feeder[option], interchanges.seconds[way[option]]
    is_dwell = to_call[tail] == from_call[head]
    kept = is_dwell | (alights[tail] & boards[head])
    rides = Legs(
        *(from_call, to_call, from_station, to_station, boards, alights, np.zeros_like(to_call)),
        arc_start=np.searchsorted(tail[kept], np.arange(len(to_call) + 1)),
        arc_tail=tail[kept],
        arc_head=head[kept],
        is_dwell=is_dwell[kept],
        is_transfer=~is_dwell[kept],
        min_transfer_s=(least_s * ~is_dwell)[kept],
    )
    return _with_first_and_last_walks(rides, network)


def _with_first_and_last_walks(rides: Legs, network: Network) -> Legs:
    walks = walks_of(network)
    boarded, first = _matches(np.where(rides.can_start, rides.from_station, -1), walks.to_station)
    left, last = _matches(np.where(rides.can_end, rides.to_station, -1), walks.from_station)
    walk = np.concatenate([first, last])
    call = np.concatenate([rides.from_call[boarded], rides.to_call[left]])
    is_first = np.arange(len(walk)) < len(first)
    leg = len(rides.to_call) + np.arange(len(walk))
    tail = np.concatenate([rides.arc_tail, leg[is_first], left])
    order = np.argsort(tail, kind="stable")

    def by_arc(values: np.ndarray) -> np.ndarray:
        return np.append(values, np.zeros(len(walk), values.dtype))[order]

    return Legs(
        from_call=np.append(rides.from_call, call),
        to_call=np.append(rides.to_call, call),
        from_station=np.append(rides.from_station, walks.from_station[walk]),
        to_station=np.append(rides.to_station, walks.to_station[walk]),
        can_start=np.append(rides.can_start, is_first),
        can_end=np.append(rides.can_end, ~is_first),
        walk_s=np.append(rides.walk_s, walks.seconds[walk]),
        arc_start=np.searchsorted(tail[order], np.arange(len(rides.to_call) + len(walk) + 1)),
        arc_tail=tail[order],
        arc_head=np.concatenate([rides.arc_head, boarded, leg[~is_first]])[order],
        is_dwell=by_arc(rides.is_dwell),
        is_transfer=by_arc(rides.is_transfer),
        min_transfer_s=by_arc(rides.min_transfer_s),
    )


def _matches(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Every (i, j) with left[i] == right[j], in order of i and then of j."""
    order = np.argsort(right, kind="stable")
    first = np.searchsorted(right[order], left)
    count = np.searchsorted(right[order], left, side="right") - first
    before = np.cumsum(count) - count
    places = np.arange(count.sum()) + np.repeat(first - before, count)
    return np.repeat(np.arange(len(left)), count), order[places]
