"""A Pyomo model whose constraints and costs are all stated on tensions.

A tension is t[head] - t[tail] + kT. Its lap k is an integer variable where the events' ranges
leave a choice, and otherwise a constant. Rows that cannot bind are left out, and so are those
between fixed events. With every lap constant the model is an LP of difference constraints on the
grid, whose solution can be rounded.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import ceil, gcd
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from models.arrays import Floats, Ints
from models.network.activities.event_network import EventNetwork
from models.timetabling.milp.components import NamedModel, event_labels
from models.timetabling.milp.parameters import MilpParameters
from models.timetabling.milp.piecewise import corners
from models.timetabling.milp.ranges import EventRanges, Freedom

Cost = Callable[[Floats], Floats]
"""Seconds per passenger, by the value of a tension."""

OBJECTIVE_SCALE = 1000.0
"""Milliseconds per passenger keep the smallest flows above HiGHS's tolerances."""


class Lap(NamedTuple):
    """How often `modulus_s` is added to a tension: a number or a variable, with its range."""

    count: Any = 0
    least: int = 0
    most: int = 0
    now: int = 0
    modulus_s: int = 0


class Tension(NamedTuple):
    """t[head] - t[tail] + the lap x its modulus."""

    tail: int
    head: int
    lap: Lap = Lap()
    mirrored: bool = False  # t[head] + t[tail], in place of their difference


@dataclass
class Statement:
    """All bounds and costs on one tension, by the families that stated them."""

    tension: Tension
    label: str
    bounds: dict[str, tuple[float, float]] = field(default_factory=dict)
    costs: list[tuple[str, Cost]] = field(default_factory=list)

    @property
    def tightest(self) -> tuple[float, float]:
        lowers, uppers = zip((-np.inf, np.inf), *self.bounds.values(), strict=True)
        return max(lowers), min(uppers)


