"""A draft of the adjusted timetable, which is mended conflict by conflict as a dispatcher would.

Mending only ever delays and cancels, so it ends, and it ends with every rule kept.
"""

from collections.abc import Collection, Iterable, Iterator
from heapq import heappop, heappush
from random import Random
from typing import NamedTuple

from models.possessions.problem.model import Adjustment, Disjunction, FixedArc, Order, Pool
from models.possessions.problem.turnarounds import loose_ends
from models.possessions.solvers.conflicts import Conflict, ConflictDetector, Overload

Met = dict[FixedArc | Disjunction | Overload, None]
"""The rules that were found broken, in that order."""


class HoldUp(NamedTuple):
    """A conflict, and the events that were delayed to settle it."""

    conflict: Conflict
    events: Collection[int]


class Dispatcher:
    def __init__(
        self, rules: ConflictDetector, start: Adjustment, random: Random, noise: float = 0.0
    ) -> None:
        """`start` keeps every rule but where it is then touched. Noise blurs the choices."""
        self.rules, self.problem = rules, rules.problem
        self.cancelled, self.delay, self.cost = start.cancelled, list(start.delay), start.cost
        self.met: Met = {}
        self.log: list[HoldUp] = []
        self._random, self._noise = random, noise
        self._queue: list[tuple[int, int]] = []
        self._queued: set[int] = set()
        self._pools: dict[Pool, None] = {}

    @classmethod
    def on_time(
        cls, rules: ConflictDetector, cancelled: frozenset[int], random: Random
    ) -> "Dispatcher":
        """The base timetable without these pieces, yet to be checked throughout."""
        problem = rules.problem
        dispatcher = cls(
            rules, Adjustment(frozenset(), [0] * len(problem.events.call), 0.0), random
        )
        dispatcher.switch(cancelled)
        dispatcher._touch(range(len(dispatcher.delay)))
        return dispatcher

    @property
    def solution(self) -> Adjustment:
        return Adjustment(self.cancelled, self.delay, self.cost)

    def switch(self, pieces: Iterable[int]) -> None:
        """Cancel those of the pieces that run, and restore the others."""
        for piece in pieces:
            self.cost += self.problem.cancel_cost[piece] * (-1 if piece in self.cancelled else 1)
            self.cancelled ^= {piece}
            self._pools |= dict.fromkeys(self.rules.pools_of_piece[piece])
            self.set_delays(dict.fromkeys(self.rules.events_of_piece[piece], 0))

    def set_delays(self, delays: dict[int, int]) -> None:
        self.cost += self._cost_of(delays)
        for event, delay in delays.items():
            self.delay[event] = delay
        self._touch(delays)

    def expand(self, delays: dict[int, int]) -> list[int]:
        """These delays, passed on along the links to the events that they leave out."""
        for pool in self._pools:
            self._touch(self.rules.add_turnarounds(pool, self.cancelled))
        waiting = [event for event, delay in delays.items() if delay]
        full = [delays.get(event, 0) for event in range(len(self.delay))]
        while waiting:
            for before, after, gap_s, when in self.rules.links_from[waiting.pop()]:
                needed = min(full[before] + gap_s, self.problem.settings.max_delay_s)
                if after not in delays and needed > full[after] and when.holds(self.cancelled):
                    full[after] = needed
                    waiting.append(after)
        return full

    def mend(self, guide: list[int] | None = None, give_up_at: float = float("inf")) -> bool:
        """Settle each conflict as the delays of `guide` do or, failing that, the cheapest way."""
        while self.cost < give_up_at:
            if self._pools:
                self._turn(self._pools.popitem()[0])
            elif self._queue:
                _, event = heappop(self._queue)
                self._queued.remove(event)
                conflicts = self.rules.conflicts_at(event, self.cancelled, self.delay)
                if conflict := next(conflicts, None):
                    self.met[conflict.rule] = None
                    self._settle(conflict, guide)
                    self._touch([event])
            else:
                return True
        return False

    def _turn(self, pool: Pool) -> None:
        """Without sidings as many sets must leave as arrive, so cut more until they do."""
        arrivals, departures = loose_ends(pool, self.cancelled)
        if pool.has_sidings or len(arrivals) == len(departures):
            self._touch(self.rules.add_turnarounds(pool, self.cancelled))
            return
        surplus = len(arrivals) > len(departures)
        pieces = [joint.piece_in if surplus else joint.piece_out for joint in pool.joints]
        self.switch([self._cheapest_cut(p for p in pieces if p not in self.cancelled)[1]])

    def _settle(self, conflict: Conflict, guide: list[int] | None) -> None:
        guided = [o for o in conflict.orders if guide and all(p.holds(guide) for p in o)]
        priced = [(self._blur(self._cost_of(d)), d) for d in self._ways(guided or conflict.orders)]
        cost, delays = min(priced, key=lambda way: way[0], default=(float("inf"), {}))
        cut_cost, piece = self._cheapest_cut(conflict.pieces)
        if delays and (guided or cost < cut_cost):
            self.log.append(HoldUp(conflict, delays))
            self.set_delays(delays)
        else:
            self.switch([piece])

    def _ways(self, orders: Iterable[Order]) -> Iterator[dict[int, int]]:
        """The delays of each order that works. One event need wait for the first to go only."""
        waiting = set()
        for order in sorted(orders, key=lambda o: self.delay[o[0].before] + o[0].gap_s):
            alone = len(order) == 1
            if not (alone and order[0].after in waiting) and (delays := self._delays_for(order)):
                if alone:
                    waiting.add(order[0].after)
                yield delays

    def _delays_for(self, order: Order) -> dict[int, int] | None:
        """The delays that an order causes along the runs; None if they pass the limit."""
        delay, links_from = self.delay, self.rules.links_from
        raised: dict[int, int] = {}
        waiting = [(after, delay[before] + gap_s) for before, after, gap_s in order]
        while waiting:
            event, needed = waiting.pop()
            if needed > raised.get(event, delay[event]):
                if needed > self.problem.settings.max_delay_s:
                    return None
                raised[event] = needed
                for _, after, gap_s, when in links_from[event]:
                    if needed + gap_s > delay[after] and when.holds(self.cancelled):
                        waiting.append((after, needed + gap_s))
                for before, after, gap_s in order:
                    if before == event:
                        waiting.append((after, needed + gap_s))
        return raised

    def _cheapest_cut(self, pieces: Iterable[int]) -> tuple[float, int]:
        return min((self._blur(self.problem.cancel_cost[piece]), piece) for piece in pieces)

    def _cost_of(self, delays: dict[int, int]) -> float:
        weight, delay = self.problem.delay_cost, self.delay
        return sum([weight[event] * (new - delay[event]) for event, new in delays.items()])

    def _blur(self, cost: float) -> float:
        return cost * self._random.lognormvariate(0, self._noise) if self._noise else cost

    def _touch(self, events: Iterable[int]) -> None:
        for event in events:
            if event not in self._queued:
                self._queued.add(event)
                heappush(self._queue, (self.problem.events.time_s[event], event))
