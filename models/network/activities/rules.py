"""The rules of operation, which hold under possessions too. A function's name is its rule's.

T is the period, a and d are the arrival and departure of one train, and a' and d' of another.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from models.arrays import Ints
from models.network.activities.family import Activities, Family
from models.network.events import arrival, departure, entry
from models.network.formations import are_coupled_at, holds_a_track, leading_rides
from models.network.network import Network


def ride(network: Network) -> Family:
    """min ride <= a - d < min ride + T."""
    rides = network.rides
    least = network.calls.min_ride_s[rides]
    most = least + network.period_s - 1
    return Family(Activities.between(entry(rides), arrival(rides), least, most), None)


def dwell(network: Network) -> Family:
    """min dwell <= d - a < T at a stop. At a pass and at both ends of a run, d = a."""
    calls, every = network.calls, np.arange(len(network.calls.train))
    stands = calls.stops & ~calls.is_first & ~calls.is_last
    most = np.maximum(network.period_s - 1, calls.min_dwell_s) * stands
    return Family(
        Activities.between(arrival(every), departure(every), calls.min_dwell_s, most), None
    )


def headway(network: Network) -> Family:
    """h <= d' - d <= T - h on entering a track in one direction, and likewise on leaving it."""
    one, other = pairs_on_a_track(network, opposed=False)
    period, least = network.period_s, network.sections.headway_s[network.calls.section[one]]
    entering = Activities.between(entry(one), entry(other), least, period - np.maximum(least, 1))
    leaving = Activities.between(arrival(one), arrival(other), least, period - least)
    return Family(entering, period, (leaving,))


def single_track(network: Network) -> Family:
    """a <= d' and a' <= d + T: each of two opposite trains enters once the other has left.

    The last part, d' - d < T, adds something only where the second ride takes no time.
    """
    one, other = pairs_on_a_track(network, opposed=True)
    period = network.period_s
    meeting = Activities.between(arrival(one), entry(other), 0, period - 1)
    clearing = Activities.between(entry(one), arrival(other), 0, period)
    entering = Activities.between(entry(one), entry(other), 0, period - 1)
    return Family(meeting, period, (clearing, entering))


def overtaking(network: Network) -> Family:
    """0 <= a' - a < T and 0 < d' - d < T, for trains that come and go by the same tracks."""
    calls, alike, leading = network.calls, defaultdict(list), leading_rides(network)
    station, track = calls.station.tolist(), calls.track.tolist()
    through = ~calls.is_first & ~calls.is_last & ~network.stations.can_overtake[calls.station]
    for call in np.flatnonzero(through & holds_a_track(network)).tolist():
        alike[*station[call - 1 : call + 2], *track[call : call + 2]].append(call)
    one, other = _pairs_within(alike.values())
    apart = ~are_coupled_at(leading, one, other)
    one, other, period = one[apart], other[apart], network.period_s
    arriving = Activities.between(arrival(one), arrival(other), 0, period - 1)
    leaving = Activities.between(departure(one), departure(other), 1, period - 1)
    return Family(arriving, period, (leaving,))


def turn(network: Network) -> Family:
    """min turn <= d' - a < T, from a train's last arrival to the start of its set's next train."""
    trains, period = network.trains, network.period_s
    turning = np.flatnonzero(trains.turns_into >= 0)
    ends = arrival(trains.last_call[turning])
    starts = departure(trains.first_call[trains.turns_into[turning]])
    return Family(Activities.between(ends, starts, trains.min_turn_s[turning], period - 1), period)


def coupling(network: Network) -> Family:
    """d' = d and a' = a, on a ride that is attached to another."""
    attached = np.flatnonzero(network.calls.attached_to >= 0)
    leading = network.calls.attached_to[attached]
    leaving = Activities.between(entry(leading), entry(attached), 0, 0)
    arriving = Activities.between(arrival(leading), arrival(attached), 0, 0)
    return Family(leaving, network.period_s, (arriving,))


RULES = [ride, dwell, headway, single_track, overtaking, turn, coupling]


def pairs_on_a_track(network: Network, *, opposed: bool) -> tuple[Ints, Ints]:
    """Each pair of rides on one track of a section, once: those that meet, or those that follow."""
    one, other = _pairs_within(network.rides_by_track.values())
    wanted = (network.calls.station[one] != network.calls.station[other]) == opposed
    return one[wanted], other[wanted]


def _pairs_within(groups: Iterable[list[int]]) -> tuple[Ints, Ints]:
    pairs = [pair for group in groups for pair in combinations(group, 2)]
    one, other = np.array(pairs, np.int64).reshape(-1, 2).T
    return one, other