class Programme:
    """Collects bounds and costs on tensions, which `finish` then writes as a Pyomo model.

    Costs count as changes from the reference timetable.
    """

    def __init__(
        self,
        events: EventNetwork,
        times: Ints,
        freedom: Freedom,
        parameters: MilpParameters,
        tolerance_s: float,
    ) -> None:
        self.events, self.freedom, self.parameters = events, freedom, parameters
        self.ranges = ranges = EventRanges(events, times, freedom)
        self.period_s, self.tolerance_s = events.network.period_s, tolerance_s
        self.model, self.labels = NamedModel(), event_labels(events.network)
        self.statements: dict[tuple[object, ...], Statement] = {}
        self.impossible = False
        self.ticks: dict[int, Any] = {}  # by free event: its time in steps of the resolution
        self._laps: dict[tuple[int, int, int, int, bool], Lap] = {}
        self._objective: list[Any] = []
        step, whole = events.resolution_s, not freedom.orders_fixed
        for event in dict.fromkeys(ranges.merged):
            if ranges.is_free[event]:
                least, most = ranges.earliest[event] // step, ranges.latest[event] // step
                ticks = self.model.variable("ticks", self.labels[event], least, most, whole=whole)
                ticks.value = min(max(ranges.now[event] // step, least), most)
                self.ticks[event] = ticks

    def moves(self, *events: int) -> bool:
        return any(map(self.ranges.is_free.__getitem__, events))

    def periodic(
        self, tail: int, head: int, lower: int = 0, modulus_s: int = 0, mirrored: bool = False
    ) -> Tension:
        """A tension with a lap that can put it in [lower, lower + modulus). `require` makes it so.

        The modulus is the period unless given. A lap of the period stands for an order of trains,
        and so is a constant where orders are fixed.
        """
        merged, modulus_s = self.ranges.merged, modulus_s or self.period_s
        key = merged[tail], merged[head], lower, modulus_s, mirrored
        if key not in self._laps:
            plain = Tension(tail, head, mirrored=mirrored)
            now = count = least = most = -((self.now(plain) - lower) // modulus_s)
            if not self.freedom.orders_fixed or modulus_s != self.period_s:
                most, least = (-((limit - lower) // modulus_s) for limit in self.range(plain))
                count = least
            if least < most:
                count = self.model.variable("lap", self.label(plain), least, most, whole=True)
                count.value = min(max(now, least), most)
            self._laps[key] = Lap(count, least, most, now, modulus_s)
        return Tension(tail, head, self._laps[key], mirrored)

    def range(self, tension: Tension) -> tuple[int, int]:
        """The least and the most that a tension can be before any row bounds it."""
        (tail, head, lap, mirrored), ranges = tension, self.ranges
        least, most = ranges.between(tail, head)
        if mirrored:
            least, most = (times[tail] + times[head] for times in (ranges.earliest, ranges.latest))
        return least + lap.modulus_s * lap.least, most + lap.modulus_s * lap.most

    def now(self, tension: Tension) -> int:
        """Its value in the reference timetable."""
        (tail, head, lap, mirrored), times = tension, self.ranges.now
        return times[head] + (times[tail] if mirrored else -times[tail]) + lap.modulus_s * lap.now

    def expression(self, tension: Tension) -> Any:
        tail, head, lap, mirrored = tension
        return (
            self._time(head, 1)
            + self._time(tail, 1 if mirrored else -1)
            + lap.modulus_s * lap.count
        )

    def label(self, tension: Tension) -> str:
        return f"{self.labels[tension.tail]}_to_{self.labels[tension.head]}"

    def require(self, family: str, tension: Tension, lower: float, upper: float = np.inf) -> None:
        """lower <= tension <= upper."""
        least, most = self.range(tension)
        if (least < lower or most > upper) and self.moves(tension.tail, tension.head):
            bounds = self._statement(tension).bounds
            above, below = bounds.get(family, (lower, upper))
            bounds[family] = max(above, lower), min(below, upper)

    def charge(self, family: str, tension: Tension, cost: Cost) -> None:
        """Add a cost that depends on the tension. Where it is not convex, its lower hull counts."""
        if self.moves(tension.tail, tension.head):
            self._statement(tension).costs.append((family, cost))

    def add_cost(self, seconds: Any) -> None:
        """Add a linear expression, in seconds per passenger, to the objective."""
        self._objective.append(OBJECTIVE_SCALE * seconds)

    def limit(self, family: str, label: str, expression: Any, upper: float) -> None:
        """expression <= upper, for any linear expression that is not a constant."""
        if not isinstance(expression, int | float):
            self.model.row(family, label, expression <= upper)

    def finish(self, reference_s: float) -> None:
        """Write the rows, and the objective: `reference_s` plus the change of every cost."""
        for statement in self.statements.values():
            self._write(statement)
        total = pyo.quicksum([OBJECTIVE_SCALE * reference_s, *self._objective])
        self.model.pyomo.cost = pyo.Objective(expr=total)

    def times(self, rounding: float) -> Ints:
        """The times of the solution. One threshold rounds all, which keeps every difference."""
        times = np.array(self.ranges.now)
        for event, ticks in self.ticks.items():
            times[event] = self.events.resolution_s * np.floor(ticks.value + rounding)
        return times[self.ranges.merged[:-1]]

    def on_grid(self, tension: Tension, lower: float, upper: float) -> tuple[int, int]:
        """The least and the most value between these bounds that the tension can take."""
        (least, most), step = self.range(tension), self._step(tension)
        return (
            least + step * ceil(max(lower - least, 0) / step),
            most - step * ceil(max(most - upper, 0) / step),
        )

    def _step(self, tension: Tension) -> int:
        return gcd(self.events.resolution_s, tension.lap.modulus_s)

    def _time(self, event: int, sign: int) -> Any:
        if not self.ranges.is_free[event]:
            return sign * self.ranges.now[event]
        return sign * self.events.resolution_s * self.ticks[self.ranges.merged[event]]

    def _statement(self, tension: Tension) -> Statement:
        tail, head, lap, mirrored = tension
        tail, head = self.ranges.merged[tail], self.ranges.merged[head]
        added = lap.least * lap.modulus_s if lap.least == lap.most else (id(lap.count),)
        if (key := (tail, head, added, mirrored)) not in self.statements:
            self.statements[key] = Statement(
                Tension(tail, head, lap, mirrored), self.label(tension)
            )
            for event in self.ticks.keys() & (tail, head) if mirrored else ():
                self.ticks[event].domain = pyo.Integers  # rounding keeps differences, but no sum
        return self.statements[key]

    def _write(self, statement: Statement) -> None:
        """One row for each family that bounds the tension.

        Under a curved cost, the first of them reads: tension = its least value + the pieces.
        """
        tension, bounds = statement.tension, list(statement.bounds.items())
        lower, upper = self.on_grid(tension, *statement.tightest)
        least, most = self.range(tension)
        self.impossible |= lower > upper
        if lower > upper or least == most:
            return
        at_lower, widths, slopes = self._pieces(statement, lower, upper)
        value, label = self.expression(tension), statement.label
        self._objective.append(at_lower)
        if len(widths) > 1:
            family = bounds.pop(0)[0] if bounds else statement.costs[0][0]
            pieces = [self.model.variable("piece", label, 0, width) for width in widths]
            self.model.row(family, label, value - pyo.quicksum(pieces) == lower)
            self._objective += [slope * piece for slope, piece in zip(slopes, pieces, strict=True)]
        elif slopes:
            self._objective.append(slopes[0] * (value - lower))
        for family, own in bounds:
            lower, upper = self.on_grid(tension, *own)
            self.model.row(family, label, (lower, value, upper))

    def _pieces(
        self, statement: Statement, lower: int, upper: int
    ) -> tuple[float, list[float], list[float]]:
        """The change of the cost at `lower`, then each piece's width and slope."""
        if not statement.costs:
            return 0.0, [], []
        step = self._step(statement.tension)
        values = np.arange(lower, upper + 2 * step, step, dtype=float)
        values[-1] = self.now(statement.tension)
        costs = sum((cost(values) for _, cost in statement.costs), np.zeros(len(values)))
        changes = OBJECTIVE_SCALE * (costs[:-1] - costs[-1])
        if not self.freedom.gains_count:
            changes = np.maximum(changes, 0)
        kept = corners(changes, OBJECTIVE_SCALE * self.tolerance_s, self.parameters.chord_error)
        widths = step * (kept[1:] - kept[:-1])
        slopes = (changes[kept[1:]] - changes[kept[:-1]]) / widths
        return float(changes[0]), widths.tolist(), slopes.tolist()
