"""A Pyomo model whose constraints and costs are all stated on gaps between two events.

A gap is t[end] - t[start] + period x k. The count of periods k is an integer variable where the
events' ranges leave a choice, and otherwise a constant. Rows that cannot bind are left out, and so
are those between fixed events. With every k constant the model is an LP, and its rules are
difference constraints on the grid, which survive rounding.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from models.arrays import Floats
from models.network.network import Timetable
from models.timetabling.milp import piecewise
from models.timetabling.milp.events import Events, Freedom

Cost = Callable[[Floats], Floats]
"""Seconds per passenger, by the length of a gap."""

OBJECTIVE_SCALE = 1000.0
"""Milliseconds per passenger keep the smallest flows above HiGHS's tolerances."""


class Periods(NamedTuple):
    """A count of periods: a number or a Pyomo expression, its range and its present value."""

    count: Any
    least: int
    most: int
    now: int

    @classmethod
    def fixed(cls, count: int) -> "Periods":
        return cls(count, count, count, count)


class Gap(NamedTuple):
    start: int
    end: int
    periods: Periods = Periods.fixed(0)


@dataclass
class Activity:
    """A gap with all the bounds and costs that were stated on it."""

    gap: Gap
    lower: float = -np.inf
    upper: float = np.inf
    costs: list[Cost] = field(default_factory=list)


