"""Which of the graph's rules a draft of the adjusted timetable breaks, and the ways out."""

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
from models.possessions.problem.turnarounds import turnaround_rules


class Overload(NamedTuple):
    """More trains than tracks, in the second before `instant_s` of the period."""

    station: int
    instant_s: int
    occupations: tuple[TrackHold, ...]


class Conflict(NamedTuple):
    """Any of the orders mends it, or helps to, and so does cancelling any of the pieces."""

    rule: FixedArc | Disjunction | Overload
    orders: tuple[Order, ...]
    pieces: tuple[int, ...]
    place: Place | None

    @property
    def events(self) -> list[int]:
        return [event for order in self.orders for step in order for event in step[:2]]


class ConflictDetector:
    """The rules of a graph by event. Turnarounds join them as the cuts that need them turn up."""

    def __init__(self, problem: AdjustmentProblem) -> None:
        self.problem = problem
        self.links_from: list[list[FixedArc]] = [[] for _ in problem.events.call]
        self.pools_of_piece: dict[int, list[Pool]] = defaultdict(list)
        self.events_of_piece: dict[int, set[int]] = defaultdict(set)
        self._links_at: dict[int, list[FixedArc]] = defaultdict(list)
        self._separations_at: dict[int, list[Disjunction]] = defaultdict(list)
        self._held_by: dict[int, list[TrackHold]] = defaultdict(list)
        self._held_at: dict[int, list[TrackHold]] = defaultdict(list)
        self._neighbours: dict[int, dict[TrackHold, list[TrackHold]]] = defaultdict(dict)
        self._turned: set[TrackHold] = set()
        self._add(problem.links, problem.occupations)
        for separation in problem.separations:
            for event in separation.events:
                self._separations_at[event].append(separation)
        for pool in problem.pools:
            for piece in {piece for joint in pool.joints for piece in joint[2:]}:
                self.pools_of_piece[piece].append(pool)
        for ride in problem.network.rides.tolist():
            ends = problem.events.departure[ride - 1], problem.events.arrival[ride]
            self.events_of_piece[problem.pieces.of_ride[ride]].update(ends)

    def add_turnarounds(self, pool: Pool, cancelled: frozenset[int]) -> Iterator[int]:
        """Learn the pool's turnarounds under these cuts, and yield their events."""
        for link, occupation in turnaround_rules(self.problem, pool, cancelled):
            if occupation not in self._turned:
                self._turned.add(occupation)
                self._add([link], [occupation])
            yield from (link.before, link.after)

    def conflicts_at(
        self, event: int, cancelled: frozenset[int], delay: list[int]
    ) -> Iterator[Conflict]:
        for link in self._links_at[event]:
            if delay[link.after] < delay[link.before] + link.gap_s and link.when.holds(cancelled):
                pieces = self._pieces_at(link[:2], link.when.running)
                yield Conflict(link, ((Precedence(*link[:3]),),), pieces, None)
        for rule in self._separations_at[event]:
            if not _keeps_an_order(rule.orders, delay) and rule.when.holds(cancelled):
                yield Conflict(rule, rule.orders, rule.when.running, rule.place)
        for occupation in self._held_by[event]:
            if occupation.when.holds(cancelled):
                yield from self._crowds(occupation, cancelled, delay)

    def _crowds(
        self, own: TrackHold, cancelled: frozenset[int], delay: list[int]
    ) -> Iterator[Conflict]:
        """Rule 5, during one occupation."""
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
                yield self._crowded(own.station, instant % period, present)

    def _within_reach(self, own: TrackHold) -> list[TrackHold]:
        """The occupations that allowed delays can bring together with this one."""
        known = self._neighbours[own.station]
        if own not in known:
            period, reach = self.problem.network.period_s, self.problem.settings.max_delay_s
            known[own] = [
                other
                for other in self._held_at[own.station]
                if (own.begin_s - other.end_s - reach) // period
                < (own.end_s + reach - other.begin_s) // period
            ]
        return known[own]

    def _crowded(
        self, station: int, instant_s: int, present: list[tuple[int, TrackHold]]
    ) -> Conflict:
        """One of the trains has to come after another has gone, or a standing set leave at once."""
        orders = tuple(
            (Precedence(gone.end, comes.begin, gone.end_s + shift - comes.begin_s - own_shift),)
            for own_shift, comes in present
            for shift, gone in present
            if gone is not comes or self.problem.is_standing(gone)
        )
        held = tuple(occupation for _, occupation in present)
        pieces = {p for o in held for p in self._pieces_at((o.begin, o.end), o.when.running)}
        return Conflict(Overload(station, instant_s, held), orders, tuple(sorted(pieces)), station)

    def _pieces_at(self, events: tuple[int, ...], pieces: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(p for p in pieces if not self.events_of_piece[p].isdisjoint(events))

    def _add(self, links: Iterable[FixedArc], occupations: Iterable[TrackHold]) -> None:
        for link in links:
            self.links_from[link.before].append(link)
            for event in {link.before, link.after}:
                self._links_at[event].append(link)
        for occupation in occupations:
            self._held_at[occupation.station].append(occupation)
            self._neighbours[occupation.station].clear()
            for event in {occupation.begin, occupation.end}:
                self._held_by[event].append(occupation)


def _keeps_an_order(orders: tuple[Order, ...], delay: list[int]) -> bool:
    """Spelt out in loops, as the search spends much of its time here."""
    for order in orders:
        for before, after, gap_s in order:
            if delay[after] < delay[before] + gap_s:
                break
        else:
            return True
    return False
