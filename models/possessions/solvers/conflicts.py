"""Conflict detection: the constraints that given delays violate, and the ways to resolve each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from models.possessions.problem.model import (
    AdjustmentProblem,
    Disjunction,
    FixedArc,
    Order,
    Place,
    Pool,
    Precedence,
    TrackHold,
)
from models.possessions.problem.turnarounds import turnaround_constraints


class Overload(NamedTuple):
    """A station holds more trains than it has tracks, in the second before `instant_s`."""

    station: int
    instant_s: int  # within the period
    holds: tuple[TrackHold, ...]


Violated = dict[FixedArc | Disjunction | Overload, None]
"""A set of constraints that were found violated, which keeps the order of finding."""


class Conflict(NamedTuple):
    """A violated constraint. Imposing one of the orders helps, as does cancelling a piece."""

    constraint: FixedArc | Disjunction | Overload
    orders: tuple[Order, ...]
    pieces: tuple[int, ...]
    place: Place | None


class ConflictDetector:
    """A problem's constraints, indexed by event. Short turns are added as cuts call for them."""

    def __init__(self, problem: AdjustmentProblem) -> None:
        self.problem = problem
        self.arcs_from: list[list[FixedArc]] = [[] for _ in problem.events.call]
        self.pools_of_piece: dict[int, list[Pool]] = defaultdict(list)
        self.events_of_piece: dict[int, set[int]] = defaultdict(set)
        self.disjunctions_at: dict[int, list[Disjunction]] = defaultdict(list)
        self.holds_at: dict[int, list[TrackHold]] = defaultdict(list)  # by station
        self._arcs_at: dict[int, list[FixedArc]] = defaultdict(list)
        self._holds_by: dict[int, list[TrackHold]] = defaultdict(list)
        self._neighbours: dict[int, dict[TrackHold, list[TrackHold]]] = defaultdict(dict)
        self._short_turns: set[TrackHold] = set()
        self.tight_events: set[int] = set()
        """Only these can be in conflict while no train is late, and those of `tight_after_cut`."""
        self.tight_after_cut: dict[int, set[int]] = defaultdict(set)  # by the piece that is cut
        self._add(problem.arcs, problem.holds)
        self.add_disjunctions(problem.disjunctions)
        for pool in problem.pools:
            for piece in pool.pieces:
                self.pools_of_piece[piece].append(pool)
        for piece, event in zip(problem.pieces.of_event, problem.events.number, strict=True):
            self.events_of_piece[piece].add(int(event))
        self.tight_events = set(self._in_conflict_on_time())

    def add_disjunctions(self, disjunctions: Iterable[Disjunction]) -> None:
        for disjunction in disjunctions:
            self.tight_events.update(disjunction.events)
            for event in disjunction.events:
                self.disjunctions_at[event].append(disjunction)

    def add_turnarounds(self, pool: Pool, cancelled: frozenset[int]) -> Iterator[int]:
        """Add the pool's short turns under these cancellations, and yield their events."""
        for arc, hold in turnaround_constraints(self.problem, pool, cancelled):
            if hold not in self._short_turns:
                self._short_turns.add(hold)
                self._add([arc], [hold])
                self.tight_events.update(arc[:2])
            yield from (arc.before, arc.after)

    def conflicts_at(
        self, event: int, cancelled: frozenset[int], delay: list[int]
    ) -> Iterator[Conflict]:
        """The violated constraints in which this event takes part."""
        for arc in self._arcs_at[event]:
            if delay[arc.after] < delay[arc.before] + arc.gap_s and arc.when.holds(cancelled):
                pieces = self._pieces_at(arc[:2], arc.when.running)
                yield Conflict(arc, ((Precedence(*arc[:3]),),), pieces, None)
        for one in self.disjunctions_at[event]:
            if not _keeps_an_order(one.orders, delay) and one.when.holds(cancelled):
                yield Conflict(
                    one, one.orders, self._pieces_at(one.events, one.when.running), one.place
                )
        for hold in self._holds_by[event]:
            if hold.when.holds(cancelled):
                yield from self._overloads(hold, cancelled, delay)

    def _in_conflict_on_time(self) -> Iterator[int]:
        """The events of the constraints that are violated if all trains run, and none is late."""
        problem, none = self.problem, frozenset[int]()
        delay = [0] * len(problem.events.call)
        for arc in problem.arcs:
            if arc.gap_s > 0:
                yield from arc[:2]
        for one in problem.disjunctions:
            if not _keeps_an_order(one.orders, delay):
                yield from one.events
        for hold in problem.holds:
            if hold.when.holds(none) and any(self._overloads(hold, none, delay)):
                yield from (hold.begin, hold.end)

    def _overloads(
        self, own: TrackHold, cancelled: frozenset[int], delay: list[int]
    ) -> Iterator[Conflict]:
        """The instants during one hold at which its station has too many trains."""
        period, tracks = self.problem.network.period_s, self.problem.open_tracks[own.station]
        begin, end = own.begin_s + delay[own.begin], own.end_s + delay[own.end]
        spans = []
        for other in self._within_reach(own):
            _, first, first_s, last, last_s, when = other
            since, until = first_s + delay[first], last_s + delay[last]
            shift = ((begin - until) // period + 1) * period
            while since + shift < end and since < until and when.holds(cancelled):
                spans.append((since + shift, until + shift, shift, other))
                shift += period
        if len(spans) <= tracks or begin >= end:
            return
        for instant in sorted({min(until, end) for _, until, _, _ in spans}):
            present = [span[2:] for span in spans if span[0] < instant <= span[1]]
            if len(present) > tracks:
                yield self._overload(own.station, instant % period, present)

    def _within_reach(self, own: TrackHold) -> list[TrackHold]:
        """The holds that allowed delays can make overlap with this one, itself included."""
        known = self._neighbours[own.station]
        if own not in known:
            period, reach = self.problem.network.period_s, self.problem.settings.max_delay_s
            known[own] = [
                other
                for other in self.holds_at[own.station]
                if (own.begin_s - other.end_s - reach) // period
                < (own.end_s + reach - other.begin_s) // period
            ]
        return known[own]

    def _overload(
        self, station: int, instant_s: int, present: list[tuple[int, TrackHold]]
    ) -> Conflict:
        """To resolve it, one train arrives after another has left, or a set does not stand at all.

        Each hold comes with the whole periods that put it on the clock of the others.
        """
        orders = tuple(
            (Precedence(gone.end, comes.begin, gone.end_s + shift - comes.begin_s - own_shift),)
            for own_shift, comes in present
            for shift, gone in present
            if gone is not comes or self.problem.is_standing(gone)
        )
        holds = tuple(hold for _, hold in present)
        pieces = {p for h in holds for p in self._pieces_at((h.begin, h.end), h.when.running)}
        return Conflict(Overload(station, instant_s, holds), orders, tuple(sorted(pieces)), station)

    def _pieces_at(self, events: tuple[int, ...], pieces: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(p for p in pieces if not self.events_of_piece[p].isdisjoint(events))

    def _add(self, arcs: Iterable[FixedArc], holds: Iterable[TrackHold]) -> None:
        for arc in arcs:
            self.arcs_from[arc.before].append(arc)
            for event in {arc.before, arc.after}:
                self._arcs_at[event].append(arc)
        for hold in holds:
            self.holds_at[hold.station].append(hold)
            self._neighbours[hold.station].clear()
            for event in {hold.begin, hold.end}:
                self._holds_by[event].append(hold)
                for piece in hold.when.cancelled:
                    self.tight_after_cut[piece].add(event)


def _keeps_an_order(orders: tuple[Order, ...], delay: list[int]) -> bool:
    """Written as plain loops, because the search spends much of its time here."""
    for order in orders:
        for before, after, gap_s in order:
            if delay[after] < delay[before] + gap_s:
                break
        else:
            return True
    return False
