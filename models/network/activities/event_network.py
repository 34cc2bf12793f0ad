"""All that a timetable must keep, as one event-activity network.

It is the periodic event scheduling problem of Serafini and Ukovich with three additions: partner
activities that share a lap, occupations of station tracks, and a cap on the train sets.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Ints
from models.network import patterns
from models.network.activities.controls import CONTROLS
from models.network.activities.family import Activities, Family
from models.network.activities.habits import HABITS
from models.network.activities.occupations import Occupations, station_occupations
from models.network.activities.rules import RULES
from models.network.events import call_of, departure, event_times
from models.network.network import Network, Timetable
from models.settings import Settings


@dataclass(frozen=True, eq=False)
class EventNetwork:
    """Rules, controls and habits. A family is keyed by the name of the function that builds it."""

    network: Network
    rules: dict[str, Family]
    controls: dict[str, Family]
    habits: dict[str, Family]
    occupations: Occupations
    train_set_cap_s: float = math.inf  # on `train_set_seconds`
    resolution_s: int = 1  # new times are multiples of it

    @classmethod
    def of_operation(cls, network: Network) -> "EventNetwork":
        """The rules alone, which is all that binds under possessions and under delays."""
        rules = {build.__name__: build(network) for build in RULES}
        return cls(network, rules, {}, {}, station_occupations(network))

    @classmethod
    def of(cls, network: Network, settings: Settings) -> "EventNetwork":
        """With the planner's controls, the habits and the cap on train sets."""
        events, cap = cls.of_operation(network), math.inf
        if network.published is not None:
            extra = settings.max_extra_train_sets * network.period_s
            cap = events.train_set_seconds(event_times(network.published)) + round(extra, 6)
        return replace(
            events,
            controls={build.__name__: build(network, settings) for build in CONTROLS},
            habits={build.__name__: build(network, settings.habits_kept) for build in HABITS},
            train_set_cap_s=cap,
            resolution_s=patterns.resolution_s(network, settings),
        )

    @property
    def families(self) -> dict[str, Family]:
        return self.rules | self.controls | self.habits

    @property
    def train_set_cycles(self) -> Activities:
        """For each turn: from the first departure of its train to that of the set's next train.

        Each has the same lap as its turn. The tensions add up to the train sets times the period.
        """
        turns, trains = self.rules["turn"].activities, self.network.trains
        train = self.network.calls.train[call_of(turns.tail)]
        return turns._replace(tail=departure(trains.first_call[train]))

    def train_set_seconds(self, times: Ints) -> int:
        """The running and turning time of all trains that turn: the train sets times the period."""
        turns = self.rules["turn"].activities
        running = times[turns.tail] - times[self.train_set_cycles.tail]
        turning = (times[turns.head] - times[turns.tail]) % self.network.period_s
        return int((running + turning).sum())

    def with_habits_of(self, timetable: Timetable) -> "EventNetwork":
        """Without the activities of habits that this timetable has had to give up."""
        times = event_times(timetable)
        kept = {name: habit.take(habit.is_kept(times)) for name, habit in self.habits.items()}
        return replace(self, habits=kept)

    def broken(self, timetable: Timetable) -> set[str]:
        """The names of the rules, controls and habits that a timetable breaks."""
        times, network = event_times(timetable), self.network
        present = self.occupations.trains_present(times, network.period_s)
        kept = {name: family.is_kept(times).all() for name, family in self.families.items()} | {
            "station_capacity": np.all(
                present <= network.stations.tracks[self.occupations.station]
            ),
            "train_sets": self.train_set_seconds(times) <= self.train_set_cap_s,
        }
        return {name for name, is_kept in kept.items() if not is_kept}
