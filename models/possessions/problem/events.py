"""The events and pieces of the trains, and the links along their runs."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from models.arrays import Bools, Ints
from models.network.network import Network, Timetable
from models.possessions.problem.model import Condition, DelayEvents, FixedArc, Pieces


def events_of(network: Network, base: Timetable, *, merge_through: bool) -> DelayEvents:
    """An arrival and a departure for each call. The first aggregation makes one event of a pass."""
    calls = network.calls
    passes = ~calls.stops & (base.arrival == base.departure)
    two = ~(calls.is_first | calls.is_last | (passes & merge_through))
    departure = np.cumsum(1 + two) - 1
    arrival = departure - two
    call = np.repeat(np.arange(len(two)), 1 + two)
    time_s = base.arrival[call]
    time_s[departure] = base.departure
    return DelayEvents(time_s.tolist(), call.tolist(), arrival.tolist(), departure.tolist())


def pieces_of(network: Network, closed_rides: Bools, *, flexible: bool) -> Pieces:
    """Cut the runs wherever they can turn or, if not flexible, only next to the closures."""
    calls = network.calls
    through = np.flatnonzero(~calls.is_first & ~calls.is_last)
    joined = ~network.stations.can_turn[calls.station[through]]
    of_ride = _join_rides(network, through[joined])
    if not flexible:
        closed = np.isin(of_ride, of_ride[closed_rides])
        of_ride = _join_rides(network, through[closed[through] == closed[through + 1]])
    return Pieces(of_ride.tolist(), frozenset(of_ride[closed_rides].tolist()))


def _join_rides(network: Network, through: Ints) -> Ints:
    """Number the pieces that result if the rides at these calls, and coupled rides, go together."""
    calls, size = network.calls, len(network.calls.train)
    attached = np.flatnonzero(calls.attached_to >= 0)
    one, other = np.r_[through, attached], np.r_[through + 1, calls.attached_to[attached]]
    _, group = connected_components(coo_array((np.ones(len(one)), (one, other)), (size, size)))
    of_ride = np.full(size, -1)
    of_ride[network.rides] = np.unique(group[network.rides], return_inverse=True)[1]
    return of_ride


def lasts(
    events: DelayEvents, start: int, end: int, least_s: int, most_s: int | None, when: Condition
) -> Iterator[FixedArc]:
    """least_s <= time[end] - time[start] <= most_s, in the adjusted times."""
    planned = events.time_s[end] - events.time_s[start]
    yield FixedArc(start, end, least_s - planned, when)
    if most_s is not None:
        yield FixedArc(end, start, planned - most_s, when)


def ride_links(network: Network, events: DelayEvents, pieces: Pieces) -> Iterator[FixedArc]:
    """Rule 1: min_ride <= arrival - departure < min_ride + period."""
    least = network.calls.min_ride_s.tolist()
    for ride in network.rides.tolist():
        start, end = events.departure[ride - 1], events.arrival[ride]
        most = least[ride] + network.period_s - 1
        yield from lasts(events, start, end, least[ride], most, pieces.when(ride))


def dwell_links(network: Network, events: DelayEvents, pieces: Pieces) -> Iterator[FixedArc]:
    """Rule 1: min_dwell <= departure - arrival < period, and 0 for a passing train."""
    least, stops = network.calls.min_dwell_s.tolist(), network.calls.stops.tolist()
    for call, (start, end) in enumerate(zip(events.arrival, events.departure, strict=True)):
        if start != end:
            most = max(network.period_s - 1, least[call]) if stops[call] else 0
            yield from lasts(events, start, end, least[call], most, pieces.when(call, call + 1))


def planned_turns(network: Network, events: DelayEvents) -> Iterator[tuple[int, int, int, int]]:
    """Each turn's last and first call, its minimum, and what puts both calls on one clock."""
    trains = network.trains
    for train in np.flatnonzero(trains.turns_into >= 0).tolist():
        last, first = int(trains.last_call[train]), int(trains.first_call[trains.turns_into[train]])
        between = events.time_s[events.departure[first]] - events.time_s[events.arrival[last]]
        yield last, first, int(trains.min_turn_s[train]), between - between % network.period_s


def stands_through_turn(network: Network, last: int, first: int) -> bool:
    station = network.calls.station[last]
    return bool(station == network.calls.station[first] and not network.stations.can_shunt[station])


def turn_links(network: Network, events: DelayEvents, pieces: Pieces) -> Iterator[FixedArc]:
    """Rule 6: planned turn + delay[departure] - delay[arrival] >= min_turn.

    A train set that cannot be shunted also leaves within the period.
    """
    for last, first, least, offset in planned_turns(network, events):
        standing = stands_through_turn(network, last, first)
        most = offset + network.period_s - 1 if standing else None
        start, end = events.arrival[last], events.departure[first]
        yield from lasts(events, start, end, offset + least, most, pieces.when(last, first + 1))


def coupling_links(network: Network, events: DelayEvents, pieces: Pieces) -> Iterator[FixedArc]:
    """An attached portion leaves and arrives when its leading train does."""
    period = network.period_s
    for ride in np.flatnonzero(network.calls.attached_to >= 0).tolist():
        leader = int(network.calls.attached_to[ride])
        leaving = events.departure[leader - 1], events.departure[ride - 1]
        offset = period * round((events.time_s[leaving[1]] - events.time_s[leaving[0]]) / period)
        for start, end in leaving, (events.arrival[leader], events.arrival[ride]):
            yield from lasts(events, start, end, offset, offset, pieces.when(ride))
