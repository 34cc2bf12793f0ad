"""The adjustment problem of one plan: events that may be delayed, pieces that may be cancelled.

This is the model of Van Aken, Bešinović and Goverde (2017), written as a disjunctive graph. A
piece is the part of a run between two stations where the train may be turned. Every constraint is
on the delays of events, and applies only while certain pieces run.
"""

from collections.abc import Set
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Ints
from models.network.events import timetable_at
from models.network.network import Network, Timetable
from models.settings.possessions import PossessionSettings

Place = int | frozenset[int]
"""A station by its number, or a section by the numbers of its two ends."""


class Condition(NamedTuple):
    """A constraint applies if the first pieces all run and the second are all cancelled."""

    running: tuple[int, ...]
    cancelled: tuple[int, ...] = ()

    def holds(self, cancelled: frozenset[int]) -> bool:
        return cancelled.isdisjoint(self.running) and cancelled.issuperset(self.cancelled)


class Precedence(NamedTuple):
    """delay[after] >= delay[before] + gap_s. A negative gap is slack in the base timetable."""

    before: int
    after: int
    gap_s: int

    def holds(self, delay: list[int]) -> bool:
        return delay[self.after] >= delay[self.before] + self.gap_s


Order = tuple[Precedence, ...]
"""The precedences that hold if two trains go in one particular order."""


class FixedArc(NamedTuple):
    """A precedence without an alternative: along a run, through a turn or within a coupling."""

    before: int
    after: int
    gap_s: int
    when: Condition


class Disjunction(NamedTuple):
    """At least one of these orders must hold. `events` are those that it is about."""

    orders: tuple[Order, ...]
    when: Condition
    place: Place
    events: tuple[int, ...]


class TrackHold(NamedTuple):
    """A station track is held from begin_s + delay[begin] until end_s + delay[end]."""

    station: int
    begin: int
    begin_s: int
    end: int
    end_s: int
    when: Condition


class CutPoint(NamedTuple):
    """A train set passes from one piece to the next here: at a call, or in a planned turn."""

    arrival_call: int
    departure_call: int
    piece_in: int
    piece_out: int


class Pool(NamedTuple):
    """The cut points of one category at one station, whose train sets are interchangeable."""

    station: int
    cut_points: tuple[CutPoint, ...]
    has_sidings: bool
    max_standing_s: float  # a set that waits longer is shunted
    hold_s: int  # how long a cut run holds a track after its end, or before its start

    @property
    def pieces(self) -> list[int]:
        return sorted({piece for point in self.cut_points for piece in point[2:]})


class DelayEvents(NamedTuple):
    """The events that have a delay of their own. Those that always coincide are merged."""

    time_s: list[int]  # in the base timetable
    call: list[int]
    number: Ints  # by event of the network, its number here

    def at_least(self, tail: int, head: int, least_s: int) -> Precedence:
        """adjusted time of head - adjusted time of tail >= least_s, for events of the network."""
        before, after = int(self.number[tail]), int(self.number[head])
        return Precedence(before, after, least_s + self.time_s[before] - self.time_s[after])


class Pieces(NamedTuple):
    of_ride: list[int]  # by the call that the ride reaches; -1 at a first call
    of_event: list[int]  # by event of the network
    closed: frozenset[int]  # they touch a full closure, and are cancelled from the start

    def when(self, *events: int) -> Condition:
        """The condition that all these events of the network take place."""
        return Condition(tuple(sorted({self.of_event[event] for event in events})))


class Adjustment(NamedTuple):
    """A solution: the cancelled pieces, and the seconds of delay by event."""

    cancelled: frozenset[int]
    delay: list[int]
    cost: float


@dataclass(frozen=True)
class AdjustmentProblem:
    """Minimise the cost of delays and cancellations, subject to the constraints listed here."""

    network: Network  # with every ride on a track that is open
    settings: PossessionSettings
    events: DelayEvents
    pieces: Pieces
    delay_cost: list[float]  # by event and second
    cancel_cost: list[float]  # by piece; 0 for a closed one, since there is no choice in it
    open_tracks: list[int]  # by station
    arcs: list[FixedArc]
    disjunctions: list[Disjunction]
    holds: list[TrackHold]
    pools: list[Pool]
    paired_on: Timetable  # the times by which train sets are paired for short turns
    removed_events: frozenset[int]  # the timing points that the MILP may leave out

    def is_standing(self, hold: TrackHold) -> bool:
        """Whether it is the hold of a train set that waits between two runs."""
        return self.events.call[hold.begin] != self.events.call[hold.end]

    def runs(self, cancelled: Set[int]) -> Bools:
        """By call, whether the ride that reaches it takes place."""
        return ~np.isin(self.pieces.of_ride, [-1, *cancelled])

    def timetable(self, delay: list[int]) -> Timetable:
        """The adjusted times of all calls, cancelled or not."""
        return timetable_at(np.add(self.events.time_s, delay)[self.events.number])
