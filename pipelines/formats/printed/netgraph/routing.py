"""Level and upright routes for the links, and the order of the lines within each.

Routes run on a grid twice as fine as that of the stations. Its even lines lead through the cells,
and hold one link each. Its odd lines are the channels between the cells, and hold any number side
by side. No route enters the cell of a station other than its own two, so none meets a box or its
minutes. The links with most lines choose first, by Dijkstra's algorithm.
"""

from collections import Counter
from collections.abc import Mapping
from heapq import heappop, heappush
from itertools import pairwise

from pipelines.formats.printed.netgraph.content import Link, Strokes, far_end, link
from pipelines.formats.printed.netgraph.placement import Cell

Route = list[Cell]
"""Every point of the fine grid from the link's first station to its second."""

STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))
"""Clockwise, as rows count downwards."""

_BEND_COST, _CHANNEL_COST, _MEETING_COST, _SHARED_SIDE_COST = 3, 0.3, 2.5, 1.5


def route_links(strokes: Strokes, cells: Mapping[str, Cell]) -> dict[Link, Route]:
    fine = {station: (2 * column, 2 * row) for station, (column, row) in cells.items()}

    def priority(ends: Link) -> tuple[bool, int, int]:
        across, down = (abs(a - b) for a, b in zip(fine[ends[0]], fine[ends[1]], strict=True))
        return bool(across and down), -len(strokes[ends]), across + down

    router = _Router(set(fine.values()))
    return {
        ends: router.take(fine[ends[0]], fine[ends[1]]) for ends in sorted(strokes, key=priority)
    }


def heading(start: Cell, end: Cell) -> Cell:
    return (end[0] > start[0]) - (end[0] < start[0]), (end[1] > start[1]) - (end[1] < start[1])


def leaving(ends: Link, route: Route, station: str) -> Route:
    return route if station == ends[0] else route[::-1]


def clockwise(route: Route) -> tuple[int, ...]:
    """A key that sorts the routes from one station clockwise: by side, then by where they turn."""
    sides = [STEPS.index(heading(*step)) for step in pairwise(route)]
    return sides[0], *((after - before + 1) % 4 - 1 for before, after in pairwise(sides)), 0


def order_lines(strokes: Strokes, routes: Mapping[Link, Route]) -> dict[Link, list[str]]:
    """Each link's lines from left to right, as seen from its first station.

    Lines keep their order for as long as they run together, and lie on the side to which they part.
    """
    around: dict[str, list[str]] = {}
    for station in {end for ends in routes for end in ends}:
        own = {ends: leaving(ends, routes[ends], station) for ends in routes if station in ends}
        ranked = sorted(own, key=lambda ends: clockwise(own[ends]))
        around[station] = [far_end(ends, station) for ends in ranked]
    orders: dict[Link, list[str]] = {}

    def course(line: str, before: str, here: str) -> list[float]:
        """The line's turns from here on: the lower, the more to the left."""
        turns: list[float] = []
        while len(turns) < len(routes):
            onward = strokes[link(before, here)][line].onward.get(here, set()) & set(around[here])
            if not onward:
                break
            after, ring = min(onward), around[here]
            turns.append((ring.index(after) - ring.index(before)) % len(ring) - len(ring) / 2)
            if order := orders.get(link(here, after)):
                return [*turns, (order.index(line) - len(order) / 2) * (1 if here < after else -1)]
            before, here = here, after
        return [*turns, 0.25]

    waiting, reached = sorted(routes, key=lambda ends: -len(strokes[ends])), set[str]()
    while waiting:
        ends = next((ends for ends in waiting if reached & set(ends)), waiting[0])
        waiting.remove(ends)
        near, far = ends if ends[0] in reached else ends[::-1]
        ranked_lines = sorted(
            strokes[ends],
            key=lambda line: (course(line, far, near), [-t for t in course(line, near, far)], line),
        )
        orders[ends] = ranked_lines if far == ends[0] else ranked_lines[::-1]
        reached |= set(ends)
    return orders


class _Router:
    def __init__(self, stations: set[Cell]) -> None:
        self.stations = stations
        self.limits = [max(axis) + 1 for axis in zip(*stations, strict=True)]
        self.visits: Counter[Cell] = Counter()
        self.sides: Counter[tuple[Cell, Cell]] = Counter()
        self.taken: set[frozenset[Cell]] = set()

    def take(self, start: Cell, end: Cell) -> Route:
        route = self._cheapest(start, end)
        self.visits.update(route[1:-1])
        self.sides.update([(start, route[1]), (end, route[-2])])
        self.taken |= {frozenset(step) for step in pairwise(route[1:-1]) if _on_even_line(*step)}
        return route

    def _cheapest(self, start: Cell, end: Cell) -> Route:
        """The channels are always open, so there is a route."""
        queue: list[tuple[float, float, Route]] = [(0, 0, [start])]
        seen = set()
        while True:
            _, cost, route = heappop(queue)
            here, before = route[-1], route[-2:][0]
            if here == end:
                return route
            if (before, here) in seen:
                continue
            seen.add((before, here))
            for step in STEPS:
                there = here[0] + step[0], here[1] + step[1]
                if there not in route[-4:] and self._is_open(here, there, end):
                    extra = 1.0 + _BEND_COST * (here != start and step != heading(before, here))
                    extra += _CHANNEL_COST * (not _on_even_line(here, there))
                    extra += _MEETING_COST * self.visits[there]
                    extra += _SHARED_SIDE_COST * (self.sides[here, there] + self.sides[there, here])
                    left = abs(end[0] - there[0]) + abs(end[1] - there[1])
                    heappush(queue, (cost + extra + left, cost + extra, [*route, there]))

    def _is_open(self, here: Cell, there: Cell, end: Cell) -> bool:
        return there == end or (
            there not in self.stations
            and all(-1 <= at <= limit for at, limit in zip(there, self.limits, strict=True))
            and frozenset((here, there)) not in self.taken
        )


def _on_even_line(here: Cell, there: Cell) -> bool:
    return here[here[1] == there[1]] % 2 == 0
