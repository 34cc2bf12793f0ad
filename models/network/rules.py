"""The rule checker. It is written for reading, and shares no code with the activities."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from models.network.network import CLEARING_S, TERMINAL_S, Network, Timetable


class BrokenRule(NamedTuple):
    """The rule is broken at `call`, or on the ride to it, by `other_call` where two collide."""

    rule: str
    call: int
    other_call: int | None = None
    shortfall_s: int | None = None


RIDE_RULES = ("ride", "headway", "single_track", "coupling")
"""The rules that are broken on the ride to a call and not at its station."""


def broken_rules(
    network: Network, timetable: Timetable, closed_tracks: Mapping[int, int] | None = None
) -> list[BrokenRule]:
    """All rules of operation. `closed_tracks` goes by station number."""
    return [
        *minimum_times(network, timetable),
        *headways(network, timetable),
        *single_track(network, timetable),
        *overtaking(network, timetable),
        *station_capacity(network, timetable, closed_tracks or {}),
        *turns(network, timetable),
        *couplings(network, timetable),
    ]


def minimum_times(network: Network, timetable: Timetable) -> Iterator[BrokenRule]:
    """Rides and dwells take their minimum, and a passing train does not dwell."""
    calls, period = network.calls, network.period_s
    spare = timetable.arrival - np.roll(timetable.departure, 1) - calls.min_ride_s
    for call in np.flatnonzero(~calls.is_first & ((spare < 0) | (spare >= period))).tolist():
        yield BrokenRule("ride", call, None, abs(int(spare[call])))
    dwell = timetable.departure - timetable.arrival
    longest = np.where(calls.stops, np.maximum(period - 1, calls.min_dwell_s), 0)
    off = np.maximum(calls.min_dwell_s - dwell, dwell - longest)
    for call in np.flatnonzero(off > 0).tolist():
        yield BrokenRule("dwell", call, None, int(off[call]))


def headways(network: Network, timetable: Timetable) -> Iterator[BrokenRule]:
    """Trains that follow each other on a track keep the headway at both ends, and their order."""
    period = network.period_s
    for one, other, entry, first_ride, second_ride in _pairs_on_a_track(network, timetable):
        if network.calls.station[one] == network.calls.station[other]:
            leaving = entry + second_ride - first_ride
            closest = min(entry, leaving, period - entry, period - leaving)
            headway = int(network.sections.headway_s[network.calls.section[one]])
            if closest < headway:
                yield BrokenRule("headway", one, other, headway - closest)


def single_track(network: Network, timetable: Timetable) -> Iterator[BrokenRule]:
    """Opposite trains are never on one track together."""
    for one, other, entry, first_ride, second_ride in _pairs_on_a_track(network, timetable):
        if network.calls.station[one] != network.calls.station[other]:
            overlap = max(first_ride - entry, entry + second_ride - network.period_s)
            if overlap > 0:
                yield BrokenRule("single_track", one, other, overlap)


def overtaking(network: Network, timetable: Timetable) -> Iterator[BrokenRule]:
    """Where none can overtake, trains that arrive and leave by the same tracks keep their order."""
    calls, period = network.calls, network.period_s
    alike = defaultdict(list)
    through = ~calls.is_first & ~calls.is_last & ~network.stations.can_overtake[calls.station]
    for call in np.flatnonzero(through & ~_attached_throughout(network)).tolist():
        way = *calls.station[call - 1 : call + 2].tolist(), *calls.track[call : call + 2].tolist()
        alike[way].append(call)
    arrival, dwell = timetable.arrival.tolist(), (timetable.departure - timetable.arrival).tolist()
    for group in alike.values():
        for one, other in combinations(group, 2):
            behind = (arrival[other] - arrival[one]) % period + dwell[other] - dwell[one]
            if not 0 < behind < period and not _arrive_or_leave_as_one(network, one, other):
                yield BrokenRule("overtaking", one, other)


def station_capacity(
    network: Network, timetable: Timetable, closed_tracks: Mapping[int, int]
) -> Iterator[BrokenRule]:
    """A station holds no more trains than it has tracks. Each train too many is reported."""
    period = network.period_s
    for station, held in tracks_held(network, timetable).items():
        tracks = network.stations.tracks[station] - closed_tracks.get(station, 0)
        call, begin, end = np.array(held).T
        since = (begin[:, None] - begin[None, :]) % period
        present = np.maximum(0, -((since - (end - begin)[None, :]) // period))
        for row in np.flatnonzero(present.sum(axis=1) > tracks):
            others = call[(present[row] > 0) & (call != call[row])]
            yield BrokenRule(
                "station_capacity", int(call[row]), int(others[0]) if len(others) else None
            )


def tracks_held(network: Network, timetable: Timetable) -> dict[int, list[tuple[int, int, int]]]:
    """By station, the (call, begin, end) of every time that a train holds one of its tracks."""
    calls, held = network.calls, defaultdict(list)
    begin = timetable.arrival - TERMINAL_S * calls.is_first
    end = timetable.departure + np.where(calls.is_last, TERMINAL_S, CLEARING_S)
    for call in np.flatnonzero(~_attached_throughout(network)).tolist():
        held[int(calls.station[call])].append((call, int(begin[call]), int(end[call])))
    for _, last, first, turn in _turns(network, timetable):
        station, standing = int(calls.station[last]), turn - 2 * TERMINAL_S
        stays = station == calls.station[first] and not network.stations.can_shunt[station]
        if stays and standing > 0:
            held[station].append((last, int(end[last]), int(end[last]) + standing))
    return held


def turns(network: Network, timetable: Timetable) -> Iterator[BrokenRule]:
    """A train set has the minimum time to turn into its next train."""
    for train, last, first, turn in _turns(network, timetable):
        if turn < (least := int(network.trains.min_turn_s[train])):
            yield BrokenRule("turn", last, first, least - turn)


def couplings(network: Network, timetable: Timetable) -> Iterator[BrokenRule]:
    """An attached portion leaves and arrives with its leading train."""
    arrival, departure = timetable
    for ride in np.flatnonzero(network.calls.attached_to >= 0).tolist():
        leader = int(network.calls.attached_to[ride])
        offset = departure[ride - 1] - departure[leader - 1]
        if offset % network.period_s or arrival[ride] - arrival[leader] != offset:
            yield BrokenRule("coupling", ride, leader)


def train_sets(network: Network, timetable: Timetable) -> float:
    """The periods spent running and turning by the trains that turn into another."""
    first_call = network.trains.first_call
    seconds = sum(
        int(timetable.arrival[last] - timetable.departure[first_call[train]]) + turn
        for train, last, _, turn in _turns(network, timetable)
    )
    return seconds / network.period_s


def _turns(network: Network, timetable: Timetable) -> Iterator[tuple[int, int, int, int]]:
    trains = network.trains
    for train in np.flatnonzero(trains.turns_into >= 0).tolist():
        last, first = int(trains.last_call[train]), int(trains.first_call[trains.turns_into[train]])
        turn = (timetable.departure[first] - timetable.arrival[last]) % network.period_s
        yield train, last, first, int(turn)


def _pairs_on_a_track(
    network: Network, timetable: Timetable
) -> Iterator[tuple[int, int, int, int, int]]:
    """Two rides, how long after the first the second enters, and how long each takes."""
    entry = np.roll(timetable.departure, 1).tolist()
    ride = (timetable.arrival - entry).tolist()
    for rides in network.rides_by_track.values():
        for one, other in combinations(rides, 2):
            yield one, other, (entry[other] - entry[one]) % network.period_s, ride[one], ride[other]


def _arrive_or_leave_as_one(network: Network, one: int, other: int) -> bool:
    def head_of_formation(ride: int) -> int:
        leader = int(network.calls.attached_to[ride])
        return ride if leader < 0 else head_of_formation(leader)

    return any(head_of_formation(one + ride) == head_of_formation(other + ride) for ride in (0, 1))


def _attached_throughout(network: Network) -> np.ndarray:
    """The calls at which a train is part of another on arriving and on leaving."""
    calls = network.calls
    attached = calls.attached_to >= 0
    return (attached | calls.is_first) & (np.roll(attached, -1) | calls.is_last)
