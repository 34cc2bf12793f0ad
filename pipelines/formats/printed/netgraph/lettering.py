"""The minutes at one end of a stroke."""

from typing import NamedTuple

from pipelines.formats.printed.netgraph.content import Stroke
from pipelines.formats.printed.words import MIXED_CHANGES, gaps, interval, minute, shift

MOST_LISTED = 4
"""More trains than these are told by the first one and their interval."""


class Minute(NamedTuple):
    text: str
    change: str = ""
    passes: bool = False


def minutes_at(stroke: Stroke, station: str, leaving: bool, period_s: int) -> list[Minute]:
    """The departures or the arrivals. Trains come in the same order at both ends."""
    rides = [ride for ride in stroke.rides if (ride.start.station_id == station) == leaving]
    rides.sort(key=lambda ride: (ride.start.departure_s or 0) % period_s)
    events = [
        (ride.start.departure_s or 0, ride.start.departure_shift_s, not ride.start.stops)
        if leaving
        else (ride.end.arrival_s or 0, ride.end.arrival_shift_s, not ride.end.stops)
        for ride in rides
    ]
    events = list(dict.fromkeys(events))  # coupled trains run as one
    each = [Minute(minute(time, period_s), shift(moved), passes) for time, moved, passes in events]
    if len(each) <= 2:
        return each
    apart = gaps((time for time, _, _ in events), period_s)
    are_alike = len({event[1:] for event in events}) == 1
    if len(each) <= MOST_LISTED and not (are_alike and apart[0] == apart[-1]):
        return each
    moved_otherwise = len({moved for _, moved, _ in events}) > 1
    return [each[0], Minute(f"/{interval(apart)}", MIXED_CHANGES * moved_otherwise)]
