"""The adjustment as a mixed-integer programme, with one function for each family of rows.

`unmet(when)` is the paper's cancellation term: 0 where a rule applies, and 1 or more otherwise.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from models.possessions.problem.model import Adjustment, Condition
from models.possessions.solvers.relaxation import Relaxation

Rows = Iterator[Any]


class AdjustmentMilp:
    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, self.problem = relaxation, relaxation.problem
        self.model = model = pyo.ConcreteModel()
        closed, separations = self.problem.pieces.closed, relaxation.separations
        pieces = [p for p in range(len(self.problem.cancel_cost)) if p not in closed]
        orders = [(s, o) for s, rule in enumerate(separations) for o in range(len(rule.orders))]
        steps = [
            (event, delay_s) for event, delays in relaxation.steps.items() for delay_s in delays
        ]
        model.cancel = pyo.Var(pieces, domain=pyo.Binary)
        model.delay = pyo.Var(
            relaxation.events, bounds=lambda _, event: (0, relaxation.reach[event])
        )
        model.order = pyo.Var(orders, domain=pyo.Binary)
        model.step = pyo.Var(steps, domain=pyo.Binary)
        model.present = pyo.VarList(bounds=(0, 1))
        model.cost = pyo.Objective(
            expr=pyo.quicksum(self.problem.cancel_cost[p] * model.cancel[p] for p in pieces)
            + pyo.quicksum(self.problem.delay_cost[e] * model.delay[e] for e in relaxation.events)
        )
        model.rows = pyo.ConstraintList()
        for family in FAMILIES:
            for row in family(self):
                if row is not True:
                    model.rows.add(row)

    def cancelled(self, piece: int) -> Any:
        return 1 if piece in self.problem.pieces.closed else self.model.cancel[piece]

    def unmet(self, when: Condition) -> Any:
        stopped = sum(self.cancelled(piece) for piece in when.running)
        return stopped + sum(1 - self.cancelled(piece) for piece in when.cancelled)

    def reaches(self, event: int, delay_s: int) -> Any:
        """1 if the event is delayed by the last of its steps up to `delay_s`."""
        if delay_s > self.relaxation.max_delay_s:
            return 0
        steps = self.relaxation.steps.get(event, [])
        below = bisect_right(steps, delay_s)
        return self.model.step[event, steps[below - 1]] if below else 1

    def start_from(self, solution: Adjustment) -> None:
        cancelled, delay, _ = solution
        for piece, variable in self.model.cancel.items():
            variable.value = int(piece in cancelled)
        for (event, delay_s), variable in self.model.step.items():
            variable.value = int(delay[event] >= delay_s)
        for (separation, order), variable in self.model.order.items():
            precedences = self.relaxation.separations[separation].orders[order]
            variable.value = int(all(precedence.holds(delay) for precedence in precedences))

    def solution(self) -> tuple[frozenset[int], dict[int, int]]:
        """The cancelled pieces, and the delays of the events in scope."""
        chosen = {piece for piece, variable in self.model.cancel.items() if variable.value > 0.5}
        delays = {event: round(variable.value) for event, variable in self.model.delay.items()}
        return self.problem.pieces.closed | chosen, delays


def keep_links(milp: AdjustmentMilp) -> Rows:
    """delay[after] >= delay[before] + gap - M unmet."""
    delay, reach = milp.model.delay, milp.relaxation.reach
    for before, after, gap_s, when in milp.relaxation.links:
        yield delay[after] >= delay[before] + gap_s - (reach[before] + gap_s) * milp.unmet(when)


def choose_orders(milp: AdjustmentMilp) -> Rows:
    """The sum of a separation's orders >= 1 - unmet."""
    for number, rule in enumerate(milp.relaxation.separations):
        orders = (milp.model.order[number, order] for order in range(len(rule.orders)))
        yield sum(orders) + milp.unmet(rule.when) >= 1


def keep_orders(milp: AdjustmentMilp) -> Rows:
    """delay[after] >= delay[before] + gap - M (1 - order), and delay[after] >= gap order."""
    delay, reach = milp.model.delay, milp.relaxation.reach
    for (number, order), chosen in milp.model.order.items():
        for before, after, gap_s in milp.relaxation.separations[number].orders[order]:
            yield delay[after] >= delay[before] - reach[before] + (reach[before] + gap_s) * chosen
            if gap_s > 0:
                yield delay[after] >= gap_s * chosen


def tie_steps_to_delays(milp: AdjustmentMilp) -> Rows:
    """step[event, s] = 1 exactly where delay[event] >= s."""
    for event, delays in milp.relaxation.steps.items():
        steps, delay = [milp.model.step[event, s] for s in delays], milp.model.delay[event]
        widths = [b - a for a, b in pairwise([0, *delays, milp.relaxation.max_delay_s + 1])]
        yield from (lower >= higher for lower, higher in pairwise(steps))
        yield delay >= sum(w * step for w, step in zip(widths[:-1], steps, strict=True))
        yield delay <= sum(w * step for w, step in zip(widths, [1, *steps], strict=True)) - 1


def carry_steps(milp: AdjustmentMilp) -> Rows:
    """step[after, s + gap] >= step[before, s] - unmet. Implied, but it tightens the bound."""
    steps = milp.relaxation.steps
    for before, after, gap_s, when in milp.relaxation.chains(steps):
        for delay_s in steps[before]:
            if delay_s + gap_s >= steps[after][0]:
                follows = milp.reaches(after, delay_s + gap_s)
                yield follows >= milp.model.step[before, delay_s] - milp.unmet(when)


def station_capacity(milp: AdjustmentMilp) -> Rows:
    """At an instant, sum of present <= open tracks, where present >= come - gone - unmet."""
    for (station, _), presences in milp.relaxation.instants.items():
        present = [milp.model.present.add() for _ in presences]
        for there, (held, begin_delay_s, end_delay_s) in zip(present, presences, strict=True):
            covers = milp.reaches(held.end, end_delay_s) - milp.reaches(held.begin, begin_delay_s)
            yield there >= covers - milp.unmet(held.when)
        yield sum(present) <= milp.problem.open_tracks[station]


def balance_train_sets(milp: AdjustmentMilp) -> Rows:
    """Without sidings, as many sets of a category leave a station as arrive."""
    for pool in milp.problem.pools:
        if not pool.has_sidings:
            yield (
                sum(milp.cancelled(j.piece_in) - milp.cancelled(j.piece_out) for j in pool.joints)
                == 0
            )


FAMILIES = (
    keep_links,
    choose_orders,
    keep_orders,
    tie_steps_to_delays,
    carry_steps,
    station_capacity,
    balance_train_sets,
)
