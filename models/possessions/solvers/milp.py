"""A relaxation of the adjustment problem as a mixed-integer programme.

The variables are `delay` by event, and the binaries `cancel` by piece, `order` by order of a
disjunction, and `step`, which is 1 where an event is late by at least one of its steps. Steps make
the model time-indexed wherever stations are full, which bounds far better than big-M rows do.

Each function in `FAMILIES` gives the rows of the constraint that bears its name. In their formulas
`off` is the paper's cancellation term: 0 where a constraint applies, and 1 or more otherwise.
"""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from models.possessions.problem.model import Adjustment, Condition
from models.possessions.solvers.relaxation import Relaxation
from models.solving.constraints import Rows, add_constraints


class AdjustmentMilp:
    """The model starts from the incumbent, and holds every plan that costs no more."""

    def __init__(self, relaxation: Relaxation, incumbent: Adjustment) -> None:
        self.relaxation, self.problem = relaxation, relaxation.problem
        self.model = model = pyo.ConcreteModel()
        cancelled, delay, cost = incumbent
        cancel_cost, delay_cost = self.problem.cancel_cost, self.problem.delay_cost
        pieces = {
            piece: int(piece in cancelled)
            for piece in range(len(cancel_cost))
            if piece not in self.problem.pieces.closed
            and (piece in cancelled or cancel_cost[piece] <= cost)
        }
        orders = {
            (number, option): int(all(precedence.holds(delay) for precedence in order))
            for number, disjunction in enumerate(relaxation.disjunctions)
            for option, order in enumerate(disjunction.orders)
        }
        steps = {(e, s): int(delay[e] >= s) for e, own in relaxation.steps.items() for s in own}
        model.cancel = pyo.Var(list(pieces), domain=pyo.Binary, initialize=pieces)
        model.order = pyo.Var(list(orders), domain=pyo.Binary, initialize=orders)
        model.step = pyo.Var(list(steps), domain=pyo.Binary, initialize=steps)
        model.delay = pyo.Var(relaxation.events, bounds=lambda _, e: (0, relaxation.reach[e]))
        model.present = pyo.VarList(bounds=(0, 1))
        model.cost = pyo.Objective(
            expr=pyo.quicksum(cancel_cost[p] * model.cancel[p] for p in pieces)
            + pyo.quicksum(delay_cost[e] * model.delay[e] for e in relaxation.events)
        )
        for family in FAMILIES:
            add_constraints(model, family.__name__, family(self))

    def solution(self) -> tuple[frozenset[int], dict[int, int]]:
        """The cancelled pieces, and the delays of the relaxation's events."""
        chosen = {piece for piece, variable in self.model.cancel.items() if variable.value > 0.5}
        delays = {event: round(variable.value) for event, variable in self.model.delay.items()}
        return self.problem.pieces.closed | chosen, delays

    def cancelled(self, piece: int) -> Any:
        if piece in self.model.cancel:
            return self.model.cancel[piece]
        return int(piece in self.problem.pieces.closed)

    def off(self, when: Condition) -> Any:
        stopped = sum(self.cancelled(piece) for piece in when.running)
        return stopped + sum(1 - self.cancelled(piece) for piece in when.cancelled)

    def reaches(self, event: int, delay_s: int) -> Any:
        """The variable of the event's last step up to `delay_s`, or a constant if it has none."""
        if delay_s > self.relaxation.max_delay_s:
            return 0
        steps = self.relaxation.steps.get(event, [])
        below = bisect_right(steps, delay_s)
        return self.model.step[event, steps[below - 1]] if below else 1

    def passed_on(self, event: int, gap_s: int) -> Any:
        """max(s + gap, 0) for the highest step s that the event reaches, as a sum over steps."""
        steps = self.relaxation.steps[event]
        return max(gap_s, 0) + sum(
            (high + gap_s - max(low + gap_s, 0)) * self.model.step[event, high]
            for low, high in pairwise([0, *steps])
            if high + gap_s > 0
        )

    def precedences_of_orders(self) -> Iterator[tuple[int, int, int, Any]]:
        """(before, after, gap, off), where off is 0 if the precedence's order is chosen."""
        for (number, option), chosen in self.model.order.items():
            for precedence in self.relaxation.disjunctions[number].orders[option]:
                yield *precedence, 1 - chosen

    @cached_property
    def precedences_from_steps(self) -> list[tuple[int, int, int, Any]]:
        """The same for orders and paths that start at an event with steps.

        A path is taken only where it ends in another such event, or has just met some slack.
        """
        steps, events = self.relaxation.steps, self.model.delay
        found = [one for one in self.precedences_of_orders() if one[0] in steps]
        for event in steps:
            for (_, after, gap_s, when), last in self.relaxation.paths(event, steps):
                if after in steps or (last.gap_s < 0 and after in events):
                    found.append((event, after, gap_s, self.off(when)))
        return found


