"""The best adjustment of a tiny case by trying everything, with the rule checker as the judge.

Times are whole minutes. Sections have two tracks, and trains that can be shunted always are.
"""

from collections import Counter
from dataclasses import replace
from itertools import permutations, product

import numpy as np

from models.network.network import Calls, Network, Timetable, Trains
from models.network.rules import broken_rules
from models.possessions.problem.weights import CANCELLED_TRAIN
from models.schema.possessions import Possession


def least_cost(tables, max_delay_s, at_most):
    """Under the paper's weights, forced cuts included. Infinite beyond `at_most`."""
    search = _Search(tables, max_delay_s)
    options = [sorted(search.ways(train), key=lambda way: way[0]) for train in search.trains]
    best = float("inf")

    def extend(cost, calls, left):
        nonlocal best
        if not left:
            best = cost if search.turns_work(calls) else best
            return
        for more, own in left[0]:
            if cost + more + sum(ways[0][0] for ways in left[1:]) > min(best - 0.5, at_most):
                return
            if search.keeps_rules(calls | own):
                extend(cost + more, calls | own, left[1:])

    extend(0, {}, options)
    return best


class _Search:
    """A plan is {call: (arrival or None, departure or None)}."""

    def __init__(self, tables, max_delay_s):
        self.network = network = Network.from_tables(tables, 3600)
        self.base, self.trains = network.published, range(len(network.trains.ids))
        self.delays = range(0, max_delay_s + 1, 60)
        self.closed, self.tracks = Counter(), network.calls.track.copy()
        for row in tables[Possession].to_dicts():
            start, end = (
                network.station_numbers.get(row[k]) for k in ("station_id", "to_station_id")
            )
            if end is None:
                self.closed[start] += row["closed_tracks"]
            else:
                stations = network.calls.station
                there = np.isin(stations, (start, end)) & np.isin(
                    np.roll(stations, 1), (start, end)
                )
                self.tracks[there] = 1 if row["closed_tracks"] == 1 else -1

    def ways(self, train):
        network, (arrival, departure) = self.network, self.base
        calls, rides = network.calls, network.run(train)[1:]
        for kept in product((True, False), repeat=len(rides)):
            running = [ride for ride, runs in zip(rides, kept, strict=True) if runs]
            cuts = [r for r in rides[:-1] if (r in running) != (r + 1 in running)]
            if (self.tracks[running] < 0).any() or not network.stations.can_turn[
                calls.station[cuts]
            ].all():
                continue
            lost = 1 - calls.min_ride_s[running].sum() / calls.min_ride_s[rides].sum()
            for late in product(self.delays, repeat=2 * len(running)):
                leaves = {
                    r - 1: departure[r - 1] + d for r, d in zip(running, late[::2], strict=True)
                }
                comes = {r: arrival[r] + d for r, d in zip(running, late[1::2], strict=True)}
                plan = {call: (comes.get(call), leaves.get(call)) for call in comes | leaves}
                if self.keeps_rules(plan):
                    delay = sum(comes[r] - arrival[r] for r in running if calls.stops[r])
                    yield CANCELLED_TRAIN * lost + delay, plan

    def keeps_rules(self, plan, turns=()):
        order, whole = sorted(plan), self.network
        is_first, is_last = (
            np.array([plan[c][side] is None for c in order], bool) for side in (0, 1)
        )
        calls = Calls(*(column[order] for column in whole.calls))._replace(
            train=np.cumsum(is_first) - 1,
            is_first=is_first,
            is_last=is_last,
            track=self.tracks[order],
        )
        calls.min_dwell_s[is_first | is_last] = 0
        turns_into = np.full(is_first.sum(), -1)
        for last, first in turns:
            turns_into[calls.train[order.index(last)]] = calls.train[order.index(first)]
        least = whole.trains.min_turn_s[whole.calls.train[order][is_first]]
        trains = Trains([], np.flatnonzero(is_first), np.flatnonzero(is_last), turns_into, least)
        times = [[time for time in plan[call] if time is not None] for call in order]
        timetable = Timetable(*(np.array([t[side] for t in times], int) for side in (0, -1)))
        return not broken_rules(replace(whole, calls=calls, trains=trains), timetable, self.closed)

    def turns_work(self, plan):
        """Planned turns are made, and where there are no sidings each set finds a departure."""
        calls, trains, planned = self.network.calls, self.network.trains, {}
        for train in np.flatnonzero(trains.turns_into >= 0):
            planned[trains.last_call[train]] = trains.first_call[trains.turns_into[train]]
        made = [(a, b) for a, b in planned.items() if a in plan and b in plan]
        loose = [
            [c for c in plan if plan[c][side] is None and (not natural[c] or c in turning)]
            for side, natural, turning in (
                (1, calls.is_last, planned.keys() - dict(made).keys()),
                (0, calls.is_first, set(planned.values()) - set(dict(made).values())),
            )
        ]
        stuck = ~self.network.stations.can_shunt[calls.station]
        ends, starts = ([call for call in side if stuck[call]] for side in loose)
        if sorted(calls.station[ends]) != sorted(calls.station[starts]):
            return False
        return all(self._in_time(plan, *turn, 0) for turn in made) and any(
            all(calls.station[a] == calls.station[b] for a, b in pairs)
            and all(self._in_time(plan, a, b, trains.min_turn_s[calls.train[a]]) for a, b in pairs)
            and self.keeps_rules(plan, made + pairs)
            for pairs in (list(zip(ends, order, strict=True)) for order in permutations(starts))
        )

    def _in_time(self, plan, last, first, lap_from_s):
        """The departure is the first that lay `lap_from_s` after the arrival in the base times."""
        planned = self.base.departure[first] - self.base.arrival[last]
        turn = plan[first][1] - plan[last][0] - planned + (planned - lap_from_s) % 3600 + lap_from_s
        return turn >= self.network.trains.min_turn_s[self.network.calls.train[last]]
