"""The objective for fixed flows, in seconds per passenger, as costs on tensions.

Passengers keep their routes, and mean delays keep their present values. `delays.py` prices the
change of those.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from models.arrays import Floats
from models.flows.delays import miss_chances
from models.flows.objective import Evaluation, Objective
from models.flows.routing import BLOCK, route_trees
from models.network.events import CLOCK, arrival, by_event, departure
from models.schema.railway import NetworkTrain
from models.timetabling.milp.constraints import tensions_of, train_set_cycles
from models.timetabling.milp.programme import Programme, Tension
from models.timetabling.railway.waiting import gaps_of, load_gaps

_TINY_S = 1e-9


def rides_and_dwells(programme: Programme, evaluation: Evaluation) -> None:
    """load x duration."""
    shares = _on_board(evaluation)
    for name in "ride", "dwell":
        for ((tension, _, _),) in tensions_of(programme, programme.events.rules[name]):
            share = shares[tension.head] + programme.parameters.empty_train_share
            programme.charge(name, tension, partial(np.multiply, share))


def transfers(programme: Programme, objective: Objective, evaluation: Evaluation) -> None:
    """load x (duration + T x the chance to miss it), with min <= d' - a + kT < min + T."""
    period, share = programme.period_s, evaluation.loads.arc * evaluation.per_passenger(1.0)
    priced = objective.legs.is_transfer & (share * period > programme.tolerance_s)
    for arc in np.flatnonzero(priced):
        feeder, onward = int(objective.arc_from_call[arc]), int(objective.arc_to_call[arc])
        least = int(objective.min_transfer_s[arc])
        tension = programme.periodic(arrival(feeder), departure(onward), least)
        delays = evaluation.priced.delays.arrival[feeder], objective.walk_delay[arc]
        programme.require("transfer", tension, least, least + period - 1)
        programme.charge("transfer", tension, partial(_transfer, share[arc], least, period, delays))


def origin_waits(programme: Programme, objective: Objective, evaluation: Evaluation) -> None:
    """trips x g/T x (wait weight x g/2 + the later route's detour), for g between departures."""
    period, weight = programme.period_s, objective.settings.wait_weight
    each = evaluation.per_passenger(1.0)
    for earlier, later, offset, rate, detour in _successive_departures(objective, evaluation):
        curvature, slope = weight * rate * each / 2, detour * each
        if curvature * period**2 + slope * period > programme.tolerance_s:
            # Simultaneous departures count as ordered by call, so that their gaps still fill T.
            least = offset + (earlier > later)
            tension = programme.periodic(departure(earlier), departure(later), least)
            programme.require("origin_wait", tension, least, least + period - 1)
            programme.charge("origin_wait", tension, partial(_parabola, curvature, slope, offset))


def knock_on(programme: Programme, evaluation: Evaluation) -> None:
    """load' x p²/(p + q) exp(-s/p), where a ride enters a track s later than another allows.

    p and q are the mean delays of the first and the second train.
    """
    period, rules = programme.period_s, programme.events.rules
    delay, shares = by_event(*evaluation.priced.delays).tolist(), _on_board(evaluation)

    def charge(tension: Tension, tight_at: int, side: int) -> None:
        """The head follows the tail where `side` is 1, and the tail the head where it is -1."""
        first, second = (tension.tail, tension.head)[::side]
        worst = shares[second + 1] * delay[first] ** 2 / (delay[first] + delay[second] + _TINY_S)
        cost = partial(_decay, worst, tight_at, delay[first], side)
        if cost(programme.range(tension)[side < 0]) > programme.tolerance_s:
            programme.charge("knock_on", tension, cost)

    for (entering, headway, _), *_ in tensions_of(programme, rules["headway"]):
        charge(entering, headway, 1)
        charge(entering, period - headway, -1)
    for (meeting, least, _), (clearing, _, most), *_ in tensions_of(
        programme, rules["single_track"]
    ):
        charge(meeting, least, 1)
        charge(clearing, most, -1)


def train_set_price(programme: Programme, objective: Objective) -> None:
    """price x (run + turn) / T, for each train that turns into another."""
    if price := objective.settings.timetabling.train_set_price_s:
        for cycle in train_set_cycles(programme):
            programme.charge(
                "train_set_price", cycle, partial(np.multiply, price / programme.period_s)
            )


def freight_time(programme: Programme, objective: Objective, evaluation: Evaluation) -> None:
    """freight weight x the trips per train x the running time, for each freight train."""
    network, trains = objective.network, objective.network.trains
    trips = objective.settings.timetabling.freight_weight * objective.trips.sum() / len(trains.ids)
    cost = partial(np.multiply, evaluation.per_passenger(trips))
    for train in np.flatnonzero(network.tables[NetworkTrain]["freight"].fill_null(False)).tolist():
        run = network.run(train)
        programme.charge("freight_time", Tension(departure(run[0]), arrival(run[-1])), cost)


def moving(programme: Programme) -> None:
    """A token cost on |t - its present value|, so that nothing moves without need."""
    per_second = 2 * programme.tolerance_s / programme.events.resolution_s
    for event in programme.ticks:
        cost = partial(_distance, per_second, programme.ranges.now[event])
        programme.charge("moving", Tension(CLOCK, event), cost)


def _on_board(evaluation: Evaluation) -> list[float]:
    """By event, the share of all passengers who are on the ride or dwell that ends in it."""
    loads = by_event(evaluation.ride_load, evaluation.dwell_load)
    return (loads * evaluation.per_passenger(1.0)).tolist()


def _successive_departures(
    objective: Objective, evaluation: Evaluation
) -> Iterator[tuple[int, int, int, float, float]]:
    """The pairs of departures that some OD pair uses one after the other.

    Each is (earlier call, later call, offset, trips per second, detour), as `load_gaps` finds them.
    """
    graph, gaps = evaluation.priced.graph, gaps_of(objective)
    loads = np.zeros((len(gaps.from_call), 3))
    destinations = np.flatnonzero(objective.trips.any(axis=0))
    for first in range(0, len(destinations), BLOCK):
        block = destinations[first : first + BLOCK]
        load_gaps(graph, route_trees(graph, block), block, objective.trips, gaps, loads)
    rate, detour, _ = loads.T
    columns = gaps.from_call, gaps.to_call, gaps.offset_s, rate, detour
    return zip(*(column[rate > 0].tolist() for column in columns), strict=True)


def _decay(worst: float, tight_at: int, mean: float, side: int, tensions: Any) -> Floats:
    return worst * np.exp(np.minimum(side * (tight_at - tensions), 0) / max(mean, _TINY_S))


def _parabola(curvature: float, slope: float, offset: int, tensions: Floats) -> Floats:
    gaps = tensions - offset
    return gaps * (curvature * gaps + slope)


def _distance(per_second: float, present: int, times: Floats) -> Floats:
    return per_second * np.abs(times - present)


def _transfer(
    share: float, least: int, period: int, delays: tuple[float, float], tensions: Floats
) -> Floats:
    feeder, walk = (np.full(len(tensions), delay) for delay in delays)
    missed = miss_chances(tensions.astype(np.int64) - least, feeder, walk)
    return share * (tensions + period * missed)
