"""What a delay costs further down a run, and so what a supplement that absorbs it is worth.

Method: the chain rule, run backwards along each train through the formula of flows/delays.py.
It assumes that passengers keep their routes.
"""

import math

import numpy as np

from models.arrays import Floats, kernel
from models.flows.delays import Delays, miss_chances
from models.flows.objective import Evaluation, Objective
from models.network.network import Calls, Timetable

_STEP_S = 0.01  # of the numerical derivative of the chance to miss a transfer


def delay_prices(objective: Objective, timetable: Timetable, evaluation: Evaluation) -> Delays:
    """The derivative of the total by the mean delay of each arrival and departure.

    With x the mean delay before it is absorbed, a supplement s on the ride to call c thus costs
    `prices.arrival[c] * x * exp(-s/x)`, and one on its dwell likewise by `prices.departure[c]`.
    """
    prices = direct_delay_prices(objective, evaluation)
    calls, delays = objective.network.calls, evaluation.priced.delays
    _add_later_costs(calls, objective.primary, timetable, delays, prices)
    return prices


def direct_delay_prices(objective: Objective, evaluation: Evaluation) -> Delays:
    """What each mean delay costs on the spot: in late arrivals, missed transfers and knock-on."""
    size, period = len(evaluation.ride_load), objective.network.period_s
    delays, loads, legs = evaluation.priced.delays, evaluation.loads, objective.legs
    at_arrival = np.bincount(legs.to_call, loads.alighting, size).astype(float)

    used = np.flatnonzero(legs.is_transfer & (loads.arc > 0))
    feeder = objective.arc_from_call[used]
    slack = evaluation.priced.arc_seconds[used] - objective.min_transfer_s[used]
    later = miss_chances(slack, delays.arrival[feeder] + _STEP_S, objective.walk_delay[used])
    slope = (later - evaluation.priced.miss_chance[used]) / _STEP_S
    at_arrival += np.bincount(feeder, period * loads.arc[used] * slope, size)

    close = np.flatnonzero(evaluation.knock_on_s > 0)
    first, second, opposed, _ = (values[close] for values in objective.followers)
    lead = np.where(opposed, delays.arrival[first], delays.departure[first - 1])
    both, each = lead + delays.departure[second - 1], evaluation.knock_on_s[close]
    lost = evaluation.ride_load[second] * each
    slack_by_lead = np.log(lead**2 / both / each)
    by_lead = lost * ((2 + slack_by_lead) / lead - 1 / both)
    at_arrival += np.bincount(first, by_lead * opposed, size)
    at_departure = np.bincount(first - 1, by_lead * ~opposed, size).astype(float)
    at_departure -= np.bincount(second - 1, lost / both, size)
    return Delays(at_arrival, at_departure)


@kernel
def _add_later_costs(
    calls: Calls, primary: Delays, timetable: Timetable, delays: Delays, prices: Delays
) -> None:
    """The chain rule, backwards along each run."""
    passed_on: Floats = prices.departure
    for call in range(len(calls.train) - 1, 0, -1):
        if calls.is_first[call]:
            continue
        dwell = timetable.departure[call] - timetable.arrival[call] - calls.min_dwell_s[call]
        carried = delays.arrival[call] + primary.departure[call]
        prices.arrival[call] += passed_on[call] * _share_passed_on(carried, float(dwell))
        ride = timetable.arrival[call] - timetable.departure[call - 1] - calls.min_ride_s[call]
        carried = delays.departure[call - 1] + primary.arrival[call]
        passed_on[call - 1] += prices.arrival[call] * _share_passed_on(carried, float(ride))


@kernel
def _share_passed_on(mean: float, supplement: float) -> float:
    """The derivative of x exp(-s/x) by x."""
    if supplement <= 0:
        return 1.0
    return (1 + supplement / mean) * math.exp(-supplement / mean) if mean > 1e-9 else 0.0
