"""The price of changed runs: all passengers are routed anew, and meet the estimated delays.

The smooth delay model is fitted once, to a simulation of the published timetable. The passengers
are those who have a route today, so a change gains nothing by losing a long journey.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import Floats
from models.flows.objective import Objective
from models.flows.realised.constants import DelayConstants
from models.flows.realised.estimator import Estimate, Estimator
from models.flows.realised.fitting import Sample, fitted
from models.flows.seats import Crowding, crowding_of
from models.flows.simulation.runs import Simulator
from models.proposals.checks.passengers import cut_off_pairs, overfilled_trains, pairs_with_a_route
from models.proposals.runs import Changes
from models.proposals.today import Changed, Today
from models.solving.runtime import Executor
from models.timetabling.last_test import FITTING_STREAM

_FITTING_RUNS = 300
_TOKEN_TRIPS = 1e-9  # between stations without demand, so that their routes are found too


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
        return cls(today, objective.trips * pairs_with_a_route(today), constants)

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
        pair_cost = priced.estimate.formula.loads.pair_cost
        return cut_off_pairs(self.today, self._routed > 0, pair_cost) + overfilled_trains(
            priced.changed, priced.crowding, self.published.crowding
        )

    @cached_property
    def _routed(self) -> Floats:
        return np.maximum(self.trips, _TOKEN_TRIPS * pairs_with_a_route(self.today))
