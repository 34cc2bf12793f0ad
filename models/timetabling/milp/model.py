"""One builder for every use of the MILP, and the way from its solution back to a timetable."""

import time
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from models.flows.objective import Evaluation, Objective
from models.network.bounds import planner_bounds, train_set_cap
from models.network.network import Network, Timetable
from models.network.rules import train_sets
from models.solving.highs import Highs
from models.solving.outcome import Outcome
from models.timetabling.milp import capacity, constraints, costs, cycles, delays
from models.timetabling.milp.events import Events, Freedom
from models.timetabling.milp.programme import OBJECTIVE_SCALE, Gap, Programme

COST_TOLERANCE = 3e-4
"""Of the objective, shared out over the events: smaller costs and errors do not count."""
_RELATIVE_GAP = 1e-6
_ROUNDINGS = sorted(np.linspace(1e-3, 1 - 1e-3, 21), key=lambda rounding: abs(rounding - 0.5))


class TimetableModel:
    """The rules and the fixed-flow objective round a reference timetable and its evaluation."""

    def __init__(
        self, objective: Objective, timetable: Timetable, evaluation: Evaluation, freedom: Freedom
    ) -> None:
        self._began = time.perf_counter()
        self._network = network = objective.network
        settings = objective.settings
        controls, self._cap = planner_bounds(network, settings), train_set_cap(network, settings)
        events = Events(network, timetable, freedom, controls, settings.resolution_s)
        passenger_s = 60 * evaluation.minutes_per_passenger
        fleet_s = settings.timetabling.train_set_price_s * train_sets(network, timetable)
        self._reference_s = passenger_s + fleet_s
        tolerance = COST_TOLERANCE * max(passenger_s, 1.0) / len(events.now)
        programme = Programme(events, freedom, tolerance)
        self.programme = programme

        constraints.minimum_times(programme, network)
        constraints.headways(programme, network)
        constraints.single_track(programme, network)
        constraints.overtaking(programme, network)
        capacity.station_capacity(programme, network)
        constraints.turns(programme, network)
        constraints.train_set_limit(programme, network, self._cap)
        constraints.couplings(programme, network)
        constraints.planner_controls(programme, controls)

        costs.rides_and_dwells(programme, objective, evaluation)
        delays.carried_delays(programme, objective, evaluation)
        costs.transfers(programme, objective, evaluation)
        costs.origin_waits(programme, objective, evaluation)
        costs.knock_on(programme, objective, evaluation)
        costs.train_set_price(programme, objective)
        costs.freight_time(programme, objective, evaluation)
        if not freedom.gains_count:
            costs.moving(programme)

    def keep_apart(self, start: int, end: int, seconds: int) -> None:
        """t[end] - t[start] >= seconds."""
        gap = Gap(start, end)
        self.programme.require(gap, seconds)
        self.programme.impossible |= self.programme.span(gap)[1] < seconds

    def finish(self, *, with_cycles: bool = True) -> pyo.ConcreteModel:
        """Write the Pyomo model. Nothing can be stated after this."""
        self.programme.finish(self._reference_s)
        if with_cycles:
            cycles.cycle_constraints(self.programme)
        return self.programme.model

    def solve(self, time_limit_s: float, seed: int) -> tuple[Timetable | None, Outcome]:
        """Solve the finished model in what is left of the time since its building began."""
        programme = self.programme
        if programme.impossible:
            return None, Outcome("infeasible", None, None, self._elapsed())
        if programme.model.cost.expr.polynomial_degree():
            outcome = Highs(programme.model, seed=seed).solve(
                time_limit_s - self._elapsed(),
                gap=_RELATIVE_GAP,
                warm_start=not programme.orders_fixed,
            )
        else:
            value = pyo.value(programme.model.cost)
            outcome = Outcome("optimal", value, value, 0.0)
        objective, bound = (
            None if value is None else value / OBJECTIVE_SCALE / 60
            for value in (outcome.objective, outcome.bound)
        )
        timetable = self.timetable() if outcome.solved else None
        return timetable, replace(
            outcome, objective=objective, bound=bound, seconds=self._elapsed()
        )

    def timetable(self) -> Timetable | None:
        """The solution on the grid. Rule 7 alone may be lost in rounding, so several are tried."""
        for rounded in map(self.programme.timetable, _ROUNDINGS):
            if train_sets(self._network, rounded) <= self._cap + 1e-9:
                return _without_negative_times(self._network, rounded)
        return None

    def _elapsed(self) -> float:
        return time.perf_counter() - self._began


def _without_negative_times(network: Network, timetable: Timetable) -> Timetable:
    start = timetable.departure[network.trains.first_call]
    shift = np.where(start < 0, start % network.period_s - start, 0)[network.calls.train]
    return Timetable(timetable.arrival + shift, timetable.departure + shift)
