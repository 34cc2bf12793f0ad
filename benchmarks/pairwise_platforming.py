"""The platforming MILP as Sels et al. (2014) give it, with big-M rows for pairs of trains.

It is here to be set beside the product's model, for windows in which no turn may be shunted.
Numbers in brackets are the paper's equations. The overlap filters include the security time.
"""

from itertools import combinations, product
from typing import Any, NamedTuple

import pyomo.environ as pyo

from models.platforming.problem.layout import StationRoute
from models.platforming.problem.occupations import Occupation, StationProblem
from models.platforming.problem.placements import (
    Passage,
    fits,
    keeps_pins,
    passage,
    routed_movements,
)
from models.platforming.solvers.costs import objective_levels
from models.solving.highs import Highs
from models.solving.outcome import Outcome


class _Interval(NamedTuple):
    """Variable ends, their constant bounds, and the binaries that choose the resource."""

    low: Any
    high: Any
    earliest: int
    latest: int
    chosen: dict[Any, Any]


def solve_pairwise(station: StationProblem, time_limit_s: float) -> tuple[Outcome, int]:
    """The outcome, whose objective is (19), and the number of rows."""
    model = pyo.ConcreteModel()
    model.binary, model.time = pyo.VarList(domain=pyo.Binary), pyo.VarList()
    model.rows = pyo.ConstraintList()
    occupations, movements, cost = [], [], 0
    for request in station.requests:
        held, moves = _occupation(model, station, request)
        occupations.append(held)
        movements += [(request, direction, interval) for direction, interval in moves]
        cost += sum(objective_levels(station, request, p)[-1] * x for p, x in held.chosen.items())
    for one, other in combinations(occupations, 2):  # (17)
        shared = [(p, p) for p in one.chosen if p and p in other.chosen]
        _separate(model, one, other, shared, 0)
    for (first, way, one), (second, other_way, other) in combinations(movements, 2):  # (18)
        security = station.settings.security_s
        if (first is not second or way == other_way) and _may_overlap(one, other, security):
            pairs = [(a, b) for a, b in product(one.chosen, other.chosen) if a.depends_on(b)]
            _separate(model, one, other, pairs, security)
    model.cost = pyo.Objective(expr=cost)
    return Highs(model).solve(time_limit_s), len(model.rows)


def _occupation(
    model: pyo.ConcreteModel, station: StationProblem, request: Occupation
) -> tuple[_Interval, list[tuple[str, _Interval]]]:
    layout, settings = station.layout, station.settings
    usable = [p for p in layout.platforms.values() if fits(request, p) and keeps_pins(request, p)]
    on = {platform: model.binary.add() for platform in [*usable, None]}
    model.rows.add(sum(on.values()) == 1)  # (14)
    low, high = model.time.add(), model.time.add()
    begins, ends, moves = [request.begin], [request.end], []
    for move, lines in routed_movements(layout, request):
        routes: dict[StationRoute, tuple[Passage, Any]] = {}
        for platform in usable:
            for route in layout.routes_between(lines, platform.id, move.direction):
                routes[route] = passage(move, route, platform, settings), model.binary.add()
                model.rows.add(routes[route][1] <= on[platform])  # (16)
        model.rows.add(sum(x for _, x in routes.values()) + on[None] == 1)  # (15)
        if not routes:
            continue
        passages = [one for one, _ in routes.values()]
        earliest, latest = min(one.begin for one in passages), max(one.end for one in passages)
        begin, end, platform_s = (  # (9)
            sum(getattr(one, name) * x for one, x in routes.values()) + move.time * on[None]
            for name in ("begin", "end", "platform_s")
        )
        chosen = {route: x for route, (_, x) in routes.items()}
        bounds = min(earliest, move.time), max(latest, move.time)
        moves.append((move.direction, _Interval(begin, end, *bounds, chosen)))
        if move.direction == "in":  # (8)
            model.rows.add(low <= platform_s)
            begins += [one.platform_s for one in passages]
        else:
            model.rows.add(high >= platform_s + settings.security_s)
            ends += [one.platform_s + settings.security_s for one in passages]
    low.bounds, high.bounds = (min(begins), request.begin), (request.end, max(ends))
    return _Interval(low, high, min(begins), max(ends), on), moves


def _may_overlap(one: _Interval, other: _Interval, security_s: int) -> bool:
    return one.earliest < other.latest + security_s and other.earliest < one.latest + security_s


def _separate(
    model: pyo.ConcreteModel,
    one: _Interval,
    other: _Interval,
    pairs: list[tuple[Any, Any]],
    security_s: int,
) -> None:
    """(10), (11): if both of a pair are chosen, one interval comes before the other."""
    if not (pairs and _may_overlap(one, other, security_s)):
        return
    separated = 0
    for first, second in (one, other), (other, one):
        before, big = model.binary.add(), first.latest + security_s - second.earliest
        model.rows.add(first.high + security_s - second.low <= big * (1 - before))
        separated += before
    for mine, theirs in pairs:
        model.rows.add(one.chosen[mine] + other.chosen[theirs] - 1 <= separated)
