"""Who waits for whom under delays, read from the rules of the event-activity network.

A periodic rule allows two trains in either order. Under delays the later one in the plan waits for
the earlier, so such a rule yields a precedence in each direction.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Ints
from models.network.activities.event_network import EventNetwork
from models.network.activities.family import Activities
from models.network.events import arrival, by_event, entry, event_count
from models.network.network import Network

_ALONG_RUNS = ("ride", "dwell")
_IMPLIED = ("overtaking", "coupling")
"""Headways keep the order in a station, and coupled trains share their events."""


class Precedences(NamedTuple):
    """The target happens at least `least_s` after the last source that was planned before it."""

    source: Ints
    target: Ints
    least_s: Ints

    @classmethod
    def joined(cls, *parts: "Precedences") -> "Precedences":
        return cls._make(np.concatenate(column) for column in zip(*parts, strict=True))


class Waits(NamedTuple):
    """A dispatcher can reverse the order on a track. All else, such as a turn, is binding."""

    binding: Precedences
    entering: Precedences  # a section, behind another train
    leaving: Precedences
    meeting: Precedences  # entering a single track that another train must leave

    @property
    def on_tracks(self) -> tuple[Precedences, ...]:
        return self.entering, self.leaving, self.meeting


def waits_of(events: EventNetwork) -> Waits:
    rules = {
        name: rule for name, rule in events.rules.items() if name not in _ALONG_RUNS + _IMPLIED
    }
    entering, leaving = rules.pop("headway").parts
    meeting, clearing, _ = rules.pop("single_track").parts
    return Waits(
        binding=Precedences.joined(*(_forwards(rule.activities) for rule in rules.values())),
        entering=Precedences.joined(_forwards(entering), _backwards(entering)),
        leaving=Precedences.joined(_forwards(leaving), _backwards(leaving)),
        meeting=Precedences.joined(_forwards(meeting), _backwards(clearing)),
    )


def shared_events(network: Network, times: Ints | None = None) -> Ints:
    """For each event itself or, where its train is coupled, that of the leading train.

    Given times, it leaves apart the trains that do not really run together in them.
    """
    node, leader = np.arange(event_count(network)), network.calls.attached_to
    ride = np.flatnonzero(leader >= 0)
    for end in entry, arrival:
        own, leading = end(ride), end(leader[ride])
        if times is not None:
            together = (times[own] - times[leading]) % network.period_s == 0
            own, leading = own[together], leading[together]
        node[own] = leading
    for _ in range(len(network.trains.ids).bit_length()):  # a leader may be attached in turn
        node = node[node]
    return node


def steps_along_runs(network: Network, node: Ints) -> Ints:
    """The events in which a ride or dwell ends. Coupled trains, by `shared_events`, ride as one."""
    calls, arrivals = network.calls, arrival(np.arange(len(network.calls.train)))
    happens = by_event(node[arrivals] == arrivals, ~calls.is_last) & by_event(~calls.is_first)
    return np.flatnonzero(happens)


def _forwards(activities: Activities) -> Precedences:
    return Precedences(activities.tail, activities.head, activities.lower_s)


def _backwards(activities: Activities) -> Precedences:
    return Precedences(activities.head, activities.tail, activities.lower_s)