class Programme:
    """State constraints and costs, then `finish`. Costs count as changes from the reference."""

    def __init__(self, events: Events, freedom: Freedom, tolerance_s: float) -> None:
        self.events, self.period_s, self.tolerance_s = events, events.period_s, tolerance_s
        self.orders_fixed, self.gains_count = freedom.orders_fixed, freedom.gains_count
        self.activities: dict[tuple[int, int, object], Activity] = {}
        self.impossible = False
        self._orders: dict[tuple[int, int, int], Periods] = {}
        self._objective: list[Any] = []
        self.model = model = pyo.ConcreteModel()
        step = events.resolution_s
        model.ticks = pyo.Var(
            [e for e, free in enumerate(events.is_free) if free and events.merged[e] == e],
            domain=pyo.Reals if self.orders_fixed else pyo.Integers,
            bounds=lambda _, e: (events.earliest[e] // step, events.latest[e] // step),
            initialize=lambda _, e: (
                min(max(events.now[e], events.earliest[e]), events.latest[e]) // step
            ),
        )
        model.periods = pyo.VarList(domain=pyo.Integers)
        model.amounts = pyo.VarList(domain=pyo.NonNegativeReals)
        model.rows = pyo.ConstraintList()

    def moves(self, *events: int) -> bool:
        return any(map(self.events.is_free.__getitem__, events))

    def wrapped(self, start: int, end: int, lower: int = 0) -> Gap:
        """The gap that lies in [lower, lower + period), once the caller bounds it so."""
        key = self.events.merged[start], self.events.merged[end], lower
        if key not in self._orders:
            periods = Periods.fixed(self.periods_now(*key))
            if not self.orders_fixed:
                least, most = self.periods_range(*key)
                count = least
                if least < most:
                    count = self.model.periods.add()
                    count.bounds, count.value = (least, most), min(max(periods.now, least), most)
                periods = Periods(count, least, most, periods.now)
            self._orders[key] = periods
        return Gap(start, end, self._orders[key])

    def periods_now(self, start: int, end: int, lower: int) -> int:
        return -((self.events.now[end] - self.events.now[start] - lower) // self.period_s)

    def periods_range(self, start: int, end: int, lower: int) -> tuple[int, int]:
        least, most = self.events.box(self.events.merged[start], self.events.merged[end])
        return -((most - lower) // self.period_s), -((least - lower) // self.period_s)

    def span(self, gap: Gap) -> tuple[int, int]:
        """The least and the most that a gap can be before any row bounds it."""
        least, most = self.events.box(self.events.merged[gap.start], self.events.merged[gap.end])
        return least + self.period_s * gap.periods.least, most + self.period_s * gap.periods.most

    def now(self, gap: Gap) -> int:
        times = self.events.now
        return times[gap.end] - times[gap.start] + self.period_s * gap.periods.now

    def length(self, gap: Gap) -> Any:
        return (
            self._time(gap.end, 1) + self._time(gap.start, -1) + self.period_s * gap.periods.count
        )

    def require(self, gap: Gap, lower: float = -np.inf, upper: float = np.inf) -> None:
        """lower <= gap <= upper."""
        least, most = self.span(gap)
        if (least < lower or most > upper) and self.moves(gap.start, gap.end):
            activity = self._activity(gap)
            activity.lower, activity.upper = max(activity.lower, lower), min(activity.upper, upper)

    def charge(self, gap: Gap, cost: Cost) -> None:
        """Add a cost that depends on the gap. Where it is not convex, its lower hull counts."""
        if self.moves(gap.start, gap.end):
            self._activity(gap).costs.append(cost)

    def add_cost(self, seconds: Any) -> None:
        """Add a linear expression, in seconds per passenger, to the objective."""
        self._objective.append(OBJECTIVE_SCALE * seconds)

    def limit(self, expression: Any, upper: float) -> None:
        """expression <= upper, for any linear expression that is not a constant."""
        if not isinstance(expression, int | float):
            self.model.rows.add(expression <= upper)

    def amount(self, most: float | None = None) -> Any:
        """A new continuous variable from zero."""
        variable = self.model.amounts.add()
        variable.setub(most)
        return variable

    def finish(self, reference_s: float) -> None:
        """Write the rows, and the objective: `reference_s` plus the change of every cost."""
        for activity in self.activities.values():
            self._write(activity)
        total = pyo.quicksum([OBJECTIVE_SCALE * reference_s, *self._objective])
        self.model.cost = pyo.Objective(expr=total)

    def timetable(self, rounding: float = 0.5) -> Timetable:
        """The solution. One threshold rounds all times, which keeps every difference constraint."""
        times = np.array(self.events.now)
        for event, ticks in self.model.ticks.items():
            times[event] = self.events.resolution_s * np.floor(ticks.value + rounding)
        times = times[self.events.merged[:-1]]
        return Timetable(times[0::2].copy(), times[1::2].copy())

    def _time(self, event: int, sign: int) -> Any:
        if not self.events.is_free[event]:
            return sign * self.events.now[event]
        return sign * self.events.resolution_s * self.model.ticks[self.events.merged[event]]

    def _activity(self, gap: Gap) -> Activity:
        periods, merged = gap.periods, self.events.merged
        count = periods.count if periods.least == periods.most else (id(periods.count),)
        key = merged[gap.start], merged[gap.end], count
        if key not in self.activities:
            self.activities[key] = Activity(Gap(key[0], key[1], periods))
        return self.activities[key]

    def _write(self, activity: Activity) -> None:
        """gap = its least value + the pieces of its cost, each filled up to its width."""
        gap, step = activity.gap, self.events.resolution_s
        least, most = self.span(gap)
        lower = least + step * int(np.ceil(max(activity.lower - least, 0) / step))
        upper = most - step * int(np.ceil(max(most - activity.upper, 0) / step))
        activity.lower, activity.upper = lower, upper
        self.impossible |= lower > upper
        if lower > upper or least == most:
            return
        at_lower, widths, slopes = self._pieces(activity)
        length = self.length(gap)
        self._objective.append(at_lower)
        if len(widths) > 1:
            pieces = [self.amount(width) for width in widths]
            self.model.rows.add(length - pyo.quicksum(pieces) == lower)
            self._objective += [slope * piece for slope, piece in zip(slopes, pieces, strict=True)]
            return
        if (lower, upper) != (least, most):
            self.model.rows.add((lower, length, upper))
        if slopes:
            self._objective.append(slopes[0] * (length - lower))

    def _pieces(self, activity: Activity) -> tuple[float, list[float], list[float]]:
        """The change of the cost at the least gap, then each piece's width and slope."""
        if not activity.costs:
            return 0.0, [], []
        step = self.events.resolution_s
        lengths = np.arange(activity.lower, activity.upper + 2 * step, step, dtype=float)
        lengths[-1] = self.now(activity.gap)
        costs = sum((cost(lengths) for cost in activity.costs), np.zeros(len(lengths)))
        changes = OBJECTIVE_SCALE * (costs[:-1] - costs[-1])
        if not self.gains_count:
            changes = np.maximum(changes, 0)
        tolerance = OBJECTIVE_SCALE * self.tolerance_s
        kept = piecewise.corners(changes, tolerance, piecewise.RELATIVE_ERROR)
        widths = step * (kept[1:] - kept[:-1])
        slopes = (changes[kept[1:]] - changes[kept[:-1]]) / widths
        return float(changes[0]), widths.tolist(), slopes.tolist()
