"""Converts between timetables and the search's event times, which lie within one period."""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Ints
from models.network.activities.rules import dwell, ride
from models.network.events import arrival, by_event, event_count, event_times, timetable_at
from models.network.network import Network, Timetable


class Runs(NamedTuple):
    """By event, the ride or dwell that ends in it."""

    minimum: Ints
    maximum: Ints
    follows: Bools  # false for the first event of a train
    first_event: Ints  # of the event's train
    period: int

    @classmethod
    def of(cls, network: Network) -> "Runs":
        minimum, maximum = np.zeros((2, event_count(network)), np.int64)
        follows = np.zeros(len(minimum), bool)
        for _, head, lower, upper in ride(network).activities, dwell(network).activities:
            minimum[head], maximum[head], follows[head] = lower, upper, True
        first_event = by_event(arrival(network.trains.first_call[network.calls.train]))
        return cls(minimum, maximum, follows, first_event, network.period_s)

    @property
    def flexible(self) -> Bools:
        """It may take longer than its minimum."""
        return self.maximum > self.minimum

    def durations(self, times: Ints) -> Ints:
        """From times within the period. They may be followed by the clock."""
        gap = np.diff(times[: len(self.minimum)], prepend=0)
        return (self.minimum + (gap - self.minimum) % self.period) * self.follows

    def timetable(self, times: Ints, near: Timetable | None) -> Timetable:
        """Each train starts in the first period, or as near as it can to its start in `near`."""
        elapsed, start = np.cumsum(self.durations(times)), times[self.first_event]
        if near is not None:
            wanted = event_times(near)[self.first_event]
            start = start + np.round((wanted - start) / self.period).astype(int) * self.period
            start += self.period * (start < np.minimum(wanted, 0))
        return timetable_at(start + elapsed - elapsed[self.first_event])

    def on_grid(self, wanted: Ints, grid: Ints | int, kept: Bools) -> Ints:
        """The nearest multiples of each event's grid that keep minimum times, but for `kept`."""
        grid = np.broadcast_to(grid, wanted.shape).copy()
        flexible = self.flexible
        for event in np.flatnonzero(self.follows & ~flexible)[::-1].tolist():
            grid[event - 1] = max(grid[event - 1], grid[event])
        times = np.where(kept, wanted, (wanted + grid // 2) // grid * grid)
        for event in np.flatnonzero(self.follows & ~kept).tolist():
            earliest = times[event - 1] + self.minimum[event]
            first_on_grid = -(-earliest // grid[event]) * grid[event]
            times[event] = max(times[event], first_on_grid) if flexible[event] else earliest
        return times
