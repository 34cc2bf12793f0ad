"""Rules 5 and 6, couplings and the planner's controls, none of which change during a search."""

import numpy as np

from models.arrays import Bools, Ints
from models.network.bounds import planner_bounds
from models.network.events import CLOCK
from models.network.network import CLEARING_S, TERMINAL_S, Network
from models.settings import Settings
from models.timetabling.search.problem import OCCUPATION, new_activities


def turns(network: Network) -> np.ndarray:
    """Rule 6: minimum <= (next train's departure - arrival) mod period."""
    last, first, minimum = _turning(network)
    activities = new_activities(2 * last, 2 * first + 1, minimum, network.period_s - 1 - minimum)
    activities["spends"] = 1
    return activities


def couplings(network: Network) -> np.ndarray:
    """An attached ride leaves and arrives when its leading ride does."""
    rides = np.flatnonzero(network.calls.attached_to >= 0)
    leading = network.calls.attached_to[rides]
    tail, head = np.r_[2 * leading - 1, 2 * leading], np.r_[2 * rides - 1, 2 * rides]
    return new_activities(tail, head, 0, 0)


def controls(network: Network, settings: Settings) -> np.ndarray:
    """The planner's bounds. The clock is the event after the last."""
    bounds = planner_bounds(network, settings)
    # Trains at exactly even gaps get one path, so that they stay one run for the search.
    for bound in [bound for bound in bounds if bound.rule == "even_spacing" and not bound.span_s]:
        call, step = bound.from_event // 2 + 1, 1
        while True:
            bounds.append(
                bound._replace(from_event=bound.from_event + step, to_event=bound.to_event + step)
            )
            if network.calls.stops[call] or network.calls.is_last[call]:
                break
            call, step = call + 1, step + 2
    tail, head, lower, span = np.array([bound[1:] for bound in bounds], int).reshape(-1, 4).T
    tail = np.where(tail == CLOCK, 2 * len(network.calls.train), tail)
    return new_activities(tail, head, lower % network.period_s, span)


def occupations(network: Network) -> np.ndarray:
    """Rule 5: the times that trains hold a track, at stations that they could overfill."""
    calls = network.calls
    held = np.zeros(len(calls.train), OCCUPATION)
    held["begin_event"] = 2 * np.arange(len(held))
    held["end_event"] = held["begin_event"] + 1
    held["begin_offset"] = -TERMINAL_S * calls.is_first
    held["end_offset"] = np.where(calls.is_last, TERMINAL_S, CLEARING_S)
    held["shortest"] = calls.min_dwell_s + held["end_offset"] - held["begin_offset"]
    held["station"] = calls.station
    attached = calls.attached_to >= 0
    own = ~((attached | calls.is_first) & (np.roll(attached, -1) | calls.is_last))
    last, first, minimum = _turning(network)
    stays = _stays(network, last, first)
    last, first = last[stays], first[stays]
    held["end_event"][last], held["end_offset"][last] = 2 * first + 1, CLEARING_S
    held["shortest"][last] = minimum[stays] + CLEARING_S
    own[first], own[last] = False, True
    users = np.bincount(calls.station[own], minlength=len(network.stations.ids))
    users[calls.station[last]] += 1  # a turn may outlast the period
    return held[own & (users > network.stations.tracks)[calls.station]]


def _turning(network: Network) -> tuple[Ints, Ints, Ints]:
    """The last call, the next train's first call and the least time of every turn."""
    trains = network.trains
    turning = np.flatnonzero(trains.turns_into >= 0)
    last, first = trains.last_call[turning], trains.first_call[trains.turns_into[turning]]
    # A train that stays on its track is one occupation only if its two halves do not overlap.
    halves = 2 * TERMINAL_S * _stays(network, last, first)
    return last, first, np.maximum(trains.min_turn_s[turning], halves)


def _stays(network: Network, last: Ints, first: Ints) -> Bools:
    station = network.calls.station
    return (station[last] == station[first]) & ~network.stations.can_shunt[station[last]]
