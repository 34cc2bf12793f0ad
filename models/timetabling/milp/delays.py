"""Mean delays as variables, carried along each run and absorbed by its supplements.

What a supplement s leaves of a mean delay x, x exp(-s/x), is convex in x and s together, so its
tangent planes bound it from below. Pricing each supplement on its own would credit several of
them with absorbing the same delay.
"""

import math
from typing import Any

import numpy as np

from models.flows.objective import Evaluation, Objective
from models.timetabling.absorption import direct_delay_prices
from models.timetabling.milp.events import arrival, departure
from models.timetabling.milp.programme import Gap, Programme
from models.timetabling.railway.runs import Runs, by_event

TANGENTS = 0.0, 0.7, 1.6, 3.0
"""Ratios s/x at which the planes touch. The present ratio replaces the nearest of them."""


def carried_delays(programme: Programme, objective: Objective, evaluation: Evaluation) -> None:
    """delay >= exp(-u) ((1 + u) x - s) for each ratio u, with x = the delay before + the primary.

    Each delay costs its price: late arrivals, missed transfers and knock-on, to the first order.
    """
    network = objective.network
    prices = np.maximum(direct_delay_prices(objective, evaluation), 0)
    price = by_event(*(prices * evaluation.per_passenger(1.0))).tolist()
    present, primary = (
        by_event(*evaluation.priced.delays).tolist(),
        by_event(*objective.primary).tolist(),
    )
    minimum = Runs.of(network).minimum.tolist()
    for train in np.flatnonzero(programme.events.free_trains).tolist():
        run, delay = network.run(train), 0.0
        for event in range(arrival(run[1]), departure(run[-1])):
            before = present[event - 1] + primary[event]
            if before and programme.events.merged[event] == event:
                gap, carried = Gap(event - 1, event), delay + primary[event]
                ratio = max(programme.now(gap) - minimum[event], 0) / before
                delay = _absorbed(programme, carried, programme.length(gap) - minimum[event], ratio)
                if not programme.gains_count:
                    delay.setlb(present[event])
            programme.add_cost(price[event] * (delay - present[event]))


def _absorbed(programme: Programme, carried: Any, supplement: Any, present_ratio: float) -> Any:
    left, present_ratio = programme.amount(), min(present_ratio, 2 * TANGENTS[-1])
    nearest = min(TANGENTS, key=lambda ratio: abs(ratio - present_ratio))
    for tangent in TANGENTS:
        ratio = present_ratio if tangent == nearest else tangent
        programme.limit((1 + ratio) * carried - supplement - math.exp(ratio) * left, 0)
    return left
