"""The habits in the search: rules that may yield."""

import numpy as np

from models.arrays import Ints
from models.network.activities.event_network import EventNetwork
from models.network.activities.family import Activities, Family
from models.network.events import (
    arrival,
    call_of,
    event_count,
    published_times,
)
from models.network.network import Network
from models.network.patterns import MINUTE_S, usual_durations
from models.timetabling.railway.rules import restated
from models.timetabling.railway.runs import Runs
from models.timetabling.search.problem import ACTIVITY, new_activities


class HabitRules:
    """Builds the habits' activities, always the same ones in the same order."""

    def __init__(self, events: EventNetwork, max_added_run_s: int | None) -> None:
        self._network, habits = events.network, events.habits.values()
        plain = [restated(events, habit) for habit in habits if not habit.mirrored]
        if max_added_run_s is not None and events.habits:
            plain.append(restated(events, _no_crawling(events.network, max_added_run_s)))
        self._plain = np.concatenate([np.zeros(0, ACTIVITY), *plain])
        self._mirrored = [habit for habit in habits if habit.mirrored and len(habit)]

    def around(self, times: Ints, random: np.random.Generator) -> np.ndarray:
        mirrors = (self._mirror_windows(habit, times, random) for habit in self._mirrored)
        return np.concatenate([self._plain, *mirrors])

    def _mirror_windows(
        self, habit: Family, times: Ints, random: np.random.Generator
    ) -> np.ndarray:
        """The search knows only differences of times, and symmetry bounds their sum.

        So in each round one train of a pair stands still, and the other has the windows that
        mirror it. They take turns at random, and can thus walk anywhere together.
        """
        (tail, head, lower, upper), network = habit.activities, self._network
        one, other = network.calls.train[call_of(tail)], network.calls.train[call_of(head)]
        first_moves = random.random(len(network.trains.ids))[np.minimum(one, other)] < 0.5
        tail_moves = first_moves == (one < other)
        moving, still = np.where(tail_moves, tail, head), np.where(tail_moves, head, tail)
        clock, period = np.full(len(tail), event_count(network)), network.period_s
        window = new_activities(clock, moving, (lower - times[still]) % period, upper - lower)
        return np.concatenate([window, new_activities(clock, still, times[still] % period, 0)])


def _no_crawling(network: Network, added_s: int) -> Family:
    """A long run may grow by many minutes, but no planner would put them all on one ride."""
    ends = arrival(network.rides)
    least, most = network.calls.min_ride_s[network.rides], usual_durations(network)[ends] + added_s
    return Family(
        Activities.between(ends - 1, ends, least, np.maximum(most, least + added_s)), None
    )


class DurationCaps:
    """The habits that cap a dwell or a whole run, which the search sees only modulo the period.

    To the search, a run that has grown by a whole period looks like one that keeps its cap. So in
    no round may a run's rides and dwells together grow that far.
    """

    def __init__(self, events: EventNetwork, runs: Runs) -> None:
        self._period = runs.period
        self.widest_s = np.full(len(runs.minimum), runs.period)
        """By event, how far the ride or dwell that ends in it can vary under the caps."""
        self._caps = [habit.activities for habit in events.habits.values() if not habit.modulus_s]
        for cap in self._caps:
            for tail, head, lower, upper in zip(*cap, strict=True):
                along = self.widest_s[tail + 1 : head + 1]
                along.clip(max=max(upper - lower, MINUTE_S), out=along)

    def within_sight(self, longest: Ints, present: Ints, random: np.random.Generator) -> Ints:
        """The longest durations for a round. Those that may grow are drawn at random."""
        for tail, head, lower, upper in self._caps:
            # Each keeps a second of its window, as the search takes one without width for rigid.
            growth = np.maximum(longest - present - 1, 0)
            elapsed, possible = np.cumsum(longest - growth), np.cumsum(growth)
            unseen = np.maximum(lower + self._period - 1, upper) - (elapsed[head] - elapsed[tail])
            for row in np.flatnonzero(possible[head] - possible[tail] > unseen).tolist():
                along = tail[row] + 1 + random.permutation(head[row] - tail[row])
                granted = np.minimum(np.cumsum(growth[along]), max(unseen[row], 0))
                longest[along] -= growth[along] - np.diff(granted, prepend=0)
        return longest


def search_resolution(events: EventNetwork, start: Ints | None = None) -> int:
    """The grid of the search. With whole minutes it is as coarse as the given times allow."""
    if not len(events.habits.get("whole_minutes", ())):
        return events.resolution_s
    published = published_times(events.network)
    given = [published[~np.isnan(published)].astype(int), events.occupations.shortest_s]
    given += [] if start is None else [start]
    given += [rule.activities.lower_s for rule in events.rules.values()]
    for control in events.controls.values():
        given += [control.activities.lower_s, control.activities.upper_s]
    coarsest = int(np.gcd.reduce(np.concatenate(given), initial=MINUTE_S))
    return events.resolution_s if coarsest % events.resolution_s else coarsest
