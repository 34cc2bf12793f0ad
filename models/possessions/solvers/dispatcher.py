"""A greedy heuristic that resolves conflicts one by one in order of time, as a dispatcher would.

Each conflict is resolved by the cheapest delay or cancellation. Delays only grow and are capped,
and cancellations are never undone, so the heuristic always ends, and with a valid plan.
"""

from collections.abc import Collection, Iterable, Iterator
from heapq import heappop, heappush
from random import Random
from typing import NamedTuple

from models.possessions.problem.model import Adjustment, Order, Pool
from models.possessions.problem.turnarounds import loose_ends
from models.possessions.solvers.conflicts import Conflict, ConflictDetector, Violated


class HoldUp(NamedTuple):
    """A conflict, and the events that were delayed to resolve it."""

    conflict: Conflict
    events: Collection[int]


class Dispatcher:
    """Changes a valid plan, and looks for conflicts only at the events that have changed."""

    def __init__(
        self, detector: ConflictDetector, start: Adjustment, random: Random, noise: float = 0.0
    ) -> None:
        """`noise` is the spread of a log-normal factor on each cost estimate."""
        self.detector, self.problem = detector, detector.problem
        self.cancelled, self.delay, self.cost = start.cancelled, list(start.delay), start.cost
        self.violated: Violated = {}
        self.log: list[HoldUp] = []
        self._random, self._noise = random, noise
        self._queue: list[tuple[int, int]] = []
        self._queued: set[int] = set()
        self._changed_pools: dict[Pool, None] = {}

    @classmethod
    def on_time(cls, detector: ConflictDetector, cancelled: frozenset[int]) -> "Dispatcher":
        """Start from the base timetable without these pieces, with its conflicts still open."""
        delay = [0] * len(detector.problem.events.call)
        dispatcher = cls(detector, Adjustment(frozenset(), delay, 0.0), Random(0))
        dispatcher.toggle(cancelled)
        dispatcher._check(detector.tight_events)
        return dispatcher

    @property
    def solution(self) -> Adjustment:
        return Adjustment(self.cancelled, self.delay, self.cost)

    def toggle(self, pieces: Iterable[int]) -> None:
        """Cancel those of the pieces that run, and restore the others."""
        for piece in pieces:
            self.cost += self.problem.cancel_cost[piece] * (-1 if piece in self.cancelled else 1)
            self.cancelled ^= {piece}
            self._changed_pools |= dict.fromkeys(self.detector.pools_of_piece[piece])
            self.set_delays(dict.fromkeys(self.detector.events_of_piece[piece], 0))
            self._check(self.detector.tight_after_cut[piece])

    def set_delays(self, delays: dict[int, int]) -> None:
        self.cost += self._cost_of(delays)
        for event, delay in delays.items():
            self.delay[event] = delay
        self._check(delays)

    def expand(self, delays: dict[int, int]) -> list[int]:
        """Delays for all events, by passing the given ones on along the fixed arcs."""
        for pool in self._changed_pools:
            self._check(self.detector.add_turnarounds(pool, self.cancelled))
        waiting = [event for event, delay in delays.items() if delay]
        full = [delays.get(event, 0) for event in range(len(self.delay))]
        while waiting:
            for before, after, gap_s, when in self.detector.arcs_from[waiting.pop()]:
                needed = min(full[before] + gap_s, self.problem.settings.max_delay_s)
                if after not in delays and needed > full[after] and when.holds(self.cancelled):
                    full[after] = needed
                    waiting.append(after)
        return full

    def resolve(self, guide: list[int] | None = None, give_up_at: float = float("inf")) -> bool:
        """Resolve all conflicts, and say whether that was done below the cost `give_up_at`.

        Where the delays of `guide` keep one of a conflict's orders, that order is taken.
        """
        while self.cost < give_up_at:
            if self._changed_pools:
                self._turn_sets(self._changed_pools.popitem()[0])
            elif self._queue:
                _, event = heappop(self._queue)
                self._queued.remove(event)
                conflicts = self.detector.conflicts_at(event, self.cancelled, self.delay)
                if conflict := next(conflicts, None):
                    self.violated[conflict.constraint] = None
                    self._resolve_one(conflict, guide)
                    self._check([event])
            else:
                return True
        return False

    def _turn_sets(self, pool: Pool) -> None:
        """Add the pool's short turns. Without sidings, first cut until sets and runs balance."""
        arrivals, departures = loose_ends(pool, self.cancelled)
        if pool.has_sidings or len(arrivals) == len(departures):
            self._check(self.detector.add_turnarounds(pool, self.cancelled))
            return
        surplus = len(arrivals) > len(departures)
        pieces = [point.piece_in if surplus else point.piece_out for point in pool.cut_points]
        self.toggle([self._cheapest_cut(p for p in pieces if p not in self.cancelled)[1]])

    def _resolve_one(self, conflict: Conflict, guide: list[int] | None) -> None:
        guided = [o for o in conflict.orders if guide and all(p.holds(guide) for p in o)]
        options = self._delay_options(guided or conflict.orders)
        priced = [(self._perturbed(self._cost_of(delays)), delays) for delays in options]
        cost, delays = min(priced, key=lambda option: option[0], default=(float("inf"), {}))
        cut_cost, piece = self._cheapest_cut(conflict.pieces)
        if delays and (guided or cost < cut_cost):
            self.log.append(HoldUp(conflict, delays))
            self.set_delays(delays)
        else:
            self.toggle([piece])

    def _delay_options(self, orders: Iterable[Order]) -> Iterator[dict[int, int]]:
        """The new delays under each order that is possible.

        Of several orders that each delay only the same event, the shortest wait dominates.
        """
        waiting = set()
        for order in sorted(orders, key=lambda o: self.delay[o[0].before] + o[0].gap_s):
            single = len(order) == 1
            if not (single and order[0].after in waiting) and (delays := self._delays_for(order)):
                if single:
                    waiting.add(order[0].after)
                yield delays

    def _delays_for(self, order: Order) -> dict[int, int] | None:
        """The delays that an order causes along the fixed arcs; None if one passes the cap."""
        delay, arcs_from = self.delay, self.detector.arcs_from
        raised: dict[int, int] = {}
        waiting = [(after, delay[before] + gap_s) for before, after, gap_s in order]
        while waiting:
            event, needed = waiting.pop()
            if needed > raised.get(event, delay[event]):
                if needed > self.problem.settings.max_delay_s:
                    return None
                raised[event] = needed
                for _, after, gap_s, when in arcs_from[event]:
                    if needed + gap_s > delay[after] and when.holds(self.cancelled):
                        waiting.append((after, needed + gap_s))
                for before, after, gap_s in order:
                    if before == event:
                        waiting.append((after, needed + gap_s))
        return raised

    def _cheapest_cut(self, pieces: Iterable[int]) -> tuple[float, int]:
        return min((self._perturbed(self.problem.cancel_cost[piece]), piece) for piece in pieces)

    def _cost_of(self, delays: dict[int, int]) -> float:
        weight, delay = self.problem.delay_cost, self.delay
        return sum([weight[event] * (new - delay[event]) for event, new in delays.items()])

    def _perturbed(self, cost: float) -> float:
        return cost * self._random.lognormvariate(0, self._noise) if self._noise else cost

    def _check(self, events: Iterable[int]) -> None:
        """Queue these events to be checked for conflicts."""
        for event in events:
            if event not in self._queued:
                self._queued.add(event)
                heappush(self._queue, (self.problem.events.time_s[event], event))


def dispatched(
    detector: ConflictDetector, cancelled: frozenset[int], guide: list[int] | None = None
) -> Dispatcher:
    """The earliest valid plan with these cancellations that keeps the guide's orders if it can."""
    dispatcher = Dispatcher.on_time(detector, cancelled)
    dispatcher.resolve(guide)
    return dispatcher
