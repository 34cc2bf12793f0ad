"""Cycle inequalities (Odijk 1996). They cut off no timetable, and only tighten the relaxation.

Two tensions between the same two trains close a cycle with the runs between their events. Sels's
trapezes, hourglasses, triangles and opposite headways are all of this shape.
"""

from collections import defaultdict
from typing import Any, NamedTuple

from models.timetabling.milp.programme import Programme, Tension


class _Arc(NamedTuple):
    """lower <= t[head] - t[tail] + T x lap <= upper, from the train of the lower number."""

    tail: int
    head: int
    lower: float
    upper: float
    lap: Any
    least: int
    most: int


def cycle_constraints(programme: Programme) -> None:
    """ceil(least length / T) <= k - k' <= floor(most length / T), round a cycle with two laps."""
    ranges, period = programme.ranges, programme.period_s
    for arcs in _arcs_by_pair_of_trains(programme).values():
        arcs.sort(key=lambda arc: arc[:2])
        for place, one in enumerate(arcs, 1):
            label = programme.label(Tension(one.tail, one.head))
            for other in arcs[place : place + programme.parameters.cycle_neighbours]:
                first_run = ranges.along_run(one.tail, other.tail)
                second_run = ranges.along_run(one.head, other.head)
                least = -((other.upper - one.lower + first_run[1] - second_run[0]) // period)
                most = (one.upper - other.lower - first_run[0] + second_run[1]) // period
                if least > one.least - other.most:
                    programme.limit("cycle", label, other.lap - one.lap, -least)
                if most < one.most - other.least:
                    programme.limit("cycle", label, one.lap - other.lap, most)


def _arcs_by_pair_of_trains(programme: Programme) -> dict[tuple[int, int], list[_Arc]]:
    train, arcs = programme.ranges.train, defaultdict(list)
    for statement in programme.statements.values():
        tail, head, (lap, least, most, _, modulus_s), mirrored = statement.tension
        if least == most or mirrored or modulus_s != programme.period_s:
            continue
        lower, upper = programme.on_grid(statement.tension, *statement.tightest)
        arc = _Arc(tail, head, lower, upper, lap, least, most)
        if train[tail] > train[head]:
            arc = _Arc(head, tail, -upper, -lower, -lap, -most, -least)
        arcs[train[arc.tail], train[arc.head]].append(arc)
    return arcs
