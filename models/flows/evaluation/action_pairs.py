"""Sels's own expected passenger time (thesis, section 2.2), as a second evaluation.

A timetable is cut into pairs of actions: a ride from stop to stop, and the dwell, transfer or
exit after it. Each pair has delays X and Y of its own, exponential and independent, and one
supplement D against their sum. No delay is carried from one pair to the next.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl

from models.arrays import Floats
from models.flows.assignment import Assignment
from models.flows.delays import Delays, knock_on_delays

_LEAST_MEAN_S = 1e-9
_SAME_MEANS = 1e-6


class Annoyance(NamedTuple):
    """What a second of each kind costs a passenger.

    The kinds are a delay that the supplement absorbs, supplement that is left over, a delay beyond
    the supplement, and the wait after a missed transfer. In the thesis they are w(a,0), w(c,0),
    w(a,1) and w(c,1), with w(b) = w(a).
    """

    delay: float = 1
    idle: float = 1
    late: float = 1
    missed: float = 1


class ActionPairs(NamedTuple):
    """Seconds by pair: the two minimum times, the two mean delays, and the supplement."""

    minimum: Floats
    first_delay: Floats
    second_delay: Floats
    supplement: Floats


Cost = Callable[[ActionPairs, Annoyance], Floats]


def _beyond(pairs: ActionPairs, time: Floats) -> tuple[Floats, Floats]:
    """The chance that the delay X + Y exceeds this time, and its mean excess over it."""
    large = np.maximum(np.maximum(pairs.first_delay, pairs.second_delay), _LEAST_MEAN_S)
    small = np.minimum(pairs.first_delay, pairs.second_delay)
    # Equal means are the limit of unequal ones.
    small = np.clip(small, _LEAST_MEAN_S / 2, large * (1 - _SAME_MEANS))
    slow, fast = large * np.exp(-time / large), small * np.exp(-time / small)
    return (slow - fast) / (large - small), (large * slow - small * fast) / (large - small)


def in_time_cost(pairs: ActionPairs, weights: Annoyance) -> Floats:
    """The expected cost of the cases in which the delay S = X + Y fits in the supplement D.

    E[delay S + idle (D - S); S <= D] (equation 26).
    """
    over, excess = _beyond(pairs, pairs.supplement)
    _, mean = _beyond(pairs, np.zeros_like(over))
    absorbed = mean - excess - pairs.supplement * over
    return weights.delay * absorbed + weights.idle * (pairs.supplement * (1 - over) - absorbed)


def over_time_cost(pairs: ActionPairs, weights: Annoyance, period: float) -> Floats:
    """The expected cost of missing a transfer, and catching the same train a period T later.

    E[delay D + late (S - D) + missed (D + T - S); D < S <= D + T] (equation 29).
    """
    over, excess = _beyond(pairs, pairs.supplement)
    over_next, excess_next = _beyond(pairs, pairs.supplement + period)
    chance, late = over - over_next, excess - excess_next - period * over_next
    waiting = period * chance - late
    return (
        weights.delay * pairs.supplement * chance + weights.late * late + weights.missed * waiting
    )


def lateness_cost(pairs: ActionPairs, weights: Annoyance) -> Floats:
    """The expected cost of a late departure to those who board it: E[late (S - D); S > D]."""
    return weights.late * _beyond(pairs, pairs.supplement)[1]


def action_pair_costs(assignment: Assignment) -> pl.DataFrame:
    """Rows of `action_pair_costs` (equation 32, and the knock-on terms of section 2.3)."""
    objective, evaluation = assignment.objective, assignment.evaluation
    legs, loads, chosen = objective.legs, evaluation.loads, objective.settings.passengers
    annoyance = Annoyance(
        chosen.delay_weight, chosen.idle_weight, chosen.late_weight, chosen.missed_weight
    )
    exits, joins = _pairs_of(assignment)
    stays = ~legs.is_transfer
    by_call = np.bincount(legs.from_call, loads.boarding).astype(float)
    boarding = by_call[objective.arc_to_call] * legs.is_dwell

    def transfer_cost(pairs: ActionPairs, weights: Annoyance) -> Floats:
        period = assignment.network.period_s
        return in_time_cost(pairs, weights) + over_time_cost(pairs, weights, period)

    before_boarding = joins._replace(minimum=np.zeros(len(stays)))
    flows: dict[str, tuple[Floats, ActionPairs, Cost]] = {
        "departing": (boarding, before_boarding, lateness_cost),
        "through": (loads.arc * stays, joins, in_time_cost),
        "transfer": (assignment.transfer_loads, joins, transfer_cost),
        "arriving": (loads.alighting, exits, in_time_cost),
    }
    seconds = {}
    for flow, (people, pairs, cost) in flows.items():
        each = pairs.minimum, cost(pairs, Annoyance()), cost(pairs, annoyance)
        seconds[flow] = [float(people @ values) for values in each]
    knock_on = _knock_on_seconds(assignment)
    seconds["knock_on"] = [0.0, knock_on, annoyance.late * knock_on]
    return pl.DataFrame(
        [
            (flow, *(evaluation.per_passenger(total) / 60 for total in totals))
            for flow, totals in seconds.items()
        ],
        schema=["flow", "minimum_minutes", "supplement_minutes", "weighted_supplement_minutes"],
        orient="row",
    )


def _pairs_of(assignment: Assignment) -> tuple[ActionPairs, ActionPairs]:
    """The action pairs: each leg with the exit after it, and each arc with the leg before it."""
    objective, priced = assignment.objective, assignment.evaluation.priced
    legs, calls, primary = objective.legs, assignment.network.calls, objective.primary

    def by_leg(rides: np.ndarray, dwells: np.ndarray) -> Floats:
        departed = np.cumsum(rides + dwells, dtype=float)
        on_train = departed[legs.to_call] - dwells[legs.to_call] - departed[legs.from_call]
        return on_train * ~legs.on_foot

    minimum = by_leg(calls.min_ride_s, calls.min_dwell_s) + legs.walk_s
    delay = by_leg(primary.arrival, primary.departure)
    supplement = np.maximum(priced.graph.leg_cost - minimum, 0)
    call, tail = objective.arc_from_call, legs.arc_tail
    arc_minimum = np.where(legs.is_dwell, calls.min_dwell_s[call], objective.min_transfer_s)
    joins = ActionPairs(
        minimum=minimum[tail] + arc_minimum,
        first_delay=delay[tail],
        second_delay=np.where(legs.is_dwell, primary.departure[call], objective.walk_delay),
        supplement=supplement[tail] + np.maximum(priced.arc_seconds - arc_minimum, 0),
    )
    return ActionPairs(minimum, delay, np.zeros(len(delay)), supplement), joins


def _knock_on_seconds(assignment: Assignment) -> float:
    """The knock-on delay of all passengers, if no train carries delay past its next departure."""
    objective, (on_ride, on_dwell) = assignment.objective, assignment.objective.primary
    own = Delays(on_ride, on_ride + on_dwell)
    period = assignment.network.period_s
    lost = knock_on_delays(objective.followers, assignment.timetable, own, period)
    return float(assignment.evaluation.ride_load[objective.followers.second] @ lost)
