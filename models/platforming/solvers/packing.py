"""The platforming MILP as set packing: x[o] = 1 chooses option o, a platform with its routes.

It has the same optimum as the pairwise model of Sels et al. (2014). Times are fixed, so an option
holds each resource for a constant interval, and the maximal cliques of those intervals give a far
tighter relaxation. Each function in `FAMILIES` gives the rows of the constraint of its name.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from models.platforming.problem.layout import StationRoute
from models.platforming.problem.placements import Placement
from models.platforming.solvers.choices import Choices
from models.platforming.solvers.costs import Costs
from models.solving.constraints import Rows, add_constraints
from models.solving.highs import NO_PROBING, Highs
from models.solving.outcome import Outcome

Hold = tuple[int, int, int]
"""From when, until just before when, and by which option a resource is held."""


class Packing:
    """The model of some independent parts of a station."""

    def __init__(self, choices: Choices, costs: Costs, parts: Sequence[list[int]]) -> None:
        self.choices, self.station = choices, choices.station
        self.requests = [request for part in parts for request in part]
        self.options = list(dict.fromkeys(o for r in self.requests for o in choices.options[r]))
        self.number = {option: number for number, option in enumerate(self.options)}
        self.model = model = pyo.ConcreteModel()
        model.x = pyo.Var(range(len(self.options)), domain=pyo.Binary)
        self.x = list(model.x.values())
        for family in FAMILIES:
            add_constraints(model, family.__name__, family(self))
        price = {request: p for part in parts for request, p in _prices(costs, part).items()}
        model.cost = pyo.Objective(
            expr=pyo.quicksum(
                sum(price[part][option.platform] for part in option.occupation.parts) * x
                for option, x in zip(self.options, self.x, strict=True)
            )
        )

    def solve(
        self, start: Iterable[Placement], time_limit_s: float, seed: int
    ) -> tuple[list[Placement], Outcome]:
        """The best placements found, which are the start itself if time runs out before any."""
        chosen = dict.fromkeys(start)
        for option, x in zip(self.options, self.x, strict=True):
            x.value = int(option in chosen)
        outcome = Highs(self.model, seed=seed).solve(
            time_limit_s, warm_start=True, options=NO_PROBING
        )
        return [o for o, x in zip(self.options, self.x, strict=True) if x.value > 0.5], outcome

    def total(self, numbers: Iterable[int]) -> LinearExpression:
        return LinearExpression([self.x[number] for number in numbers])

    def at_most_one(self, cliques: Iterable[frozenset[int]]) -> Rows:
        """One row per clique, unless `one_option_each` implies it."""
        for clique in dict.fromkeys(cliques):
            if len({self.options[number].occupation for number in clique}) > 1:
                yield self.total(clique) <= 1


def one_option_each(packing: Packing) -> Rows:
    """sum(x[o] for the options o of a request) = 1. The fictive platform is always among them."""
    for request in packing.requests:
        options = packing.choices.options[request]
        yield packing.total(packing.number[option] for option in options) == 1


def platform_cliques(packing: Packing) -> Rows:
    """sum(x[o] for the options o that hold a platform at one moment) <= 1."""
    holds = defaultdict(list)
    for number, option in enumerate(packing.options):
        if option.platform:
            holds[option.platform].append((option.begin, option.end, number))
    period = packing.station.period_s
    return packing.at_most_one(c for held in holds.values() for c in maximal_cliques(held, period))


def route_cliques(packing: Packing) -> Rows:
    """sum(x[o] for the options o that hold a component at one moment) <= 1.

    A component is held from the head entering the route until the security time after the tail
    has left it.
    """
    station, holds = packing.station, defaultdict(list)
    for number, option in enumerate(packing.options):
        for one in option.passages:
            holds[one.route].append((one.begin, one.end + station.settings.security_s, number))
    return packing.at_most_one(
        clique
        for routes in _dependent_sets(holds)
        for clique in maximal_cliques((h for r in routes for h in holds[r]), station.period_s)
    )


def same_platform(packing: Packing) -> Rows:
    """sum(x[o] for a request's options on platform p) is the same for all requests of a group."""
    inside, number, options = set(packing.requests), packing.number, packing.choices.options
    for group in packing.station.same_platform_groups:
        for pair in pairwise(group) if group[0] in inside else ():
            for platform in packing.station.layout.platforms.values():
                one, other = (
                    [number[o] for o in options[request] if o.platform is platform]
                    for request in pair
                )
                if one or other:
                    yield packing.total(one) - packing.total(other) == 0


FAMILIES = one_option_each, platform_cliques, route_cliques, same_platform


def maximal_cliques(holds: Iterable[Hold], period_s: int) -> Iterator[frozenset[int]]:
    """The options that hold a resource together, at each moment just before one lets go."""
    events = []
    for begin, end, number in holds:
        start = begin % period_s
        stop = start + end - begin
        events += [(start, 1, number), (stop, -1, number)]
        if stop > period_s:
            events += [(start - period_s, 1, number), (stop - period_s, -1, number)]
    holding: dict[int, int] = {}
    grown = False
    for _, step, number in sorted(events):
        if grown and step < 0:
            yield frozenset(holding)
        grown = step > 0
        holding[number] = holding.get(number, 0) + step
        if not holding[number]:
            del holding[number]


def _dependent_sets(routes: Iterable[StationRoute]) -> list[list[StationRoute]]:
    """The routes over each component, unless they all run over some other one as well."""
    over = defaultdict(list)
    for route in routes:
        for component in sorted(route.components):
            over[component].append(route)
    kept: list[tuple[set[StationRoute], list[StationRoute]]] = []
    for users in sorted(over.values(), key=len, reverse=True):
        if not any(larger.issuperset(users) for larger, _ in kept):
            kept.append((set(users), users))
    return [users for _, users in kept]


def _prices(costs: Costs, part: list[int]) -> dict[int, dict[object, int]]:
    """One number per request and platform, in which a level outweighs all those below it."""
    units: list[int] = []
    unit = 1
    for level in reversed(range(len(costs.least[part[0]]))):
        units.insert(0, unit)
        unit *= 1 + sum(max(c[level] for c in costs.levels[r].values()) for r in part)
    return {
        request: {
            platform: sum(cost * unit for cost, unit in zip(levels, units, strict=True))
            for platform, levels in costs.levels[request].items()
        }
        for request in part
    }
