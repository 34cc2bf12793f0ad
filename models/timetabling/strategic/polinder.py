"""Polinder's MILP for SPOT, as in chapter 4 of den Dulk's thesis. For tiny networks only.

Method: for each OD pair the period is cut into one slice before each departure v, of length L[v].
Its passengers wait for v, and then take the best route from there, which costs Y[v]. Binaries
make the product of L and Y linear. Times count in steps of the resolution, N to a period.

It assumes that a journey needs at most two transfers and no walk.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from models.flows.objective import Objective
from models.network.events import arrival, departure, timetable_at
from models.network.network import Timetable
from models.problems import InputError, Problem
from models.solving.highs import Highs
from models.solving.outcome import Outcome
from models.timetabling.bounds.routes import NO_HOP, Hops
from models.timetabling.milp.components import NamedModel, event_labels
from models.timetabling.milp.start import evenly_spread_timetable
from models.timetabling.strategic.parameters import PARAMETERS
from models.timetabling.strategic.spot import duration_bounds

_TOO_LARGE = "This network is too large for"
_SHRINK = ", or fewer trains and resolution_s = 60"


class _RouteTime(NamedTuple):
    first_event: int
    time: Any  # perceived, as an expression
    least: float
    most: float


def solve_polinder(objective: Objective, time_limit_s: float) -> tuple[Timetable | None, Outcome]:
    """The outcome is in perceived minutes per passenger."""
    spot = SpotMilp(objective)
    outcome = Highs(spot.model.pyomo, seed=objective.settings.seed).solve(time_limit_s, gap=1e-7)
    if not outcome.solved:
        return None, outcome
    ticks = np.array([round(time.value) for time in spot.time])
    return timetable_at(ticks * objective.settings.resolution_s), outcome


class SpotMilp:
    """Equations (4.1) to (4.23) of the thesis."""

    def __init__(self, objective: Objective) -> None:
        self._objective, self._hops = objective, Hops(objective)
        self._step = step = objective.settings.resolution_s
        self._steps = objective.network.period_s // step
        if objective.legs.on_foot.any():
            raise _refusal("Walks between stations are beyond", ", or leave out the table walks")
        if len(self._hops.board) > PARAMETERS.most_milp_hops:
            raise _refusal(_TOO_LARGE, _SHRINK)
        self._shortest, self._longest = (limit // step for limit in duration_bounds(objective))
        self._penalty = objective.settings.transfer_penalty_s / step
        self._tensions: dict[tuple[int, int, int], Any] = {}
        self.model, self._labels = NamedModel(), event_labels(objective.network)
        self.time = [self.model.variable("ticks", name, whole=True) for name in self._labels[:-1]]
        self.rides_and_dwells()
        demand = self._routes_by_pair()
        slices = sum(len({route.first_event for route in routes}) for *_, routes in demand)
        if slices * self._steps > PARAMETERS.most_milp_slice_steps:
            raise _refusal(_TOO_LARGE, _SHRINK)
        total = sum(trips * self.mean_cost(pair, routes) for trips, pair, routes in demand)
        minutes = total * step / 60 / sum(trips for trips, *_ in demand)
        self.model.pyomo.cost = pyo.Objective(expr=minutes)

    def rides_and_dwells(self) -> None:
        """l <= t[e] - t[e-1] <= u. The first train starts at 0, and the others within a period."""
        network, time = self._objective.network, self.time
        for train in range(len(network.trains.ids)):
            run = network.run(train)
            time[arrival(run[0])].setub((self._steps - 1) * (train > 0))
            for event in range(departure(run[0]), departure(run[-1]) + 1):
                least, most = int(self._shortest[event]), int(self._longest[event])
                time[event].setub(time[event - 1].ub + most)
                bounds = least, time[event] - time[event - 1], most
                self.model.row("ride_or_dwell", self._labels[event], bounds)

    def mean_cost(self, pair: str, routes: list[_RouteTime]) -> Any:
        """The sum over slices of L (wait weight x L/2 + Y) / N, with L = the sum of binaries x[d].

        R[d] stands for x[d] Y: R >= Y - most (1 - x). R >= least x only tightens the relaxation.
        """
        model, weight, total = self.model, self._objective.settings.wait_weight, 0
        least = min(route.least for route in routes)
        most = min(route.most for route in routes) + weight * self._steps
        labels = {e: f"{pair}_by_{self._labels[e]}" for e in sorted(r.first_event for r in routes)}
        for event, reaches in self.slices(pair, labels).items():
            onward = self.route_choice(event, labels[event], routes, least)
            for depth, reached in enumerate(reaches):
                product = model.variable("slice_cost", labels[event])
                model.row("least_slice_cost", labels[event], product >= least * reached)
                model.row("slice_product", labels[event], product >= onward - most * (1 - reached))
                total += weight * (depth + 0.5) * reached + product
        return total / self._steps

    def slices(self, pair: str, labels: dict[int, str]) -> dict[int, list[Any]]:
        """L[v] <= the time since each other departure, and the L add up to N.

        The cost fills x from the front anyway; x[d+1] <= x[d] only spares the solver work.
        """
        model, reaches = self.model, {}
        for event, label in labels.items():
            steps = [
                model.variable("in_slice", label, 0, 1, whole=True) for _ in range(self._steps)
            ]
            for nearer, further in pairwise(steps):
                model.row("slice_order", label, further <= nearer)
            for other in sorted(labels.keys() - {event}):
                model.row("slice_length", label, sum(steps) <= self._wait(other, event))
            reaches[event] = steps
        model.row("slices_fill_period", pair, sum(map(sum, reaches.values())) == self._steps)
        return reaches

    def route_choice(self, event: int, label: str, routes: list[_RouteTime], least: float) -> Any:
        """Y[v] >= wait weight x the wait for r + Y[r] - M (1 - z[r]), with exactly one z = 1.

        Y[v] >= the least time of the chosen route only tightens the relaxation.
        """
        model, weight = self.model, self._objective.settings.wait_weight
        onward = model.variable("onward_cost", label)
        taken = [(model.variable("takes_route", label, 0, 1, whole=True), one) for one in routes]
        model.row("one_route", label, sum(z for z, _ in taken) == 1)
        model.row("least_onward_cost", label, onward >= sum(z * one.least for z, one in taken))
        for is_taken, route in taken:
            cost = weight * self._wait(event, route.first_event) + route.time
            slack = weight * self._steps + route.most - least
            model.row("route_choice", label, onward >= cost - slack * (1 - is_taken))
        return onward

    def _wait(self, tail: int, head: int) -> Any:
        """From one departure to another. The two directions add up to N, even when they tie."""
        if tail > head:
            return self._steps - self._wait(head, tail)
        return self._tension("origin_wait", tail, head, 0, self._steps) if tail < head else 0

    def _tension(self, family: str, tail: int, head: int, least: int, span: int) -> Any:
        """least <= t[head] - t[tail] + N p <= least + span."""
        if (tail, head, least) not in self._tensions:
            label = f"{self._labels[tail]}_to_{self._labels[head]}"
            lap = self.model.variable("lap", label, None, whole=True)
            tension = self.time[head] - self.time[tail] + self._steps * lap
            self.model.row(family, label, (least, tension, least + span))
            self._tensions[tail, head, least] = tension
        return self._tensions[tail, head, least]

    def _routes_by_pair(self) -> list[tuple[float, str, list[_RouteTime]]]:
        """Each pair's trips, label and routes, without those that lose in every timetable."""
        trips, demand, network = self._objective.trips, [], self._objective.network
        any_times = evenly_spread_timetable(network, self._step, seed=0)
        has_route = np.isfinite(self._objective.evaluate(any_times).loads.pair_cost)
        longest_wait = self._objective.settings.wait_weight * self._steps
        ids, names = network.stations.ids, network.stations.names
        for origin, to in np.argwhere(trips):
            found = self._hops.routes_to(to, np.array([origin]), likely_only=False).hops
            routes = [hops[hops != NO_HOP] for hops in found]
            if ranges := [self._range(hops) for hops in routes]:
                limit = min(most for _, most in ranges) + longest_wait
                kept = zip(routes, ranges, strict=True)
                useful = [self._route(hops, *ends) for hops, ends in kept if ends[0] <= limit]
                demand.append((float(trips[origin, to]), f"{ids[origin]}_{ids[to]}", useful))
            elif has_route[origin, to]:
                journey = f"The journey from {names[origin]} to {names[to]}"
                raise _refusal(f"{journey} needs more than two transfers, which is beyond")
        return demand

    def _range(self, hops: np.ndarray) -> tuple[float, float]:
        """The least and the most perceived time of a route."""
        on_board = np.concatenate([np.arange(start, end) + 1 for start, end in self._ends(hops)])
        changing = sum(self._min_transfer(hop) + self._penalty for hop in hops[1:])
        least, most = self._shortest[on_board].sum(), self._longest[on_board].sum()
        return float(least + changing), float(most + changing + (len(hops) - 1) * (self._steps - 1))

    def _route(self, hops: np.ndarray, least: float, most: float) -> _RouteTime:
        """Y[r] = its rides, dwells and transfers, and the penalty for each transfer."""
        ends = self._ends(hops)
        time = sum(self.time[end] - self.time[start] for start, end in ends)
        for hop, ((_, arrives), (leaves, _)) in zip(hops[1:], pairwise(ends), strict=True):
            bounds = self._min_transfer(hop), self._steps - 1
            time += self._tension("transfer", arrives, leaves, *bounds) + self._penalty
        return _RouteTime(ends[0][0], time, least, most)

    def _ends(self, hops: np.ndarray) -> list[tuple[int, int]]:
        """The events at which each hop begins and ends."""
        calls = zip(self._hops.board[hops].tolist(), self._hops.alight[hops].tolist(), strict=True)
        return [(departure(board), arrival(alight)) for board, alight in calls]

    def _min_transfer(self, hop: int) -> int:
        return -(-int(self._hops.min_transfer_s[hop]) // self._step)


def _refusal(reason: str, other_cure: str = "") -> InputError:
    message, cure = f'{reason} strategic.method = "milp".', f'Choose "annealing"{other_cure}.'
    return InputError(Problem(message, cure, file="scenario.toml"))
