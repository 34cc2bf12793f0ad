"""Rides and dwells as activities, and timetables as event times within the period."""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Ints
from models.network.network import Network, Timetable


class Runs(NamedTuple):
    """By event, the ride or dwell that ends in it. Call c arrives in event 2c, leaves in 2c + 1."""

    minimum: Ints
    follows: Bools  # false for the first event of a train
    flexible: Bools  # it may take longer than its minimum
    first_event: Ints  # of the event's train
    period: int

    @classmethod
    def of(cls, network: Network) -> "Runs":
        calls = network.calls
        dwells = calls.stops & ~calls.is_first & ~calls.is_last
        return cls(
            minimum=by_event(calls.min_ride_s, calls.min_dwell_s),
            follows=by_event(~calls.is_first, np.ones_like(dwells)),
            flexible=by_event(~calls.is_first, dwells),
            first_event=np.repeat(2 * network.trains.first_call[calls.train], 2),
            period=network.period_s,
        )

    def durations(self, times: Ints) -> Ints:
        """From times within the period. They may be followed by the clock."""
        gap = np.diff(times[: len(self.minimum)], prepend=0)
        return (self.minimum + (gap - self.minimum) % self.period) * self.follows

    def timetable(self, times: Ints, near: Timetable | None) -> Timetable:
        """Each train starts in the first period, or as near as it can to its start in `near`."""
        elapsed, start = np.cumsum(self.durations(times)), times[self.first_event]
        if near is not None:
            wanted = near.departure[self.first_event // 2]
            start = start + np.round((wanted - start) / self.period).astype(int) * self.period
            start += self.period * (start < np.minimum(wanted, 0))
        unrolled = start + elapsed - elapsed[self.first_event]
        return Timetable(unrolled[0::2].copy(), unrolled[1::2].copy())

    def on_grid(self, wanted: Ints, resolution: int, kept: Bools) -> Ints:
        """The nearest multiples of the resolution that keep the minimum times, but for `kept`."""
        times = np.where(kept, wanted, (wanted + resolution // 2) // resolution * resolution)
        least = -(-self.minimum // resolution) * resolution
        for event in np.flatnonzero(self.follows & ~kept).tolist():
            earliest = times[event - 1] + least[event]
            times[event] = max(times[event], earliest) if self.flexible[event] else earliest
        return times


def by_event(at_arrival: np.ndarray, at_departure: np.ndarray) -> np.ndarray:
    return np.column_stack([at_arrival, at_departure]).ravel()
