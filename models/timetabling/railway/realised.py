"""Realised minutes as risks of activities, with guards on missed transfers and punctuality.

Each ride, dwell, turn, headway and transfer costs the delay that its slack lets through, times the
price of that delay (models/flows/realised). A guard is a limit on a share. Beyond it the value
rises steeply, and a multiplier that grows while the limit is exceeded steers the moves back, as in
the method of multipliers.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.flows.objective import Evaluation
from models.flows.realised.estimator import Estimate, Estimator
from models.flows.realised.propagation import link_risks
from models.network.network import Timetable
from models.timetabling.railway.costs import (
    PARAMETERS,
    cap_transfers,
    set_risk,
    trips_per_train,
)
from models.timetabling.railway.flows import Flows, Routing
from models.timetabling.railway.pricing import Priced, RiskBearers
from models.timetabling.search.problem import new_activities


class Guards(NamedTuple):
    """The highest shares of missed transfers and of late arrivals that come at no price.

    Each percentage point beyond one costs `price_percent` of all passenger time.
    """

    missed_share: float = np.inf
    late_share: float = np.inf
    price_percent: float = 0.0

    def excess(self, missed_share: float, late_share: float) -> Floats:
        return np.array([missed_share - self.missed_share, late_share - self.late_share])

    def surcharge(self, missed_share: float, late_share: float) -> float:
        """As a share of all passenger time."""
        excess = np.maximum(self.excess(missed_share, late_share), 0)
        return self.price_percent * float(excess.sum())


class _Memory(NamedTuple):
    delay: Floats  # by [size, event], averaged over the latest rounds
    price: Floats
    shares: Floats  # of the links, as they are now
    multipliers: Floats  # of the two guards, as shares of their full price
    miss_price: float


class RealisedPricing:
    fresh_flows, merges_gaps = PARAMETERS.fresh_realised_flows, True

    def __init__(self, estimator: Estimator, guards: Guards) -> None:
        self.estimator, self.guards = estimator, guards
        self.delay_scales = estimator.links.scales
        self._negligible = PARAMETERS.negligible * trips_per_train(estimator.objective)

    def price(
        self, timetable: Timetable, formula: Evaluation, routing: Routing, memory: _Memory | None
    ) -> Priced:
        estimate = self.estimator.add_up(timetable, formula, routing.miss_losses)
        total, multipliers = sum(estimate.seconds.values()), self._multipliers(estimate, memory)
        of_misses, of_lateness = multipliers * self.guards.price_percent * total
        miss_price = of_misses / (formula.transfers or 1)
        delay = estimate.spread.delay
        price = self.estimator.prices(estimate, miss_price, of_lateness)
        if memory is not None:
            delay = memory.delay + PARAMETERS.fresh_delays * (delay - memory.delay)
            price = memory.price + PARAMETERS.fresh_delays * (price - memory.price)
        return Priced(
            seconds=estimate.seconds,
            surcharge_s=self._surcharge_s(estimate),
            memory=_Memory(delay, price, estimate.spread.shares, multipliers, miss_price),
        )

    def seconds(self, timetable: Timetable, formula: Evaluation, routing: Routing) -> float:
        estimate = self.estimator.add_up(timetable, formula, routing.miss_losses)
        return sum(estimate.seconds.values()) + self._surcharge_s(estimate)

    def _surcharge_s(self, estimate: Estimate) -> float:
        share = self.guards.surcharge(estimate.missed_share, estimate.late_share)
        return share * sum(estimate.seconds.values())

    def _multipliers(self, estimate: Estimate, memory: _Memory | None) -> Floats:
        if memory is None:
            return np.full(2, PARAMETERS.least_guard)
        excess = self.guards.excess(estimate.missed_share, estimate.late_share)
        steps = np.clip(excess / PARAMETERS.guard_band, -1, PARAMETERS.most_guard_steps)
        step = PARAMETERS.guard_step**steps
        return np.clip(memory.multipliers * step, PARAMETERS.least_guard, 1)

    def add_risks(
        self, bearers: RiskBearers, flows: Flows, times: Ints, memory: _Memory
    ) -> np.ndarray:
        graph, links, period = (
            self.estimator.graph,
            self.estimator.links,
            self.estimator.links.period,
        )
        risks = np.maximum(link_risks(links, memory.shares, memory.delay, memory.price), 0)
        risks *= risks > self._negligible * self.estimator.scales
        by_event, least_s = np.zeros((2, len(links.node))), np.zeros(len(links.node))
        by_event[:, links.head[graph.steps]] = risks[:, graph.steps]
        least_s[links.head[graph.steps]] = links.least_s[graph.steps]
        event = bearers.running["head"]
        self._set_risks(bearers.running, by_event[:, event], least_s[event])
        self._set_risks(bearers.on_tracks, risks[:, graph.on_tracks], bearers.least_on_tracks_s)
        tail, head = links.tail[graph.binding], links.head[graph.binding]
        least = links.least_s[graph.binding]
        binding = new_activities(tail, head, least.astype(int) % period, period - 1)
        self._set_risks(binding, risks[:, graph.binding], binding["lower"])
        self._missed_transfers(bearers, flows, times, memory)
        return binding

    def _missed_transfers(
        self, bearers: RiskBearers, flows: Flows, times: Ints, memory: _Memory
    ) -> None:
        estimator, transfers, arc = self.estimator, bearers.transfers, bearers.transfer_arcs
        at_stake = estimator.constants.miss_loss * flows.miss_losses[:, arc]
        at_stake += memory.miss_price * flows.by_arc[arc]
        risks = at_stake * estimator.miss_chances(memory.delay, arc)
        self._set_risks(transfers, risks, transfers["lower"])
        cap_transfers(transfers, times, estimator.links.period)

    def _set_risks(self, activities: np.ndarray, risks: Floats, least_s: np.ndarray) -> None:
        for size, scale in enumerate(self.delay_scales):
            set_risk(activities, risks[size], scale, activities["lower"] - least_s, far=size > 0)
