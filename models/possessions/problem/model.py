"""The adjustment problem of one plan: events that may be delayed, pieces that may be cancelled.

A piece is the part of a run between two stations where the train may be turned. Every rule is
written over the delays of the events, and applies under a condition on the pieces.
"""

from collections.abc import Set
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Bools
from models.network.network import Network, Timetable
from models.settings.possessions import PossessionSettings

Place = int | frozenset[int]
"""A station by its number, or a section by those of its ends."""


class Condition(NamedTuple):
    """These pieces run, and those are cancelled."""

    running: tuple[int, ...]
    cancelled: tuple[int, ...] = ()

    def holds(self, cancelled: frozenset[int]) -> bool:
        return cancelled.isdisjoint(self.running) and cancelled.issuperset(self.cancelled)


class Precedence(NamedTuple):
    """delay[after] >= delay[before] + gap_s."""

    before: int
    after: int
    gap_s: int

    def holds(self, delay: list[int]) -> bool:
        return delay[self.after] >= delay[self.before] + self.gap_s


Order = tuple[Precedence, ...]
"""One way for trains to get past each other."""


class FixedArc(NamedTuple):
    """A precedence along a run, a turn or a coupling."""

    before: int
    after: int
    gap_s: int
    when: Condition


class Disjunction(NamedTuple):
    """Two trains keep one of these orders. They meet at `place`."""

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


class Joint(NamedTuple):
    """A train set arrives at a call and leaves from one, unless just one of the pieces runs."""

    arrival_call: int
    departure_call: int
    piece_in: int
    piece_out: int


class Pool(NamedTuple):
    """The joints of one category at one station, whose train sets can take each other's place."""

    station: int
    joints: tuple[Joint, ...]
    has_sidings: bool
    max_standing_s: float


class DelayEvents(NamedTuple):
    time_s: list[int]
    call: list[int]
    arrival: list[int]  # by call; the departure at a first call
    departure: list[int]  # and the arrival at a last call


class Pieces(NamedTuple):
    of_ride: list[int]  # by call; -1 at a first call
    closed: frozenset[int]

    def when(self, *rides: int) -> Condition:
        """All these rides run."""
        return Condition(tuple(sorted({self.of_ride[ride] for ride in rides})))


class Adjustment(NamedTuple):
    cancelled: frozenset[int]
    delay: list[int]
    cost: float


@dataclass(frozen=True)
class AdjustmentProblem:
    """`network` has each ride on a track that is open. Turnarounds are paired on `paired_on`.

    Cancelling a closed piece costs nothing, since there is no choice in it.
    """

    network: Network
    settings: PossessionSettings
    events: DelayEvents
    pieces: Pieces
    delay_cost: list[float]
    cancel_cost: list[float]
    open_tracks: list[int]
    links: list[FixedArc]
    separations: list[Disjunction]
    occupations: list[TrackHold]
    pools: list[Pool]
    paired_on: Timetable
    removed_events: frozenset[int]

    def is_standing(self, occupation: TrackHold) -> bool:
        """It is that of a set between two runs."""
        return self.events.call[occupation.begin] != self.events.call[occupation.end]

    def runs(self, cancelled: Set[int]) -> Bools:
        """By call: a ride arrives there."""
        return ~np.isin(self.pieces.of_ride, [-1, *cancelled])

    def timetable(self, delay: list[int]) -> Timetable:
        """The times of all calls, cancelled or not."""
        times = np.add(self.events.time_s, delay)
        return Timetable(times[self.events.arrival], times[self.events.departure])
