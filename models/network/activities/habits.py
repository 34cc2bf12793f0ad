"""The habits: what the published timetable does throughout, the new one does too.

A habit yields where it stands in the way of a valid timetable, and under possessions. For a train
without published times, the minimum times count as published.
"""

import math

import numpy as np

from models.network import patterns
from models.network.activities.family import Activities, Family, periodic
from models.network.events import CLOCK, arrival, departure
from models.network.network import Network
from models.settings.habits import Habits


def whole_minutes(network: Network, habits: Habits) -> Family:
    """d = 0 modulo a minute at every stop, if that is true of the published timetable."""
    applies = habits.whole_minutes and patterns.leaves_on_whole_minutes(network)
    stops = patterns.public_departures(network)[: None if applies else 0]
    return Family(Activities.between(CLOCK, departure(stops), 0, 0), patterns.MINUTE_S)


def long_stand(network: Network, habits: Habits) -> Family:
    """d - a <= the published dwell + the most that may be added."""
    calls, added = network.calls, habits.max_added_dwell_s
    stops = np.flatnonzero(calls.stops & ~calls.is_first & ~calls.is_last & (added is not None))
    most = patterns.usual_durations(network)[departure(stops)] + (added or 0)
    least = calls.min_dwell_s[stops]
    return Family(Activities.between(arrival(stops), departure(stops), least, most), None)


def slow_train(network: Network, habits: Habits) -> Family:
    """last a - first d <= the published run + the larger of so many seconds and such a share."""
    calls, trains, added = network.calls, network.trains, habits.max_added_run_s
    starts, ends = departure(trains.first_call), arrival(trains.last_call)
    elapsed = np.cumsum(patterns.usual_durations(network))
    usual = elapsed[ends] - elapsed[starts]
    most = usual + np.maximum(added or 0, np.floor(habits.max_added_run_share * usual))
    least = np.bincount(calls.train, calls.min_ride_s + calls.min_dwell_s)
    runs = Family(Activities.between(starts, ends, least.astype(int), most), None)
    return runs.take(np.full(len(runs), added is not None))


def even_interval(network: Network, habits: Habits) -> Family:
    """|d' - d - T / n| <= the tolerance at every stop, for trains that are evenly spaced today."""
    tolerance, rows = habits.interval_tolerance_s, []
    if tolerance is not None:
        for first, second, gap in patterns.even_intervals(network, tolerance):
            bounds = math.ceil(gap - tolerance), math.floor(gap + tolerance)
            for one, other in zip(network.run(first)[:-1], network.run(second), strict=False):
                if network.calls.stops[one]:
                    rows.append((departure(one), departure(other), *bounds))
    return periodic(rows, network.period_s)


def symmetry(network: Network, habits: Habits) -> Family:
    """|d + a' - twice the symmetry minute| <= the tolerance, for a line's two directions."""
    out = back = np.zeros(0, np.int64)
    if habits.symmetry_axis_s is not None:
        out, back = patterns.mirrored_calls(network, habits.symmetry_axis_s)
    leaving, arriving = np.r_[out, back], np.r_[back, out]
    both = ~network.calls.is_last[leaving] & ~network.calls.is_first[arriving]
    total, tolerance = 2 * (habits.symmetry_axis_s or 0), habits.symmetry_tolerance_s
    sums = Activities.between(
        departure(leaving[both]), arrival(arriving[both]), total - tolerance, total + tolerance
    )
    return Family(sums, network.period_s, mirrored=True)


HABITS = [whole_minutes, long_stand, slow_train, even_interval, symmetry]
