"""Routes of at most two transfers, listed before any timetable exists (den Dulk, section 6.4).

Method: a hop is a ride on one train between two stations. Routes grow hop by hop, and one is
dropped once its least time exceeds what another is expected to take.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.flows.objective import Objective
from models.flows.walks import walks_of

MOST_HOPS = 3
NO_HOP = -1


class Routes(NamedTuple):
    """Routes to one destination."""

    hops: Ints  # [route, place], filled up with NO_HOP
    least_s: Floats  # perceived time, with every ride, dwell and transfer at its minimum


class Hops:
    """Every way from one station to another on one train, and the routes made of them.

    A hop may begin with a walk from `start` to its train, and end with one to `end`.
    """

    def __init__(self, objective: Objective) -> None:
        network, calls = objective.network, objective.network.calls
        self._stations, self._wait_weight = len(objective.trips), objective.settings.wait_weight
        ways_in, ways_out = ([[(own, 0)] for own in range(self._stations)] for _ in range(2))
        for here, there, seconds in np.column_stack(walks_of(network)).tolist():
            ways_in[there].append((here, seconds))
            ways_out[here].append((there, seconds))
        rows = [
            (board, alight, start, end, before, after)
            for board in np.flatnonzero(calls.boards).tolist()
            for alight in range(board + 1, network.trains.last_call[calls.train[board]] + 1)
            if calls.alights[alight]
            for start, before in ways_in[calls.station[board]]
            for end, after in ways_out[calls.station[alight]]
            if start != end
        ]
        columns = np.array(rows, np.int64).reshape(-1, 6).T
        self.board, self.alight, self.start, self.end, self.walk_in_s, self.walk_out_s = columns
        self.train = calls.train[self.board]
        leaves = np.cumsum(calls.min_ride_s + calls.min_dwell_s).astype(float)
        self.least_s = (leaves - calls.min_dwell_s)[self.alight] - leaves[self.board]
        self.least_s += self.walk_in_s + self.walk_out_s
        walks_in = self.start != calls.station[self.board]
        self._walks_out = self.end != calls.station[self.alight]
        inside_s = network.stations.min_transfer_s[self.start] * ~walks_in
        self.min_transfer_s = inside_s + self.walk_in_s  # from another train to this hop's
        self._change_s = inside_s + objective.settings.transfer_penalty_s
        _, same, direct_trains = np.unique(
            self.start * self._stations + self.end, return_inverse=True, return_counts=True
        )
        self._interval_s = network.period_s / direct_trains[same]
        # Hops that begin alike, and hops that end alike, share a number.
        self._entry = np.unique(self.board * self._stations + self.start, return_inverse=True)[1]
        self._exit = self.alight * self._stations + self.end
        key = self._exit * self._stations + self.start
        order = np.lexsort((self.least_s, key))
        self._keys, self._least_by_key = key[order], self.least_s[order]

    def routes_to(self, destination: int, origins: Ints, *, likely_only: bool = True) -> Routes:
        """All routes from these origins, or the likely ones.

        A route is likely if it has no needless transfer, and its least time is within the
        expected time of every other route, and of every other with the same first train.
        """
        # Only the last hop may end on foot: a walk between two trains belongs to the second.
        hop_s = np.where(self._walks_out & (self.end != destination), np.inf, self.least_s)
        least = self._times_to_go(destination, hop_s)
        expected = self._times_to_go(destination, hop_s + self._interval_s / 2)
        first = np.flatnonzero(np.isin(self.start, origins))
        limit = (
            self._limits(hop_s + expected[-1][self.end])
            if likely_only
            else np.full(len(self.board), np.inf)
        )
        hops, spent, found = first[:, None], hop_s[first], []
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
                onward = self._change_s + hop_s + least[left - 1][self.end]
                useful = onward <= expected[left][self.start] if likely_only else True
                hops, spent = self._extend(hops[~done], spent[~done], np.isfinite(onward) & useful)
        return Routes(*map(np.concatenate, zip(*found, strict=True)))

    def _times_to_go(self, destination: int, hop_s: Floats) -> list[Floats]:
        """For 0, 1 and 2 further hops: the time from arriving at each station."""
        times = [np.where(np.arange(self._stations) == destination, 0, np.inf)]
        for _ in range(MOST_HOPS - 1):
            times.append(times[-1].copy())
            np.minimum.at(times[-1], self.start, self._change_s + hop_s + times[-2][self.end])
        return times

    def _limits(self, expected: Floats) -> Floats:
        """By first hop, the longest that a likely route may take, given the expected times."""
        of_origin, of_train = np.full(self._stations, np.inf), np.full(len(self.board), np.inf)
        np.minimum.at(of_origin, self.start, expected + self._wait_weight * self._interval_s)
        np.minimum.at(of_train, self._entry, expected)
        return np.minimum(of_origin[self.start], of_train[self._entry])

    def _needs_last_transfer(
        self, hops: Ints, spent: Floats, total: Floats, destination: int
    ) -> Bools:
        """By route: whether it beats staying on the feeder, and boarding its last train at once."""
        feeder, last = hops[:, -2], hops[:, -1]
        staying, direct = np.full(len(self.board), np.inf), self.end == destination
        np.minimum.at(staying, self._entry[direct], self.least_s[direct])
        boarded = spent - self.least_s[last] - self._change_s[last] - self.least_s[feeder]
        key = self._exit[last] * self._stations + self.start[hops[:, 0]]
        place = np.minimum(np.searchsorted(self._keys, key), len(self._keys) - 1)
        from_origin = np.where(self._keys[place] == key, self._least_by_key[place], np.inf)
        is_back = self.start[last] == self.start[hops[:, 0]]
        return (total < boarded + staying[self._entry[feeder]]) & (spent < from_origin) & ~is_back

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
        longer = spent[route] + self._change_s[hop] + self.least_s[hop]
        return np.column_stack([hops[route], hop]), longer