def keep_arcs(milp: AdjustmentMilp) -> Rows:
    """delay[after] >= delay[before] + gap - M off."""
    delay, reach = milp.model.delay, milp.relaxation.reach
    for before, after, gap_s, when in milp.relaxation.arcs:
        yield delay[after] >= delay[before] + gap_s - (reach[before] + gap_s) * milp.off(when)


def choose_orders(milp: AdjustmentMilp) -> Rows:
    """The sum of a disjunction's orders >= 1 - off."""
    for number, disjunction in enumerate(milp.relaxation.disjunctions):
        orders = (milp.model.order[number, option] for option in range(len(disjunction.orders)))
        yield sum(orders) + milp.off(disjunction.when) >= 1


def keep_orders(milp: AdjustmentMilp) -> Rows:
    """delay[after] >= delay[before] + gap - M (1 - order), and delay[after] >= gap order."""
    delay, reach = milp.model.delay, milp.relaxation.reach
    for before, after, gap_s, off in milp.precedences_of_orders():
        yield delay[after] >= delay[before] + gap_s - (reach[before] + gap_s) * off
        if gap_s > 0:
            yield delay[after] >= gap_s * (1 - off)
            if not isinstance(step := milp.reaches(after, gap_s), int):
                yield step >= 1 - off


def define_steps(milp: AdjustmentMilp) -> Rows:
    """step[event, s] = 1 exactly where delay[event] >= s."""
    for event, delays in milp.relaxation.steps.items():
        steps, delay = [milp.model.step[event, s] for s in delays], milp.model.delay[event]
        widths = [b - a for a, b in pairwise([0, *delays, milp.relaxation.max_delay_s + 1])]
        yield from (lower >= higher for lower, higher in pairwise(steps))
        yield delay >= milp.passed_on(event, 0)
        yield delay <= sum(w * step for w, step in zip(widths, [1, *steps], strict=True)) - 1


def carry_steps(milp: AdjustmentMilp) -> Rows:
    """step[after, s + gap] >= step[before, s] - off. It is implied, but tightens the bound."""
    steps = milp.relaxation.steps
    for before, after, gap_s, off in milp.precedences_from_steps:
        written: Any = 1
        for delay_s in steps[before] if after in steps else ():
            if (follows := milp.reaches(after, delay_s + gap_s)) is not written:
                yield follows >= milp.model.step[before, delay_s] - off
                written = follows


def carry_delays(milp: AdjustmentMilp) -> Rows:
    """delay[after] >= max(s + gap, 0) - M off, for the highest step s that `before` reaches.

    It is implied too. Without it, slack would absorb a long delay that is only half chosen.
    """
    for before, after, gap_s, off in milp.precedences_from_steps:
        if gap_s and (most := milp.relaxation.steps[before][-1] + gap_s) > 0:
            yield milp.model.delay[after] >= milp.passed_on(before, gap_s) - most * off


def station_capacity(milp: AdjustmentMilp) -> Rows:
    """At an instant, the trains that have come and not yet gone <= the open tracks.

    A hold that may be cancelled or empty counts through `present`, which cannot be negative.
    """
    for (station, _), presences in milp.relaxation.instants.items():
        trains = []
        for hold, begin_delay_s, end_delay_s in presences:
            covers = milp.reaches(hold.end, end_delay_s) - milp.reaches(hold.begin, begin_delay_s)
            off = milp.off(hold.when)
            if isinstance(off, int) and not off and not milp.problem.is_standing(hold):
                trains.append(covers)
            else:
                trains.append(milp.model.present.add())
                yield trains[-1] >= covers - off
        yield sum(trains) <= milp.problem.open_tracks[station]


def balance_train_sets(milp: AdjustmentMilp) -> Rows:
    """At a station without sidings, as many sets of a category leave as arrive."""
    for pool in milp.problem.pools:
        if not pool.has_sidings:
            cuts = (
                milp.cancelled(p.piece_in) - milp.cancelled(p.piece_out) for p in pool.cut_points
            )
            yield sum(cuts) == 0


FAMILIES = (
    keep_arcs,
    choose_orders,
    keep_orders,
    define_steps,
    carry_steps,
    carry_delays,
    station_capacity,
    balance_train_sets,
)
