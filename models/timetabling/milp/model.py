"""One builder for every use of the MILP, and the way from its solution back to a timetable."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from models.flows.objective import Evaluation, Objective
from models.network.activities.event_network import EventNetwork
from models.network.events import event_times, timetable_at
from models.network.network import Network, Timetable
from models.solving.compiling import working_clock
from models.solving.highs import Highs
from models.solving.outcome import Outcome
from models.timetabling.milp import capacity, constraints, costs, cycles, delays
from models.timetabling.milp.parameters import MilpParameters
from models.timetabling.milp.programme import OBJECTIVE_SCALE, Programme, Tension
from models.timetabling.milp.ranges import Freedom


class TimetableModel:
    """The constraints and the fixed-flow objective near a reference timetable."""

    parameters = MilpParameters()

    def __init__(
        self,
        objective: Objective,
        timetable: Timetable,
        evaluation: Evaluation,
        freedom: Freedom,
        events: EventNetwork | None = None,
    ) -> None:
        """Without `events`, it keeps the rules, the controls and the habits of `timetable`."""
        self._began = working_clock()
        network, settings, times = objective.network, objective.settings, event_times(timetable)
        events = events or EventNetwork.of(network, settings).with_habits_of(timetable)
        passenger_s = 60 * evaluation.minutes_per_passenger
        sets = events.train_set_seconds(times) / network.period_s
        self._reference_s = passenger_s + settings.timetabling.train_set_price_s * sets
        tolerance = self.parameters.cost_tolerance * max(passenger_s, 1.0) / (len(times) + 1)
        self.programme = programme = Programme(events, times, freedom, self.parameters, tolerance)

        for name, family in events.families.items():
            constraints.keep_family(programme, name, family)
        capacity.station_capacity(programme)
        constraints.train_sets(programme)
        constraints.stretch(programme)

        costs.rides_and_dwells(programme, evaluation)
        delays.carried_delays(programme, objective, evaluation)
        costs.transfers(programme, objective, evaluation)
        costs.origin_waits(programme, objective, evaluation)
        costs.knock_on(programme, evaluation)
        costs.train_set_price(programme, objective)
        costs.freight_time(programme, objective, evaluation)
        if not freedom.gains_count:
            costs.moving(programme)

    def keep_apart(self, first: int, second: int, seconds: int) -> None:
        """t[second] - t[first] >= seconds, for two events."""
        tension = Tension(first, second)
        self.programme.require("separation", tension, seconds)
        self.programme.impossible |= self.programme.range(tension)[1] < seconds

    def finish(self, *, with_cycles: bool = True) -> pyo.ConcreteModel:
        """Write the Pyomo model. Nothing can be stated after this."""
        self.programme.finish(self._reference_s)
        if with_cycles:
            cycles.cycle_constraints(self.programme)
        return self.programme.model.pyomo

    def solve(self, time_limit_s: float, seed: int) -> tuple[Timetable | None, Outcome]:
        """Solve the finished model in what is left of the time since its building began."""
        model = self.programme.model.pyomo
        if self.programme.impossible:
            return None, Outcome("infeasible", None, None, self._elapsed())
        if model.cost.expr.polynomial_degree():
            outcome = Highs(model, seed=seed).solve(
                time_limit_s - self._elapsed(),
                gap=self.parameters.relative_gap,
                warm_start=not self.programme.freedom.orders_fixed,
            )
        else:
            outcome = Outcome("optimal", pyo.value(model.cost), pyo.value(model.cost), 0.0)
        objective, bound = (
            None if value is None else value / OBJECTIVE_SCALE / 60
            for value in (outcome.objective, outcome.bound)
        )
        timetable = self.timetable() if outcome.solved else None
        return timetable, replace(
            outcome, objective=objective, bound=bound, seconds=self._elapsed()
        )

    def timetable(self) -> Timetable | None:
        """The solution on the grid. Rounding may exceed the train sets, so several are tried."""
        events, thresholds = self.programme.events, self.parameters.roundings
        for rounding in sorted(np.linspace(1e-3, 1 - 1e-3, thresholds), key=lambda x: abs(x - 0.5)):
            times = self.programme.times(rounding)
            if events.train_set_seconds(times) <= events.train_set_cap_s:
                return _without_negative_times(events.network, timetable_at(times))
        return None

    def _elapsed(self) -> float:
        return working_clock() - self._began


def _without_negative_times(network: Network, timetable: Timetable) -> Timetable:
    start = timetable.departure[network.trains.first_call]
    shift = np.where(start < 0, start % network.period_s - start, 0)[network.calls.train]
    return Timetable(timetable.arrival + shift, timetable.departure + shift)
