"""The objective for fixed flows, in seconds per passenger, as costs on gaps.

Passengers keep their routes. Mean delays keep their present values here; `delays` prices their
change.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from models.arrays import Floats
from models.flows.delays import miss_chances
from models.flows.objective import Evaluation, Objective
from models.flows.routing import BLOCK, route_trees
from models.network.events import CLOCK
from models.schema.railway import NetworkTrain
from models.timetabling.milp.constraints import free_rides, pairs_on_a_track, train_set_gaps
from models.timetabling.milp.events import arrival, departure
from models.timetabling.milp.programme import Gap, Programme
from models.timetabling.railway.runs import by_event
from models.timetabling.railway.waiting import gaps_of, load_gaps

_EMPTY_TRAIN_SHARE = 1e-7
"""Of all passengers, taken to be on every train, so that an empty one does not dawdle."""
_TINY_S = 1e-9


def rides_and_dwells(programme: Programme, objective: Objective, evaluation: Evaluation) -> None:
    """load x duration."""
    load = by_event(evaluation.ride_load, evaluation.dwell_load).tolist()
    for call in free_rides(programme, objective.network):
        for event in arrival(call), departure(call):
            share = evaluation.per_passenger(load[event]) + _EMPTY_TRAIN_SHARE
            programme.charge(Gap(event - 1, event), partial(np.multiply, share))


def transfers(programme: Programme, objective: Objective, evaluation: Evaluation) -> None:
    """load x (duration + T x the chance to miss it), with min <= d' - a + kT < min + T."""
    period, share = programme.period_s, evaluation.loads.arc * evaluation.per_passenger(1.0)
    for arc in np.flatnonzero(
        objective.legs.is_transfer & (share * period > programme.tolerance_s)
    ):
        feeder, least = int(objective.arc_from_call[arc]), int(objective.min_transfer_s[arc])
        gap = programme.wrapped(arrival(feeder), departure(int(objective.arc_to_call[arc])), least)
        delays = evaluation.priced.delays.arrival[feeder], objective.walk_delay[arc]
        programme.require(gap, least, least + period - 1)
        programme.charge(gap, partial(_transfer, share[arc], least, period, delays))


def origin_waits(programme: Programme, objective: Objective, evaluation: Evaluation) -> None:
    """trips x g/T x (wait weight x g/2 + the later route's detour), for g between departures."""
    period, weight = programme.period_s, objective.settings.wait_weight
    each = evaluation.per_passenger(1.0)
    for earlier, later, rate, detour in _successive_departures(objective, evaluation):
        curvature, slope = weight * rate * each / 2, detour * each
        if curvature * period**2 + slope * period > programme.tolerance_s:
            # Simultaneous departures count as ordered by call, so that their gaps still fill T.
            least = int(earlier > later)
            gap = programme.wrapped(departure(earlier), departure(later), least)
            programme.require(gap, least, least + period - 1)
            programme.charge(gap, partial(_parabola, curvature, slope))


def knock_on(programme: Programme, objective: Objective, evaluation: Evaluation) -> None:
    """load' x p²/(p + q) exp(-s/p), for each ordered pair of rides s beyond their minimum apart."""
    network, period = objective.network, programme.period_s
    late_in, late_out = (delay.tolist() for delay in evaluation.priced.delays)
    share = (evaluation.ride_load * evaluation.per_passenger(1.0)).tolist()

    def charge(gap: Gap, tight_at: int, ahead: float, second: int, side: int) -> None:
        least, most = programme.span(gap)
        worst = share[second] * ahead**2 / (ahead + late_out[second - 1] + _TINY_S)
        cost = partial(_decay, worst, tight_at, ahead, side)
        if cost(least if side > 0 else most) > programme.tolerance_s:
            programme.charge(gap, cost)

    for one, other, entry in pairs_on_a_track(programme, network, opposed=False):
        headway = int(network.sections.headway_s[network.calls.section[one]])
        charge(entry, headway, late_out[one - 1], other, 1)
        charge(entry, period - headway, late_out[other - 1], one, -1)
    for one, other, entry in pairs_on_a_track(programme, network, opposed=True):
        charge(Gap(arrival(one), entry.end, entry.periods), 0, late_in[one], other, 1)
        charge(Gap(entry.start, arrival(other), entry.periods), period, late_in[other], one, -1)


def train_set_price(programme: Programme, objective: Objective) -> None:
    """price x (run + turn) / T, for each train that turns into another."""
    if price := objective.settings.timetabling.train_set_price_s:
        for gap in train_set_gaps(programme, objective.network):
            programme.charge(gap, partial(np.multiply, price / programme.period_s))


def freight_time(programme: Programme, objective: Objective, evaluation: Evaluation) -> None:
    """freight weight x the trips per train x the running time, for each freight train."""
    network, trains = objective.network, objective.network.trains
    trips = objective.settings.timetabling.freight_weight * objective.trips.sum() / len(trains.ids)
    for train in np.flatnonzero(network.tables[NetworkTrain]["freight"].fill_null(False)).tolist():
        run = network.run(train)
        cost = partial(np.multiply, evaluation.per_passenger(trips))
        programme.charge(Gap(departure(run[0]), arrival(run[-1])), cost)


def moving(programme: Programme) -> None:
    """A token cost on |t - its present value|, so that nothing moves without need."""
    events = programme.events
    per_second = 2 * programme.tolerance_s / events.resolution_s
    for event in programme.model.ticks:
        programme.charge(Gap(CLOCK, event), partial(_distance, per_second, events.now[event]))


def _successive_departures(
    objective: Objective, evaluation: Evaluation
) -> Iterator[tuple[int, int, float, float]]:
    """Two calls, the trips a second for which they are successive choices, and those x detour."""
    graph, gaps = evaluation.priced.graph, gaps_of(objective)
    rate, detour = np.zeros((2, len(gaps.from_call)))
    destinations = np.flatnonzero(objective.trips.any(axis=0))
    for first in range(0, len(destinations), BLOCK):
        block = destinations[first : first + BLOCK]
        load_gaps(graph, route_trees(graph, block), block, objective.trips, gaps, rate, detour)
    columns = gaps.from_call, gaps.to_call, rate, detour
    return zip(*(column[rate > 0].tolist() for column in columns), strict=True)


def _decay(worst: float, tight_at: int, mean: float, side: int, lengths: Any) -> Floats:
    return worst * np.exp(np.minimum(side * (tight_at - lengths), 0) / max(mean, _TINY_S))


def _parabola(curvature: float, slope: float, lengths: Floats) -> Floats:
    return lengths * (curvature * lengths + slope)


def _distance(per_second: float, present: int, lengths: Floats) -> Floats:
    return per_second * np.abs(lengths - present)


def _transfer(
    share: float, least: int, period: int, delays: tuple[float, float], lengths: Floats
) -> Floats:
    feeder, walk = (np.full(len(lengths), delay) for delay in delays)
    missed = miss_chances(lengths.astype(np.int64) - least, feeder, walk)
    return share * (lengths + period * missed)
