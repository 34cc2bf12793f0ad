"""The checker of the habits. A habit may yield, so what it finds is reported and never refused."""

from collections.abc import Iterator

import numpy as np

from models.network import patterns
from models.network.events import by_call
from models.network.network import Network, Timetable
from models.network.rules import BrokenRule
from models.settings import Settings
from models.settings.habits import Habits


def broken_habits(network: Network, timetable: Timetable, settings: Settings) -> list[BrokenRule]:
    checks = whole_minutes, long_stands, slow_trains, even_intervals, symmetry
    return [found for check in checks for found in check(network, timetable, settings.habits_kept)]


def whole_minutes(network: Network, timetable: Timetable, habits: Habits) -> Iterator[BrokenRule]:
    """Trains leave their stops on whole minutes, if the published ones do."""
    if habits.whole_minutes and patterns.leaves_on_whole_minutes(network):
        for call in patterns.public_departures(network).tolist():
            if off := _off(timetable.departure[call], patterns.MINUTE_S):
                yield BrokenRule("whole_minutes", call, None, off)


def long_stands(network: Network, timetable: Timetable, habits: Habits) -> Iterator[BrokenRule]:
    """No dwell grows by more than the limit."""
    if habits.max_added_dwell_s is not None:
        _, usual = by_call(patterns.usual_durations(network))
        excess = timetable.departure - timetable.arrival - usual - habits.max_added_dwell_s
        for call in np.flatnonzero((excess > 0) & network.calls.stops).tolist():
            yield BrokenRule("long_stand", call, None, int(excess[call]))


def slow_trains(network: Network, timetable: Timetable, habits: Habits) -> Iterator[BrokenRule]:
    """No run grows by more than the larger of the two limits."""
    if habits.max_added_run_s is None:
        return
    rides, dwells = by_call(patterns.usual_durations(network))
    for run in map(network.run, range(len(network.trains.ids))):
        usual = int(rides[run].sum() + dwells[run].sum())
        added = timetable.arrival[run[-1]] - timetable.departure[run[0]] - usual
        excess = added - max(habits.max_added_run_s, habits.max_added_run_share * usual)
        if excess > 0:
            yield BrokenRule("slow_train", run[-1], None, int(np.ceil(excess)))


def even_intervals(network: Network, timetable: Timetable, habits: Habits) -> Iterator[BrokenRule]:
    """Trains that are evenly spaced today still are, at every stop."""
    if (tolerance := habits.interval_tolerance_s) is None:
        return
    for first, second, gap in patterns.even_intervals(network, tolerance):
        for one, other in zip(network.run(first)[:-1], network.run(second), strict=False):
            between = timetable.departure[other] - timetable.departure[one]
            off = _off(between - gap, network.period_s)
            if off > tolerance and network.calls.stops[one]:
                yield BrokenRule("even_interval", one, other, off - tolerance)


def symmetry(network: Network, timetable: Timetable, habits: Habits) -> Iterator[BrokenRule]:
    """A train leaves as long after the symmetry minute as its opposite arrives before it."""
    if (axis := habits.symmetry_axis_s) is None:
        return
    out, back = (calls.tolist() for calls in patterns.mirrored_calls(network, axis))
    for leaving, arriving in zip(out + back, back + out, strict=True):
        if not (network.calls.is_last[leaving] or network.calls.is_first[arriving]):
            after, before = timetable.departure[leaving] - axis, axis - timetable.arrival[arriving]
            excess = _off(after - before, network.period_s) - habits.symmetry_tolerance_s
            if excess > 0:
                yield BrokenRule("symmetry", leaving, arriving, excess)


def _off(seconds: float, step: int) -> int:
    """The distance from the nearest multiple of the step, rounded up."""
    return int(np.ceil(min(seconds % step, -seconds % step)))
