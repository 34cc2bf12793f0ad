"""Realised minutes, missed transfers and punctuality of a timetable, without random numbers.

Passengers follow the formula's routes. They lose the mean delay of their last arrival, and at each
transfer the chance of missing it times what the best way on then costs.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.flows.objective import Evaluation, Objective
from models.flows.realised.constants import DelayConstants
from models.flows.realised.misses import MissLosses
from models.flows.realised.propagation import (
    LinkGraph,
    Spread,
    delay_prices,
    spread_mean_delays,
)
from models.flows.routing import empty_loads, routed_blocks
from models.flows.simulation.runs import PUNCTUAL_MINUTES, Simulator, measured_stops
from models.network.events import arrival, departure, event_times
from models.network.network import Timetable


class Transfers(NamedTuple):
    """Those that passengers take. Arrays of two rows go by the size of the feeder's delay."""

    arc: Ints
    passengers: Floats
    miss_chance: Floats
    loss_s: Floats  # of all its passengers, if it is missed


@dataclass(frozen=True)
class Estimate:
    """`seconds` has the formula's parts, with the realised ones in place of those of delay."""

    formula: Evaluation
    spread: Spread
    transfers: Transfers
    seconds: dict[str, float]
    missed_share: float
    late_share: float  # of the arrivals at stops, by six minutes or more

    @property
    def minutes_per_passenger(self) -> float:
        return self.formula.per_passenger(sum(self.seconds.values())) / 60


class Estimator:
    """Estimates timetables of one network with given constants."""

    def __init__(self, objective: Objective, graph: LinkGraph, constants: DelayConstants) -> None:
        self.objective, self.graph, self.constants = objective, graph, constants
        self.links, self.scales = graph.links(constants), np.array(constants.scales)[:, None]
        self.stops = arrival(measured_stops(objective.network))

    @classmethod
    def of(cls, simulator: Simulator, constants: DelayConstants | None = None) -> "Estimator":
        """Without constants it starts from a guess. `fitting.fitted` improves on that."""
        graph = LinkGraph(simulator.objective.network, simulator.model, simulator.waits)
        guess = DelayConstants.guessed_for(simulator.model)
        return cls(simulator.objective, graph, constants or guess)

    def with_constants(self, constants: DelayConstants) -> "Estimator":
        return Estimator(self.objective, self.graph, constants)

    def evaluate(self, timetable: Timetable) -> Estimate:
        """Route all passengers, on one thread, and estimate what they realise."""
        objective, priced = self.objective, self.objective.price(timetable)
        loads = empty_loads(priced.graph, np.full(objective.trips.shape, np.inf))
        losses = MissLosses(priced.graph, objective.legs.is_transfer, self.links.scales)
        for _, trees, boarding in routed_blocks(priced.graph, objective.trips, loads):
            losses.add(trees, boarding)
        return self.add_up(timetable, objective.add_up(timetable, priced, loads), losses.seconds)

    def add_up(self, timetable: Timetable, formula: Evaluation, miss_losses: Floats) -> Estimate:
        """The estimate for given loads, and `MissLosses.seconds` of the same routing."""
        objective, loads = self.objective, formula.loads
        spread = spread_mean_delays(self.links, event_times(timetable))
        arc = np.flatnonzero(loads.arc * objective.legs.is_transfer)
        slack = formula.priced.arc_seconds[arc] - objective.min_transfer_s[arc]
        chance = self.miss_chances(spread.delay, arc) * np.exp(-slack / self.scales)
        loss = self.constants.miss_loss * miss_losses[:, arc]
        ends = arrival(objective.legs.to_call)
        late = float((spread.delay.sum(axis=0)[ends] * loads.alighting).sum())
        own = min(float((spread.own_delay[ends] * loads.alighting).sum()), late)
        missed = float((chance * loss).sum())
        delayed = {"missed_transfer": missed, "late_arrival": own, "knock_on": late - own}
        return Estimate(
            formula=formula,
            spread=spread,
            transfers=Transfers(arc, loads.arc[arc], chance, loss),
            seconds=formula.seconds | delayed,
            missed_share=float((chance * loads.arc[arc]).sum() / (formula.transfers or 1)),
            late_share=float(self.late_shares(spread.delay, PUNCTUAL_MINUTES[-1]).mean()),
        )

    def late_shares(self, delay: Floats, minutes: int) -> Floats:
        """By stop, the share of arrivals that are at least so late."""
        return (delay[:, self.stops] * self._late_per_second(minutes)).sum(axis=0)

    def miss_chances(self, delay: Floats, arc: Ints) -> Floats:
        """By [size, arc], the chance of missing a transfer that has no slack."""
        feeder = delay[:, arrival(self.objective.arc_from_call[arc])]
        return feeder * self._misses_per_second(delay, arc)

    def prices(self, estimate: Estimate, miss_price: float, lateness_price: float) -> Floats:
        """By [size, event], the passenger seconds that a second more of mean delay costs.

        Each missed transfer costs `miss_price` on top, and the late share `lateness_price`.
        """
        objective, delay = self.objective, estimate.spread.delay
        (arc, passengers, chance, loss), events = estimate.transfers, delay.shape[1]
        ends, feeders = arrival(objective.legs.to_call), arrival(objective.arc_from_call[arc])
        alighting = np.bincount(ends, estimate.formula.loads.alighting, events)
        direct = np.tile(alighting.astype(float), (2, 1))
        per_stop = lateness_price / len(self.stops)
        direct[:, self.stops] += per_stop * self._late_per_second(PUNCTUAL_MINUTES[-1])
        at_stake = chance * (loss + miss_price * passengers)
        for size, scale in enumerate(self.scales):
            direct[size] += np.bincount(feeders, at_stake[size], events) / (delay[size] + 1e-9)
            saved = (at_stake / (self.scales + scale)).sum(axis=0)  # a late connection is caught
            direct[size] -= np.bincount(departure(objective.arc_to_call[arc]), saved, events)
        return delay_prices(self.links, estimate.spread, direct)

    def _late_per_second(self, minutes: int) -> Floats:
        return np.exp(-60 * minutes / self.scales) / self.scales

    def _misses_per_second(self, delay: Floats, arc: Ints) -> Floats:
        small, large = delay[:, departure(self.objective.arc_to_call[arc])]
        scales, constants = self.scales, self.constants
        not_waiting = np.exp(-small / (scales + scales[0]) - large / (scales + scales[1]))
        return np.array([[constants.missed_small], [constants.missed_large]]) * not_waiting / scales
