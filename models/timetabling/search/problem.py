"""What the search works on: events in a period, and activities that price the time between two."""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Ints

ACTIVITY = np.dtype(
    [
        ("tail", np.int32),
        ("head", np.int32),
        ("lower", np.int32),
        ("span", np.int32),
        ("weight", np.float32),
        ("curve", np.float32),
        ("risk", np.float32),
        ("decay", np.float32),
        ("far_risk", np.float32),
        ("far_decay", np.float32),
        ("cap", np.float32),
        ("penalty", np.float32),
        ("spends", np.int16),
        ("grid", np.int16),
    ]
)
"""With slack s = (head - tail - lower) mod period, an activity costs

    min(weight s + curve s² + risk exp(-decay s) + far_risk exp(-far_decay s), cap),

and at least `penalty` more where it is broken: where s > span, or where it has a `grid` and s is
no multiple of that. Where it `spends`, s counts against the budget.
"""

STRICT = np.float32(1e24)
"""The penalty of an activity of a run, whose span no move exceeds."""

OCCUPATION = np.dtype(
    [
        ("begin_event", np.int32),
        ("begin_offset", np.int32),
        ("end_event", np.int32),
        ("end_offset", np.int32),
        ("shortest", np.int32),
        ("station", np.int32),
    ]
)
"""A track is held from one event plus an offset until another, for `shortest` or more.

Where that is negative, the occupation is empty until its events are far enough apart.
"""


class Structure(NamedTuple):
    """The part of a problem that never changes.

    Events joined by activities of fixed duration form one node: an event's time is its node's plus
    its offset. Node 0 is the clock and never moves. A run is a tree of nodes, such as a train;
    its nodes are numbered in a row, each after its parent.
    """

    period: int
    event_node: Ints
    event_offset: Ints
    node_run: Ints
    node_parent: Ints  # -1 at the root of a run
    run_start: Ints
    occupations: np.ndarray  # by station, with nodes in place of events
    station_start: Ints
    station_tracks: Ints
    held_start: Ints  # the occupations that begin or end at a node
    held: Ints

    def node_times(self, event_times: Ints) -> Ints:
        times = np.zeros(len(self.node_run), np.int64)
        times[self.event_node[::-1]] = (event_times - self.event_offset)[::-1] % self.period
        times[0] = 0
        return times

    def event_times(self, node_times: Ints) -> Ints:
        return (node_times[self.event_node] + self.event_offset) % self.period


def new_activities(tail: Ints, head: Ints, lower: Ints | int, span: Ints | int) -> np.ndarray:
    """Activities that cost nothing within their span."""
    activities = np.zeros(len(tail), ACTIVITY)
    activities["tail"], activities["head"] = tail, head
    activities["lower"], activities["span"], activities["cap"] = lower, span, np.inf
    return activities


def slack_of(activities: np.ndarray, event_times: Ints, period: int) -> Ints:
    """How far each activity's tension lies above its lower bound."""
    gap = event_times[activities["head"]] - event_times[activities["tail"]]
    return (gap - activities["lower"]) % period


def is_broken(activities: np.ndarray, event_times: Ints, period: int) -> Bools:
    slack = slack_of(activities, event_times, period)
    return (slack > activities["span"]) | (slack % np.maximum(activities["grid"], 1) > 0)
