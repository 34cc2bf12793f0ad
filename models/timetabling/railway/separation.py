"""Headways, single track and the ban on overtaking, as activities between two events.

Whether one train overtakes another depends on four events. It cannot happen unseen, though, while
neither's ride or dwell changes by as much as a headway. So each round gives every ride and dwell a
window of that width round its present duration, and the windows slide from round to round.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Ints
from models.flows.simulation.precedences import Precedences, Waits
from models.network.activities.event_network import EventNetwork
from models.network.events import by_event, call_of
from models.timetabling.railway.habits import DurationCaps
from models.timetabling.railway.runs import Runs
from models.timetabling.search.problem import new_activities

_WIDEST_SHARE = 3  # no window spans more than this part of the period


class Windows(NamedTuple):
    """By event: the durations that the ride or dwell ending in it may take this round."""

    shortest: Ints
    longest: Ints


class SlidingWindows:
    """Builds the activities that keep trains apart, always the same ones in the same order."""

    def __init__(
        self, events: EventNetwork, waits: Waits, runs: Runs, caps: DurationCaps, resolution: int
    ) -> None:
        network, self._period = events.network, runs.period
        self._runs, self._waits, self._resolution = runs, waits, resolution
        self._flexible = runs.flexible
        self._headway = headway = network.sections.headway_s[network.calls.section]
        self._queueing = events.rules["overtaking"].activities
        ride_width, dwell_width = np.full((2, len(headway)), self._period // _WIDEST_SHARE)
        following = call_of(waits.leaving.source)
        ride_width[following] = headway[following] - 1
        queueing = call_of(np.r_[self._queueing.tail, self._queueing.head])
        dwell_width[queueing] = (headway[queueing] + headway[queueing + 1]) // 2 - 1
        self._width = np.minimum(by_event(ride_width, dwell_width), caps.widest_s)
        self._caps = caps
        self._is_opposed = np.zeros(len(self._width), bool)
        self._is_opposed[waits.meeting.source] = True
        self._leaving = self._on_leaving()
        self.least_s = Precedences.joined(*waits.on_tracks).least_s
        """Row for row with `on_tracks`: the true lower bounds, which the windows may raise."""

    def windows(self, durations: Ints, random: np.random.Generator) -> Windows:
        runs = self._runs
        # A duration just under a period more than its minimum is one that falls short of it.
        present = np.where(durations - runs.minimum > 0.9 * self._period, runs.minimum, durations)
        width = np.where(self._is_opposed, np.minimum(self._width, present // 2), self._width)
        width = np.maximum(width, self._resolution) * self._flexible
        below = (width * random.uniform(0.5, 1.0, len(width))).astype(int)
        shortest = np.maximum(runs.minimum, present - below)
        longest = np.clip(runs.maximum, shortest, shortest + width)
        return Windows(shortest, self._caps.within_sight(longest, present, random))

    def running(self, windows: Windows) -> np.ndarray:
        """minimum <= shortest <= duration <= longest, for each flexible ride and dwell."""
        head = np.flatnonzero(self._flexible)
        span = windows.longest[head] - windows.shortest[head]
        return new_activities(head - 1, head, windows.shortest[head], span)

    def on_tracks(self, windows: Windows) -> np.ndarray:
        """One activity for each of `Waits.on_tracks`, so that it can carry the knock-on delay."""
        return np.concatenate([self._on_entering(windows), self._leaving, self._meeting(windows)])

    def _on_entering(self, windows: Windows) -> np.ndarray:
        """h <= second's entry - first's entry <= period - h, and enough to rule out overtaking.

        The first of a pair's two activities holds both bounds.
        """
        (first, second, headway), (shortest, longest) = self._waits.entering, windows
        one, other = first + 1, second + 1
        lower = np.maximum(headway, longest[one] - shortest[other] - headway + 1)
        kept_clear = lower + np.maximum(headway, longest[other] - shortest[one] - headway + 1)
        span = self._period - np.where(first < second, kept_clear, 1)
        return new_activities(first, second, lower, span)

    def _on_leaving(self) -> np.ndarray:
        """h <= second's exit - first's exit <= period - h."""
        first, second, headway = self._waits.leaving
        span = self._period - np.maximum(2 * headway * (first < second), 1)
        return new_activities(first, second, headway, span)

    def _meeting(self, windows: Windows) -> np.ndarray:
        """0 <= second's entry - first's exit <= period - both rides.

        Each of a pair's two activities rules out one half of the times at which the trains meet.
        """
        (one, second, _), (shortest, longest) = self._waits.meeting, windows
        other = second + 1
        both = np.maximum(shortest[one] + shortest[other], (longest[one] + longest[other]) // 2 + 1)
        return new_activities(one, second, 0, self._period - both)

    def without_overtaking(self, windows: Windows) -> np.ndarray:
        """second's arrival - first's arrival > first's dwell - second's dwell - next headway."""
        (first, second, _, _), (shortest, longest) = self._queueing, windows
        headway, one, other = self._headway[call_of(first) + 1], first + 1, second + 1
        ahead = longest[one] - shortest[other] - headway + 1
        behind = longest[other] - shortest[one] - headway + 1
        binds = np.maximum(ahead, behind) > self._headway[call_of(first)]
        ahead, behind = np.maximum(ahead, 0), np.maximum(behind, 1)
        span = self._period - np.where(binds, ahead + behind, 1)
        return new_activities(first, second, ahead, span)
