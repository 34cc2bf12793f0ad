"""Polinder's MILP for SPOT, over all routes of at most two transfers. For tiny networks only.

Times count in steps of the resolution, N to a period. For each OD pair, the period is cut into
one slice before each departure v, of length L[v], whose passengers go on for Y[v] from there.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from models.flows.objective import Objective
from models.network.network import Timetable
from models.problems import InputError, Problem
from models.solving.highs import Highs
from models.solving.outcome import Outcome
from models.timetabling.bounds.routes import NO_HOP, Hops
from models.timetabling.milp.events import arrival, departure
from models.timetabling.milp.start import evenly_spread_timetable
from models.timetabling.strategic.spot import duration_bounds, timetable_of

MOST_DIRECT_CONNECTIONS = 60
MOST_SLICE_STEPS = 50_000


class Route(NamedTuple):
    first_event: int
    time: Any  # perceived, as an expression
    least: float
    most: float


def solve_polinder(objective: Objective, time_limit_s: float) -> tuple[Timetable | None, Outcome]:
    """The outcome is in perceived minutes per passenger."""
    formulation = Formulation(objective)
    outcome = Highs(formulation.model, seed=objective.settings.seed).solve(time_limit_s, gap=1e-7)
    if not outcome.solved:
        return None, outcome
    times = np.array([round(time.value) for time in formulation.model.time.values()])
    return timetable_of(times * objective.settings.resolution_s), outcome


class Formulation:
    """Equations (4.1) to (4.23) of den Dulk's thesis."""

    def __init__(self, objective: Objective) -> None:
        self._objective, self._hops = objective, Hops(objective)
        self._step = step = objective.settings.resolution_s
        self._steps = objective.network.period_s // step
        if len(self._hops.board) > MOST_DIRECT_CONNECTIONS:
            raise _too_large()
        self._shortest, self._longest = (limit // step for limit in duration_bounds(objective))
        self._gaps: dict[tuple[int, int, int], Any] = {}
        self.model = model = pyo.ConcreteModel()
        model.time = pyo.Var(range(len(self._shortest)), domain=pyo.NonNegativeIntegers)
        model.periods = pyo.VarList(domain=pyo.Integers)
        model.choices = pyo.VarList(domain=pyo.Binary)
        model.amounts = pyo.VarList(domain=pyo.NonNegativeReals)
        model.rows = pyo.ConstraintList()
        self.rides_and_dwells()
        demand = self._routes_by_pair()
        slices = sum(len({route.first_event for route in routes}) for _, routes in demand)
        if slices * self._steps > MOST_SLICE_STEPS:
            raise _too_large()
        total = sum(trips * self.mean_cost(routes) for trips, routes in demand)
        model.cost = pyo.Objective(expr=total * step / 60 / sum(trips for trips, _ in demand))

    def rides_and_dwells(self) -> None:
        """l <= t[e] - t[e-1] <= u. The first train starts at 0, and the others within a period."""
        network, time = self._objective.network, self.model.time
        for train in range(len(network.trains.ids)):
            run = network.run(train)
            time[arrival(run[0])].setub((self._steps - 1) * (train > 0))
            for event in range(departure(run[0]), departure(run[-1]) + 1):
                least, most = int(self._shortest[event]), int(self._longest[event])
                time[event].setub(time[event - 1].ub + most)
                self.model.rows.add((least, time[event] - time[event - 1], most))

    def mean_cost(self, routes: list[Route]) -> Any:
        """The sum over slices of L (wait weight x L/2 + Y) / N, with L = the sum of binaries x[d].

        R[d] stands for x[d] Y: R >= Y - most (1 - x). R >= least x only tightens the relaxation.
        """
        weight, total = self._objective.settings.wait_weight, 0
        least = min(route.least for route in routes)
        most = min(route.most for route in routes) + weight * self._steps
        departures = sorted({route.first_event for route in routes})
        for event, reaches in zip(departures, self.slices(departures), strict=True):
            onward = self.route_choice(event, routes, least)
            for depth, reached in enumerate(reaches):
                product = self.model.amounts.add()
                self.model.rows.add(product >= least * reached)
                self.model.rows.add(product >= onward - most * (1 - reached))
                total += weight * (depth + 0.5) * reached + product
        return total / self._steps

    def slices(self, departures: list[int]) -> list[list[Any]]:
        """L[v] <= the time since each other departure, and the L add up to N.

        The cost fills x from the front anyway; x[d+1] <= x[d] only spares the solver work.
        """
        reaches = [[self.model.choices.add() for _ in range(self._steps)] for _ in departures]
        for event, steps in zip(departures, reaches, strict=True):
            for nearer, further in pairwise(steps):
                self.model.rows.add(further <= nearer)
            for other in departures:
                if other != event:
                    self.model.rows.add(sum(steps) <= self._wait(other, event))
        self.model.rows.add(sum(map(sum, reaches)) == self._steps)
        return reaches

    def route_choice(self, event: int, routes: list[Route], least: float) -> Any:
        """Y[v] >= wait weight x the wait for r + Y[r] - M (1 - z[r]), with exactly one z = 1.

        Y[v] >= the least time of the chosen route only tightens the relaxation.
        """
        weight, onward = self._objective.settings.wait_weight, self.model.amounts.add()
        taken = [self.model.choices.add() for _ in routes]
        self.model.rows.add(sum(taken) == 1)
        self.model.rows.add(onward >= sum(r.least * z for r, z in zip(routes, taken, strict=True)))
        for route, is_taken in zip(routes, taken, strict=True):
            cost = weight * self._wait(event, route.first_event) + route.time
            slack = weight * self._steps + route.most - least
            self.model.rows.add(onward >= cost - slack * (1 - is_taken))
        return onward

    def _wait(self, start: int, end: int) -> Any:
        """From one departure to another. The two directions add up to N, even when they tie."""
        if start > end:
            return self._steps - self._wait(end, start)
        return self._gap(start, end, 0, self._steps) if start < end else 0

    def _gap(self, start: int, end: int, least: int, span: int) -> Any:
        """least <= t[end] - t[start] + N p <= least + span."""
        if (start, end, least) not in self._gaps:
            time = self.model.time
            gap = time[end] - time[start] + self._steps * self.model.periods.add()
            self.model.rows.add((least, gap, least + span))
            self._gaps[start, end, least] = gap
        return self._gaps[start, end, least]

    def _routes_by_pair(self) -> list[tuple[float, list[Route]]]:
        """Without the routes that lose to another in every timetable."""
        trips, demand = self._objective.trips, []
        network = self._objective.network
        any_times = evenly_spread_timetable(network, self._step, seed=0)
        has_route = np.isfinite(self._objective.evaluate(any_times).loads.pair_cost)
        longest_wait = self._objective.settings.wait_weight * self._steps
        for origin, destination in np.argwhere(trips):
            found = self._hops.routes_to(destination, np.array([origin]), likely_only=False).hops
            routes = [hops[hops != NO_HOP] for hops in found]
            if ranges := [self._range(hops) for hops in routes]:
                limit = min(most for _, most in ranges) + longest_wait
                kept = zip(routes, ranges, strict=True)
                useful = [self._route(hops, *ends) for hops, ends in kept if ends[0] <= limit]
                demand.append((float(trips[origin, destination]), useful))
            elif has_route[origin, destination]:
                raise _too_many_transfers(network.stations.names, origin, destination)
        return demand

    def _range(self, hops: np.ndarray) -> tuple[float, float]:
        on_board = np.concatenate([np.arange(start, end) + 1 for start, end in self._ends(hops)])
        changing = sum(self._walk(hop) + self._penalty for hop in hops[1:])
        least, most = self._shortest[on_board].sum(), self._longest[on_board].sum()
        return float(least + changing), float(most + changing + (len(hops) - 1) * (self._steps - 1))

    def _route(self, hops: np.ndarray, least: float, most: float) -> Route:
        """Y[r] = its rides, dwells and transfers, and the penalty for each transfer."""
        ends = self._ends(hops)
        time = sum(self.model.time[end] - self.model.time[start] for start, end in ends)
        for hop, ((_, arrives), (leaves, _)) in zip(hops[1:], pairwise(ends), strict=True):
            time += self._gap(arrives, leaves, self._walk(hop), self._steps - 1) + self._penalty
        return Route(ends[0][0], time, least, most)

    def _ends(self, hops: np.ndarray) -> list[tuple[int, int]]:
        calls = zip(self._hops.board[hops].tolist(), self._hops.alight[hops].tolist(), strict=True)
        return [(departure(board), arrival(alight)) for board, alight in calls]

    def _walk(self, hop: int) -> int:
        seconds = int(self._objective.network.stations.min_transfer_s[self._hops.start[hop]])
        return -(-seconds // self._step)

    @property
    def _penalty(self) -> float:
        return self._objective.settings.transfer_penalty_s / self._step


def _too_large() -> InputError:
    message = 'This network is too large for strategic.method = "milp".'
    cure = 'Choose "annealing", or fewer trains and resolution_s = 60.'
    return InputError(Problem(message, cure, file="scenario.toml"))


def _too_many_transfers(names: list[str], origin: int, destination: int) -> InputError:
    message = (
        f"The journey from {names[origin]} to {names[destination]} needs more than two transfers, "
        'which strategic.method = "milp" cannot plan for.'
    )
    return InputError(Problem(message, 'Choose "annealing".', file="scenario.toml"))
