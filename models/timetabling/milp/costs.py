"""The objective for fixed flows, in seconds per passenger, as costs on gaps.

Passengers keep their routes, and mean delays their present values, except that each supplement is
credited with the delay that it absorbs, at the price which that delay has further down the run.
"""

from functools import partial

import numpy as np

from models.arrays import Floats
from models.flows.delays import miss_chances
from models.flows.objective import Evaluation, Objective
from models.network.controls import CLOCK
from models.network.network import Timetable
from models.timetabling.absorption import delay_prices
from models.timetabling.milp.constraints import free_rides, pairs_on_a_track, train_set_gaps
from models.timetabling.milp.departures import successions
from models.timetabling.milp.events import arrival, departure
from models.timetabling.milp.programme import Gap, Programme

_EMPTY_TRAIN_SHARE = 1e-7
"""Of all passengers, taken to be on every train, so that an empty one does not dawdle."""
_TINY_S = 1e-9


def rides_and_dwells(
    programme: Programme, objective: Objective, timetable: Timetable, evaluation: Evaluation
) -> None:
    """load x duration + price x m exp(-s/m), for supplement s and mean delay m before it."""
    calls, delays, primary = objective.network.calls, evaluation.priced.delays, objective.primary
    prices, each = delay_prices(objective, timetable, evaluation), evaluation.per_passenger(1.0)
    minimum = np.column_stack([calls.min_ride_s, calls.min_dwell_s]).ravel()
    load = np.column_stack([evaluation.ride_load, evaluation.dwell_load]).ravel() * each
    carried = np.roll(np.column_stack(delays).ravel(), 1) + np.column_stack(primary).ravel()
    price = np.maximum(np.column_stack(prices).ravel(), 0) * each
    for call in free_rides(programme, objective.network):
        for event in arrival(call), departure(call):
            gap, delay = Gap(event - 1, event), carried[event]
            programme.charge(gap, partial(np.multiply, load[event] + _EMPTY_TRAIN_SHARE))
            programme.charge(gap, partial(_decay, price[event] * delay, minimum[event], delay))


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
    each = evaluation.per_passenger(1.0) / period
    for earlier, later, trips, detour in zip(*successions(objective, evaluation), strict=True):
        curvature, slope = weight * trips * each / 2, detour * each
        if curvature * period**2 + slope * period > programme.tolerance_s:
            # Simultaneous departures count as ordered by call, so that their gaps still fill T.
            least = int(earlier > later)
            gap = programme.wrapped(departure(int(earlier)), departure(int(later)), least)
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
        cost = partial(_decay, worst, tight_at, ahead, side=side)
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


def moving(programme: Programme) -> None:
    """A token cost on |t - its present value|, so that nothing moves without need."""
    events = programme.events
    per_second = 2 * programme.tolerance_s / events.resolution_s
    for event in programme.model.ticks:
        programme.charge(Gap(CLOCK, event), partial(_distance, per_second, events.now[event]))


def _decay(worst: float, tight_at: int, mean: float, lengths: Floats, side: int = 1) -> Floats:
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
