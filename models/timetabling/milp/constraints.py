"""The rules as constraint families. T is the period, and a and d are arrivals and departures.

Each k is an integer count of periods. Two rides share one k at both ends, which is how Sels
forbids a change of order on the open line.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from models.network.bounds import Bound
from models.network.network import Network
from models.network.overtaking import queueing_pairs
from models.timetabling.milp.events import arrival, departure
from models.timetabling.milp.programme import Gap, Programme


def minimum_times(programme: Programme, network: Network) -> None:
    """Rule 1: min ride <= a[c] - d[c-1] < min ride + T and min dwell <= d[c] - a[c] < T."""
    for call in free_rides(programme, network):
        for event in arrival(call), departure(call):
            programme.require(Gap(event - 1, event), *programme.events.along_run(event - 1, event))


def headways(programme: Programme, network: Network) -> None:
    """Rule 2: h <= d' - d + kT <= T - h on entering, and h <= a' - a + kT <= T - h on leaving."""
    period = network.period_s
    for one, other, entry in pairs_on_a_track(programme, network, opposed=False):
        headway = int(network.sections.headway_s[network.calls.section[one]])
        programme.require(entry, headway, period - max(headway, 1))
        leaving = Gap(arrival(one), arrival(other), entry.periods)
        programme.require(leaving, headway, period - headway)


def single_track(programme: Programme, network: Network) -> None:
    """Rule 3: d' - a + kT >= 0 and a' - d + kT <= T, for opposed rides d to a and d' to a'."""
    period = network.period_s
    for one, other, entry in pairs_on_a_track(programme, network, opposed=True):
        programme.require(Gap(arrival(one), entry.end, entry.periods), 0, period - 1)
        programme.require(Gap(entry.start, arrival(other), entry.periods), 0, period)
        if not network.calls.min_ride_s[other]:
            programme.require(entry, 0, period - 1)


def overtaking(programme: Programme, network: Network) -> None:
    """Rule 4: 0 <= a' - a + kT < T and 0 < d' - d + kT < T, for trains that come and go alike."""
    period = network.period_s
    for one, other in queueing_pairs(network):
        if programme.moves(arrival(one), arrival(other)):
            arriving = programme.wrapped(arrival(one), arrival(other))
            programme.require(arriving, 0, period - 1)
            leaving = Gap(departure(one), departure(other), arriving.periods)
            programme.require(leaving, 1, period - 1)


def turns(programme: Programme, network: Network) -> None:
    """Rule 6: min turn <= first d' - last a + kT < T."""
    for train, turn in turn_gaps(programme, network):
        programme.require(turn, int(network.trains.min_turn_s[train]), network.period_s - 1)


def train_set_limit(programme: Programme, network: Network, cap: float) -> None:
    """Rule 7: the sum of run + turn, over the trains that turn into another, <= cap x T."""
    cycles = train_set_gaps(programme, network)
    if np.isfinite(cap):
        programme.limit(sum(map(programme.length, cycles)), round(cap * network.period_s, 6))


def couplings(programme: Programme, network: Network) -> None:
    """d' - d + kT = 0 and a' - a + kT = 0, for a ride that is attached to another."""
    for ride in np.flatnonzero(network.calls.attached_to >= 0).tolist():
        leader = int(network.calls.attached_to[ride])
        leaving = programme.wrapped(departure(leader - 1), departure(ride - 1))
        programme.require(leaving, 0, 0)
        programme.require(Gap(arrival(leader), arrival(ride), leaving.periods), 0, 0)


def planner_controls(programme: Programme, controls: list[Bound]) -> None:
    """lower <= t' - t + kT <= lower + span: shift caps, windows, transfers and even spacing."""
    for bound in controls:
        gap = programme.wrapped(bound.from_event, bound.to_event, bound.lower_s)
        programme.require(gap, bound.lower_s, bound.lower_s + bound.span_s)


def free_rides(programme: Programme, network: Network) -> list[int]:
    return network.rides[programme.events.free_trains[network.calls.train[network.rides]]].tolist()


def pairs_on_a_track(
    programme: Programme, network: Network, *, opposed: bool
) -> Iterator[tuple[int, int, Gap]]:
    """Two rides of which at least one may move, and the gap between their entries."""
    station, free = network.calls.station.tolist(), programme.events.is_free
    for rides in network.rides_by_track.values():
        for one, other in combinations(rides, 2):
            moves = free[arrival(one)] or free[arrival(other)]
            if moves and (station[one] != station[other]) == opposed:
                yield one, other, programme.wrapped(departure(one - 1), departure(other - 1))


def turn_gaps(programme: Programme, network: Network) -> Iterator[tuple[int, Gap]]:
    trains = network.trains
    for train in np.flatnonzero(trains.turns_into >= 0).tolist():
        last, first = trains.last_call[train], trains.first_call[trains.turns_into[train]]
        yield train, programme.wrapped(arrival(int(last)), departure(int(first)))


def train_set_gaps(programme: Programme, network: Network) -> list[Gap]:
    """For each train that turns, the time from its start to the start of its next train."""
    return [
        turn._replace(start=departure(int(network.trains.first_call[train])))
        for train, turn in turn_gaps(programme, network)
    ]
