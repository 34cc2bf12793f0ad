"""Expected delays by formula: along a run, at transfers, and from one train to the next.

The formulas for missed transfers and knock-on delay are those of Sels (2016, sections 2.2 and 2.3).
Unlike his, a delay is carried along the train's run. Each ride and dwell adds a primary delay in
proportion to its minimum time, and its supplement absorbs some of the sum. Every delay is taken to
be exponentially distributed and independent of the others, and a train starts on time.
"""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints, kernel
from models.network.activities.rules import pairs_on_a_track
from models.network.network import Calls, Network, Timetable
from models.schema.railway import NetworkSection, NetworkTrain
from models.settings import Settings

_NEGLIGIBLE_EXPONENT = 40.0


class Delays(NamedTuple):
    """Mean delays in seconds, by call.

    Those of `primary_delays` are what arises just before the event: on the ride that ends with the
    arrival, and in the dwell that ends with the departure.
    """

    arrival: Floats
    departure: Floats


class Followers(NamedTuple):
    """Every ordered pair of rides on one track of a section."""

    first: Ints
    second: Ints
    opposed: np.ndarray  # they run in opposite directions
    headway_s: Ints  # 0 where they are opposed


def primary_delays(network: Network, settings: Settings) -> Delays:
    """The mean delay that arises on the ride to each call, and on its dwell."""
    ride_share, dwell_share = delay_shares(network, settings)
    return Delays(ride_share * network.calls.min_ride_s, dwell_share * network.calls.min_dwell_s)


def delay_shares(network: Network, settings: Settings) -> tuple[Floats, Floats]:
    """The same as shares of the ride's and the dwell's minimum time."""
    calls = network.calls
    by_category = settings.delay_share_by_category
    categories = network.tables[NetworkTrain]["category"]
    of_train = np.array([by_category.get(name, settings.delay_share) for name in categories])
    of_section = network.tables[NetworkSection]["delay_share"].to_numpy()[calls.section]
    share = of_train[calls.train]
    return np.where(np.isnan(of_section), share, of_section), share


@kernel
def remaining_delay(mean: float, supplement: float) -> float:
    """The mean delay left after a supplement s, of an exponential one of mean x: x exp(-s/x)."""
    return mean * math.exp(-max(supplement, 0.0) / mean) if mean > 1e-12 else 0.0


@kernel
def mean_delays(calls: Calls, primary: Delays, timetable: Timetable) -> Delays:
    """The mean delay of every arrival and departure."""
    arrival, departure = np.zeros(len(calls.train)), np.zeros(len(calls.train))
    for call in range(len(calls.train)):
        if calls.is_first[call]:
            continue
        ride = timetable.arrival[call] - timetable.departure[call - 1]
        carried = departure[call - 1] + primary.arrival[call]
        arrival[call] = remaining_delay(carried, float(ride - calls.min_ride_s[call]))
        dwell = timetable.departure[call] - timetable.arrival[call]
        carried = arrival[call] + primary.departure[call]
        departure[call] = remaining_delay(carried, float(dwell - calls.min_dwell_s[call]))
    return Delays(arrival, departure)


@kernel
def miss_chance(slack: float, feeder_delay: float, walk_delay: float) -> float:
    """The chance that the feeder's delay and the walk's together exceed the transfer's slack."""
    large, small = max(feeder_delay, walk_delay), min(feeder_delay, walk_delay)
    if large < 1e-9 or slack > _NEGLIGIBLE_EXPONENT * large:
        return 0.0
    if small < 1e-9:
        return math.exp(-slack / large)
    if large - small < 1e-6:
        return (1 + slack / large) * math.exp(-slack / large)
    return (large * math.exp(-slack / large) - small * math.exp(-slack / small)) / (large - small)


@kernel
def miss_chances(slack: Ints, feeder_delay: Floats, walk_delay: Floats) -> Floats:
    chances = np.empty(len(slack))
    for transfer in range(len(slack)):
        chances[transfer] = miss_chance(
            float(slack[transfer]), feeder_delay[transfer], walk_delay[transfer]
        )
    return chances


@kernel
def knock_on_delay(slack: float, first_delay: float, second_delay: float) -> float:
    """The mean delay that one train passes to the next on its track: p² / (p + q) exp(-s/p).

    p and q are the mean delays of the first and the second, and s is the slack between them.
    """
    if first_delay < 1e-9 or slack > _NEGLIGIBLE_EXPONENT * first_delay:
        return 0.0
    share = first_delay / (first_delay + second_delay)
    return first_delay * share * math.exp(-max(slack, 0.0) / first_delay)


def followers_of(network: Network) -> Followers:
    """The pairs of rides between which a delay can be passed on, each in both orders."""
    one, other = np.hstack([pairs_on_a_track(network, opposed=meet) for meet in (False, True)])
    first, second = np.append(one, other), np.append(other, one)
    order = np.lexsort((second, first))
    first, second = first[order], second[order]
    opposed = network.calls.station[first] != network.calls.station[second]
    headway = network.sections.headway_s[network.calls.section[first]]
    return Followers(first, second, opposed, headway * ~opposed)


@kernel
def knock_on_delays(pairs: Followers, timetable: Timetable, delays: Delays, period: int) -> Floats:
    """For each pair, the seconds that every passenger of the second ride loses."""
    lost = np.empty(len(pairs.first))
    for pair, (first, second) in enumerate(zip(pairs.first, pairs.second)):  # noqa: B905 (numba)
        if pairs.opposed[pair]:
            freed, first_delay = timetable.arrival[first], delays.arrival[first]
        else:
            freed, first_delay = timetable.departure[first - 1], delays.departure[first - 1]
        slack = (timetable.departure[second - 1] - freed) % period - pairs.headway_s[pair]
        lost[pair] = knock_on_delay(float(slack), first_delay, delays.departure[second - 1])
    return lost
