"""Mean delays as variables, carried along each run and absorbed by its supplements.

What a supplement s leaves of a mean delay x, x exp(-s/x), is convex in x and s together, so its
tangent planes bound it from below. Pricing each supplement on its own would credit several of
them with absorbing the same delay.
"""

import math

import numpy as np

from models.flows.objective import Evaluation, Objective
from models.network.events import arrival, by_event, departure
from models.timetabling.absorption import direct_delay_prices
from models.timetabling.milp.programme import Programme, Tension


def carried_delays(programme: Programme, objective: Objective, evaluation: Evaluation) -> None:
    """delay >= exp(-u) ((1 + u) x - s) for each tangent u, with x = the delay before + the primary.

    Each delay costs its price: late arrivals, missed transfers and knock-on, to the first order.
    """
    prices = np.maximum(direct_delay_prices(objective, evaluation), 0) * evaluation.per_passenger(1)
    price, present, primary = (
        by_event(*values).tolist()
        for values in (prices, evaluation.priced.delays, objective.primary)
    )
    ranges, minimum = programme.ranges, programme.ranges.minimum.tolist()
    for train in np.flatnonzero(ranges.free_trains).tolist():
        run, delay = objective.network.run(train), 0.0
        for event in range(arrival(run[1]), departure(run[-1])):
            before = present[event - 1] + primary[event]
            if before and ranges.merged[event] == event:
                tension, label = Tension(event - 1, event), programme.labels[event]
                carried, supplement = delay + primary[event], programme.expression(tension)
                supplement -= minimum[event]
                least = 0 if programme.freedom.gains_count else present[event]
                delay = programme.model.variable("delay", label, least)
                now = max(programme.now(tension) - minimum[event], 0) / before
                for ratio in _tangents(programme.parameters.tangents, now):
                    plane = (1 + ratio) * carried - supplement - math.exp(ratio) * delay
                    programme.limit("carried_delay", label, plane, 0)
            programme.add_cost(price[event] * (delay - present[event]))


def _tangents(ratios: tuple[float, ...], present: float) -> list[float]:
    """The present ratio replaces the nearest, so that the model is exact at the reference."""
    present = min(present, 2 * ratios[-1])
    nearest = min(ratios, key=lambda ratio: abs(ratio - present))
    return [present if ratio == nearest else ratio for ratio in ratios]
