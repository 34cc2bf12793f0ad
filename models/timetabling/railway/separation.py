"""Rules 1 to 4 as activities between two events.

Whether one train overtakes another depends on four events. It cannot happen unseen, though,
while neither's ride or dwell changes by as much as a headway. So each round gives every such
activity a window of that width round its present duration, and the windows slide from round to
round.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Ints
from models.flows.objective import Objective
from models.network.overtaking import queueing_pairs
from models.timetabling.railway.runs import Runs, by_event
from models.timetabling.search.problem import new_activities

_WIDEST_SHARE = 3  # no window spans more than this part of the period


class Windows(NamedTuple):
    """By event: the durations that the ride or dwell ending in it may take this round."""

    shortest: Ints
    longest: Ints


class Headways:
    """Builds the activities that keep trains apart, always the same ones in the same order."""

    def __init__(self, objective: Objective, runs: Runs) -> None:
        network, followers = objective.network, objective.followers
        self._runs, self._followers, self._period = runs, followers, network.period_s
        self._resolution = objective.settings.resolution_s
        self._headway = network.sections.headway_s[network.calls.section]
        self._alike = np.array(queueing_pairs(network), np.int64).reshape(-1, 2).T
        ride_width, dwell_width = np.full((2, len(self._headway)), self._period // _WIDEST_SHARE)
        following = followers.first[~followers.opposed]
        ride_width[following] = self._headway[following] - 1
        queueing = self._alike.ravel()
        dwell_width[queueing] = (self._headway[queueing] + self._headway[queueing + 1]) // 2 - 1
        self._width = by_event(ride_width, dwell_width)
        self._is_opposed = np.zeros(len(self._width), bool)
        self._is_opposed[2 * followers.first[followers.opposed]] = True

    def windows(self, durations: Ints, random: np.random.Generator) -> Windows:
        runs = self._runs
        # A duration just under a period more than its minimum is one that falls short of it.
        present = np.where(durations - runs.minimum > 0.9 * self._period, runs.minimum, durations)
        width = np.where(self._is_opposed, np.minimum(self._width, present // 2), self._width)
        width = np.maximum(width, self._resolution) * runs.flexible
        below = (width * random.uniform(0.5, 1.0, len(width))).astype(int)
        shortest = np.maximum(runs.minimum, present - below)
        return Windows(shortest, shortest + width)

    def minimum_times(self, windows: Windows) -> np.ndarray:
        """Rule 1: minimum <= shortest <= duration <= longest, for each flexible event."""
        head = np.flatnonzero(self._runs.flexible)
        span = windows.longest[head] - windows.shortest[head]
        return new_activities(head - 1, head, windows.shortest[head], span)

    def on_entry(self, windows: Windows) -> np.ndarray:
        """One activity for each pair of followers, which also carries its knock-on.

        Rule 2: headway <= second's entry - first's entry <= period - headway, and so much more
        as rules out overtaking. Rule 3: 0 <= second's entry - first's exit <= period - both rides.
        """
        first, second, opposed, headway = self._followers
        shortest, longest = windows
        one, other = 2 * first, 2 * second
        lower = np.maximum(headway, longest[one] - shortest[other] - headway + 1)
        kept_clear = lower + np.maximum(headway, longest[other] - shortest[one] - headway + 1)
        # Each of two opposed activities rules out one half of the times at which the trains meet.
        both = np.maximum(shortest[one] + shortest[other], (longest[one] + longest[other]) // 2 + 1)
        span = self._period - np.where(opposed, both, np.where(first < second, kept_clear, 1))
        return new_activities(one - ~opposed, other - 1, lower * ~opposed, span)

    def on_exit(self) -> np.ndarray:
        """Rule 2: headway <= second's exit - first's exit <= period - headway."""
        first, second, opposed, headway = self._followers
        once = ~opposed & (first < second)
        span = self._period - np.maximum(2 * headway[once], 1)
        return new_activities(2 * first[once], 2 * second[once], headway[once], span)

    def without_overtaking(self, windows: Windows) -> np.ndarray:
        """Rule 4: second's arrival - first's arrival > first's dwell - second's - next headway."""
        first, second = self._alike
        shortest, longest = windows
        headway, one, other = self._headway[first + 1], 2 * first + 1, 2 * second + 1
        ahead = longest[one] - shortest[other] - headway + 1
        behind = longest[other] - shortest[one] - headway + 1
        binds = np.maximum(ahead, behind) > self._headway[first]
        ahead, behind = np.maximum(ahead, 0), np.maximum(behind, 1)
        span = self._period - np.where(binds, ahead + behind, 1)
        return new_activities(one - 1, other - 1, ahead, span)
