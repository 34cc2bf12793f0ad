"""Routes of at most two transfers, listed before any timetable exists (den Dulk, section 6.4).

Method: a hop is a ride on one train between two stations. Routes grow hop by hop, and one is
dropped once its least time exceeds what another is expected to take. Walks are not listed.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.flows.objective import Objective

MOST_HOPS = 3
NO_HOP = -1


def can_list_routes(objective: Objective) -> bool:
    """False where passengers may walk between stations, which no listed route does."""
    return not objective.legs.on_foot.any()


class Routes(NamedTuple):
    """Routes to one destination."""

    hops: Ints  # [route, place], filled up with NO_HOP
    least_s: Floats  # perceived time, with every ride, dwell and transfer at its minimum


class Hops:
    """Every way to board a train and leave it at another station, and the routes made of them."""

    def __init__(self, objective: Objective) -> None:
        network, calls = objective.network, objective.network.calls
        pairs = [
            (board, alight)
            for board in np.flatnonzero(calls.boards).tolist()
            for alight in range(board + 1, network.trains.last_call[calls.train[board]] + 1)
            if calls.alights[alight] and calls.station[alight] != calls.station[board]
        ]
        self.board, self.alight = np.array(pairs, np.int64).reshape(-1, 2).T
        self.start, self.end = calls.station[self.board], calls.station[self.alight]
        self.train = calls.train[self.board]
        leaves = np.cumsum(calls.min_ride_s + calls.min_dwell_s).astype(float)
        self.least_s = (leaves - calls.min_dwell_s)[self.alight] - leaves[self.board]
        self._calls, self._stations = len(calls.train), len(network.stations.ids)
        self._change_s = network.stations.min_transfer_s + objective.settings.transfer_penalty_s
        self._wait_weight = objective.settings.wait_weight
        relation = self.start * self._stations + self.end
        _, same, direct_trains = np.unique(relation, return_inverse=True, return_counts=True)
        self._interval_s = network.period_s / direct_trains[same]
        key = self.start * self._calls + self.alight
        order = np.argsort(key)
        self._keys, self._least_by_key = key[order], self.least_s[order]

    def routes_to(self, destination: int, origins: Ints, *, likely_only: bool = True) -> Routes:
        """All routes from these origins, or the likely ones.

        A route is likely if it has no needless transfer, and its least time is within the
        expected time of every other route, and of every other with the same first train.
        """
        least = self._times_to_go(destination, np.zeros(len(self.board)))
        expected = self._times_to_go(destination, self._interval_s / 2)
        first = np.flatnonzero(np.isin(self.start, origins))
        limit = self._limits(expected[-1]) if likely_only else np.full(len(self.board), np.inf)
        hops, spent, found = first[:, None], self.least_s[first], []
        for left in reversed(range(MOST_HOPS)):
            total = spent + least[left][self.end[hops[:, -1]]]
            kept = np.isfinite(total) & (total <= limit[hops[:, 0]])
            hops, spent, total = hops[kept], spent[kept], total[kept]
            if likely_only and hops.shape[1] > 1:
                kept = self._needs_last_transfer(hops, spent, total, destination)
                hops, spent = hops[kept], spent[kept]
            done = self.end[hops[:, -1]] == destination
            padded = np.pad(hops[done], ((0, 0), (0, left)), constant_values=NO_HOP)
            found.append(Routes(padded, spent[done]))
            if left:
                onward = self._change_s[self.start] + self.least_s + least[left - 1][self.end]
                useful = onward <= expected[left][self.start] if likely_only else True
                hops, spent = self._extend(hops[~done], spent[~done], np.isfinite(onward) & useful)
        return Routes(*map(np.concatenate, zip(*found, strict=True)))

    def _times_to_go(self, destination: int, wait_s: Floats) -> list[Floats]:
        """For 0, 1 and 2 further hops: the time from arriving at each station."""
        times = [np.where(np.arange(self._stations) == destination, 0, np.inf)]
        hop_s = self._change_s[self.start] + wait_s + self.least_s
        for _ in range(MOST_HOPS - 1):
            times.append(times[-1].copy())
            np.minimum.at(times[-1], self.start, hop_s + times[-2][self.end])
        return times

    def _limits(self, expected_to_go: Floats) -> Floats:
        """By first hop, the most that a likely route may take."""
        expected = self.least_s + expected_to_go[self.end]
        of_origin, of_train = np.full(self._stations, np.inf), np.full(self._calls, np.inf)
        np.minimum.at(of_origin, self.start, expected + self._wait_weight * self._interval_s)
        np.minimum.at(of_train, self.board, expected)
        return np.minimum(of_origin[self.start], of_train[self.board])

    def _needs_last_transfer(
        self, hops: Ints, spent: Floats, total: Floats, destination: int
    ) -> Bools:
        """Neither staying on the feeder nor taking the next train from the origin is as fast."""
        feeder, last = hops[:, -2], hops[:, -1]
        staying, direct = np.full(self._calls, np.inf), self.end == destination
        np.minimum.at(staying, self.board[direct], self.least_s[direct])
        boarded = (
            spent - self.least_s[last] - self._change_s[self.start[last]] - self.least_s[feeder]
        )
        key = self.start[hops[:, 0]] * self._calls + self.alight[last]
        place = np.minimum(np.searchsorted(self._keys, key), len(self._keys) - 1)
        from_origin = np.where(self._keys[place] == key, self._least_by_key[place], np.inf)
        is_back = self.start[last] == self.start[hops[:, 0]]
        return (total < boarded + staying[self.board[feeder]]) & (spent < from_origin) & ~is_back

    def _extend(self, hops: Ints, spent: Floats, usable: Bools) -> tuple[Ints, Floats]:
        """Each route, with each usable hop that starts where it ends, but not by staying on."""
        onward = np.flatnonzero(usable)
        onward = onward[np.argsort(self.start[onward], kind="stable")]
        first = np.searchsorted(self.start[onward], np.arange(self._stations + 1))
        station = self.end[hops[:, -1]]
        counts = np.diff(first)[station]
        route = np.repeat(np.arange(len(hops)), counts)
        hop = onward[np.arange(len(route)) + (first[station] - np.cumsum(counts) + counts)[route]]
        changes = self.board[hop] != self.alight[hops[route, -1]]
        route, hop = route[changes], hop[changes]
        longer = spent[route] + self._change_s[station[route]] + self.least_s[hop]
        return np.column_stack([hops[route], hop]), longer
