"""Published or stored platforms as a `StationPlan`, so that the checker can judge them."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from models.platforming.problem.clashes import clash, gap
from models.platforming.problem.occupations import Occupation, StationProblem
from models.platforming.problem.placements import Placement, fictive, placed, routings
from models.platforming.problem.plan import StationPlan

_NEAR_S = 1800
"""No route is held further than this from its occupation."""
_REROUTINGS = 200
"""Choices of routes that are tried, to be rid of one train's conflicts."""


def published_plans(stations: Iterable[StationProblem]) -> list[StationPlan]:
    return [published_plan(station) for station in stations]


def published_plan(station: StationProblem) -> StationPlan:
    """Every train on its published platform.

    A published plan names neither routes nor shunting, so it gets the benefit of the doubt: each
    train takes the routes with the fewest conflicts, and a turn stands unless that causes one.
    Where a conflict is left, other trains make way by other routes, if they can.
    """
    chosen: dict[Occupation, Placement] = {}
    for request in station.requests:
        chosen[request] = _with_fewest_clashes(station, request, chosen.values())[0]
    for stand in station.stands:
        halves = [station.requests[part] for part in stand.parts]
        if halves[0].published == halves[1].published:
            others = [other for request, other in chosen.items() if request not in halves]
            placement, clashes = _with_fewest_clashes(station, stand, others)
            if not clashes:
                chosen |= dict.fromkeys(halves, placement)
    placements = list(dict.fromkeys(chosen.values()))
    for number in range(len(placements)) if station.layout.routes else ():
        if _in_the_way(station, placements, number):
            tried = islice(_reroutings(station, placements, [number], set()), _REROUTINGS)
            placements = next(filter(None, tried), placements)
    return StationPlan(station, placements)


def _reroutings(
    station: StationProblem, placements: list[Placement], waiting: list[int], settled: set[int]
) -> Iterator[list[Placement] | None]:
    """Depth first: the waiting trains take other routes, and then those that are in their way.

    Yields each plan in which none of them has a conflict, and None for each dead end.
    """
    if not waiting:
        yield placements
        return
    number, *later = waiting
    for option in _on_its_platform(station, placements[number].occupation):
        changed = [*placements[:number], option, *placements[number + 1 :]]
        others = _in_the_way(station, changed, number)
        if settled.isdisjoint(others):
            following = list(dict.fromkeys([*others, *later]))
            yield from _reroutings(station, changed, following, settled | {number})
        else:
            yield None


def _in_the_way(station: StationProblem, placements: list[Placement], number: int) -> list[int]:
    one, period, security = placements[number], station.period_s, station.settings.security_s
    return [
        index
        for index, other in enumerate(placements)
        if index != number
        and gap(one, other, period) < _NEAR_S
        and clash(one, other, period, security)
    ]


def assigned_plan(station: StationProblem, rows: Mapping[int, Mapping[str, Any]]) -> StationPlan:
    """The plan that these rows of `platform_assignments`, by call, describe.

    The visits name the assigned platforms as their published ones.
    """
    standing = [
        stand
        for stand in station.stands
        if len({rows[visit.call]["occupation_id"] for visit in stand.visits}) == 1
    ]
    served = {part for stand in standing for part in stand.parts}
    alone = [request for request in station.requests if request.parts[0] not in served]
    return StationPlan(station, [_as_assigned(station, one, rows) for one in (*standing, *alone)])


def _as_assigned(
    station: StationProblem, occupation: Occupation, rows: Mapping[int, Mapping[str, Any]]
) -> Placement:
    options = _on_its_platform(station, occupation)
    for option in options:
        if all(
            one.route.id == rows[one.movement.visits[0].call][f"{one.movement.direction}_route_id"]
            for one in option.passages
        ):
            return option
    return placed(occupation, options[0].platform, (), 0) if options[0].platform else options[0]


def _with_fewest_clashes(
    station: StationProblem, occupation: Occupation, others: Iterable[Placement]
) -> tuple[Placement, int]:
    options = _on_its_platform(station, occupation)
    if len(options) == len(occupation.parts) == 1:
        return options[0], 0
    period, security = station.period_s, station.settings.security_s
    near = [other for other in others if gap(options[0], other, period) < _NEAR_S]
    counted = [(one, sum(clash(one, other, period, security) for other in near)) for one in options]
    return min(counted, key=lambda pair: pair[1])


def _on_its_platform(station: StationProblem, occupation: Occupation) -> list[Placement]:
    """By every choice of routes; by none where the layout has none that leads there."""
    platform = station.layout.platforms.get(occupation.published or "")
    if platform is None:
        return [fictive(occupation)]
    routed = list(routings(station, occupation, platform, with_detours=True))
    return routed or [placed(occupation, platform, (), 0)]
