"""The rules and controls that the search takes as they are, and the station tracks."""

import numpy as np

from models.network.activities.event_network import EventNetwork
from models.network.activities.family import Activities, Family
from models.network.events import CLOCK, by_event, event_count
from models.timetabling.railway.runs import Runs
from models.timetabling.search.problem import OCCUPATION, new_activities

_STATED_ELSEWHERE = ("ride", "dwell", "headway", "single_track", "overtaking", "turn")
"""They carry costs, or bind four events: see `separation.py` and `turns`."""


def restated(events: EventNetwork, family: Family) -> np.ndarray:
    """A family as the search's activities, in which the clock is the event after the last.

    Partners each hold modulo the period. That is all of the rule where, as in a coupling, the
    rides between them cannot differ by a whole period.
    """
    period, clock = events.network.period_s, event_count(events.network)
    tail, head, lower, upper = map(np.concatenate, zip(*family.parts, strict=True))
    span = np.minimum(upper - lower, period - 1)
    activities = new_activities(np.where(tail == CLOCK, clock, tail), head, lower % period, span)
    if family.modulus_s not in (None, period):
        activities["span"], activities["grid"] = period - 1, family.modulus_s
    return activities


def turns(events: EventNetwork) -> np.ndarray:
    """Their slack counts against the cap on train sets."""
    activities = restated(events, events.rules["turn"])
    activities["spends"] = 1
    return activities


def fixed_rules(events: EventNetwork, runs: Runs) -> np.ndarray:
    """All other rules and controls, and the passes, which never take longer than their minimum."""
    families = events.rules | events.controls
    plain = [family for name, family in families.items() if name not in _STATED_ELSEWHERE]
    plain.append(Family(_paths_of_evenly_spaced(events), events.network.period_s))
    rigid = np.flatnonzero(runs.follows & ~runs.flexible)
    passes = new_activities(rigid - 1, rigid, runs.minimum[rigid] % runs.period, 0)
    return np.concatenate([passes, *(restated(events, family) for family in plain)])


def _paths_of_evenly_spaced(events: EventNetwork) -> Activities:
    """Trains at exactly even gaps also keep them between stops, so that they move as one run."""
    rows, spaced = [], events.controls["even_spacing"].activities
    ends_leg = by_event(events.network.calls.stops | events.network.calls.is_last)
    for tail, head, lower, upper in zip(
        *spaced.take(spaced.lower_s == spaced.upper_s), strict=True
    ):
        next_stop = tail + 1 + np.argmax(ends_leg[tail + 1 :])
        rows += [(tail + on, head + on, lower, upper) for on in range(1, next_stop - tail + 1, 2)]
    return Activities.from_rows(rows)


def occupations(events: EventNetwork) -> np.ndarray:
    """Those at stations that the trains could overfill."""
    held, tracks = events.occupations, events.network.stations.tracks
    rows = np.zeros(len(held.station), OCCUPATION)
    rows["begin_event"], rows["begin_offset"] = held.begin, held.begin_offset_s
    rows["end_event"], rows["end_offset"] = held.end, held.end_offset_s
    rows["shortest"], rows["station"] = held.shortest_s, held.station
    # An occupation that outlasts the period meets itself.
    users = np.bincount(held.station, 1 + (held.shortest_s > events.network.period_s), len(tracks))
    return rows[(users > tracks)[held.station]]
