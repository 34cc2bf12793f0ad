"""The price of changed runs: all passengers are routed anew, and meet the estimated delays.

The smooth delay model is fitted once, to a simulation of the published timetable. The passengers
are those who have a route today, so a change gains nothing by losing a long journey.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import Bools, Floats
from models.flows.objective import Objective
from models.flows.realised.constants import DelayConstants
from models.flows.realised.estimator import Estimate, Estimator
from models.flows.realised.fitting import Sample, fitted
from models.flows.seats import Crowding, crowding_of
from models.flows.simulation.runs import Simulator
from models.proposals.runs import NEW, Changes
from models.proposals.today import Changed, Today
from models.solving.runtime import Executor
from models.timetabling.last_test import FITTING_STREAM

_FITTING_RUNS = 300
_TOKEN_TRIPS = 1e-9  # between stations without demand, so that their routes are found too
_WHOLE_PASSENGER = 0.5


@dataclass(frozen=True, eq=False)
class Priced:
    """Seconds are those of all passengers, over the whole demand."""

    changed: Changed
    simulator: Simulator
    estimate: Estimate
    crowding: Crowding | None

    @property
    def standing_s(self) -> float | None:
        if self.crowding is None or np.isnan(self.crowding.standing_s).all():
            return None
        trips = self.estimate.formula.assigned_trips
        return 60 * self.crowding.standing_minutes_per_passenger * trips

    @property
    def standing_cost_s(self) -> float:
        return self.simulator.objective.settings.proposals.standing_weight * (self.standing_s or 0)

    @property
    def seconds(self) -> float:
        return sum(self.estimate.seconds.values()) + self.standing_cost_s


@dataclass(frozen=True, eq=False)
class Pricing:
    today: Today
    trips: Floats
    constants: DelayConstants

    @classmethod
    def fitted(cls, today: Today, objective: Objective, executor: Executor) -> "Pricing":
        simulator = replace(Simulator.of(objective), runs=_FITTING_RUNS, stream=FITTING_STREAM)
        estimator = Estimator.of(simulator)
        sample = Sample(today.timetable, simulator.simulate(today.timetable, executor))
        constants = fitted(estimator, estimator.constants, [sample]).constants
        return cls(today, objective.trips * _has_route(today, objective.trips), constants)

    @cached_property
    def published(self) -> Priced:
        return self.price({})

    def price(self, changes: Changes) -> Priced:
        changed = self.today.changed(changes)
        objective = Objective(changed.network, self._routed, self.today.settings)
        simulator, timetable = Simulator.of(objective), changed.timetable
        estimate = Estimator.of(simulator, self.constants).evaluate(timetable)
        crowding = crowding_of(objective, timetable, estimate.formula)
        return Priced(changed, simulator, estimate, crowding)

    def faults(self, priced: Priced) -> list[str]:
        """What only the routing shows: a pair without a route, or a train that is too full."""
        network, faults = priced.changed.network, []
        names = network.stations.names
        cut_off = (self._routed > 0) & np.isinf(priced.estimate.formula.loads.pair_cost)
        for origin, destination in np.argwhere(cut_off)[:1].tolist():
            faults.append(f"No route is left from {names[origin]} to {names[destination]}.")
        if priced.crowding and (before := self.published.crowding):
            source = priced.changed.calls["arrives_as"]
            tolerated = np.where(source == NEW, 0, np.nan_to_num(before.overfill[source]))
            too_full = priced.crowding.overfill > tolerated + _WHOLE_PASSENGER * (tolerated > 0)
            trains = np.unique(network.calls.train[too_full]).tolist()
            faults += [f"{network.trains.ids[train]} would be overfull." for train in trains]
        return faults

    @cached_property
    def _routed(self) -> Floats:
        return np.maximum(self.trips, _TOKEN_TRIPS * _has_route(self.today, self.trips))


def _has_route(today: Today, trips: Floats) -> Bools:
    everyone = Objective(today.network, 1 - np.eye(len(trips)), today.settings)
    pair_cost = everyone.evaluate(today.timetable, threaded=False).loads.pair_cost
    return np.isfinite(pair_cost) & (everyone.trips > 0)
