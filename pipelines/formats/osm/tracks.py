"""The track graph, and the moves that a train can make on it without reversing.

A search's state is a *step*, a node and the next one, so it knows which way the train faces.
OpenStreetMap does not say which legs of a switch connect; the angles do. Places are complex
numbers on Mercator's plane, which keeps angles, scaled to metres at the extract's mean latitude.
"""

import re
from cmath import phase
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from heapq import heapify, heappop, heappush
from itertools import pairwise
from math import asinh, atan, ceil, cos, cosh, degrees, radians, sinh, tan
from statistics import fmean
from typing import NamedTuple

from scipy.spatial import KDTree

from models.network.geography import EARTH_RADIUS_KM
from models.problems import InputError, Problem
from pipelines.formats.osm.extract import Extract, Tags
from pipelines.formats.osm.parameters import MAP

Step = tuple[int, int]

_OUT_OF_USE = ("disused", "abandoned", "razed", "construction", "proposed")
_KMH_PER_MPH = 1.609344


class Piece(NamedTuple):
    """The track between two neighbouring nodes, as seen from the first."""

    way: int
    forward: bool  # it runs as its way is drawn
    length_m: float


class Stretch(NamedTuple):
    """Plain track in one direction, up to the next switch, crossing, stop or end."""

    nodes: tuple[int, ...]
    length_m: float
    cost_m: float  # its length, with yard track counted more

    @property
    def first(self) -> Step:
        return self.nodes[0], self.nodes[1]

    @property
    def last(self) -> Step:
        return self.nodes[-2], self.nodes[-1]

    @property
    def end(self) -> int:
        return self.nodes[-1]


class TrackGraph:
    """The tracks in use whose `railway` tag is one of `kinds`."""

    def __init__(self, extract: Extract, kinds: Collection[str]) -> None:
        self.extract, self.kinds = extract, kinds
        self.pieces: dict[int, dict[int, Piece]] = defaultdict(dict)
        self.points: dict[int, complex] = {}
        self.cut_ends: set[int] = set()  # where the extract lacks the next node
        self._stops: set[int] = set()
        self._stretches: dict[Step, Stretch] = {}
        self._onward: dict[Step, list[Step]] = {}
        latitudes = [latitude for _, latitude in extract.degrees.values()]
        self._radius_m = 1000 * EARTH_RADIUS_KM * cos(radians(fmean(latitudes or [0])))
        self._next_node = max(extract.degrees, default=0) + 1
        for way_id, way in sorted(extract.ways.items()):
            if way.tags.get("railway") in kinds and in_use(way.tags):
                for start, end in pairwise(way.nodes):
                    self._lay(way_id, start, end)
        if not self.pieces:
            raise _no_track(extract, kinds)
        self.pieces = dict(self.pieces)
        self._nodes = list(self.pieces)
        self._tree = KDTree([(self.points[n].real, self.points[n].imag) for n in self._nodes])

    def point(self, longitude: float, latitude: float) -> complex:
        return self._radius_m * complex(radians(longitude), asinh(tan(radians(latitude))))

    def degrees(self, point: complex) -> tuple[float, float]:
        longitude, height = point.real / self._radius_m, point.imag / self._radius_m
        return degrees(longitude), degrees(atan(sinh(height)))

    def metres(self, one: complex, other: complex) -> float:
        """The distance on the ground, which the plane stretches towards the poles."""
        height = (one.imag + other.imag) / 2 / self._radius_m
        return abs(one - other) * 1000 * EARTH_RADIUS_KM / self._radius_m / cosh(height)

    def near(self, point: complex, distance_m: float) -> list[int]:
        """The nodes within the distance, the nearest first."""
        reach = distance_m / self.metres(point, point + 1)
        found = self._tree.query_ball_point((point.real, point.imag), reach)
        nodes = (self._nodes[number] for number in found)
        return sorted(nodes, key=lambda node: (abs(self.points[node] - point), node))

    def heading(self, step: Step) -> complex:
        """The step's direction, of length 1."""
        offset = self.points[step[1]] - self.points[step[0]]
        return offset / abs(offset) if offset else 1

    def piece(self, step: Step) -> Piece:
        return self.pieces[step[0]][step[1]]

    def tags(self, step: Step) -> Tags:
        return self.extract.ways[self.piece(step).way].tags

    def node_tags(self, node: int) -> Tags:
        return self.extract.node_tags.get(node, {})

    def length_m(self, nodes: Iterable[int]) -> float:
        return sum(self.piece(step).length_m for step in pairwise(nodes))

    def is_running_line(self, step: Step) -> bool:
        """It is no siding, crossover, spur or yard track."""
        return "service" not in self.tags(step)

    def is_junction(self, node: int) -> bool:
        return len(self.pieces[node]) > 2

    def is_crossing(self, node: int) -> bool:
        """Tracks cross here, and no train can change from one to the other."""
        kind = self.node_tags(node).get("railway")
        if kind in ("switch", "railway_crossing"):
            return kind == "railway_crossing" and self.is_junction(node)
        # Without a tag, two straight tracks over one node cross. A three-way switch has not two.
        legs = list(self.pieces[node])
        return len(legs) == 4 and self._opposite(legs[0], node, least_deg=150) is not None

    def speed_kmh(self, step: Step) -> float | None:
        tags, way = self.tags(step), "forward" if self.piece(step).forward else "backward"
        limit = tags.get(f"maxspeed:{way}") or tags.get("maxspeed", "")
        if not (found := re.match(r"([1-9][0-9]{0,2})\s*(mph)?", limit)):
            return None
        return int(found[1]) * (_KMH_PER_MPH if found[2] else 1)

    def steps_from(self, node: int) -> list[Step]:
        return [(node, leg) for leg in self.pieces[node]]

    def onward(self, step: Step) -> list[Step]:
        """The steps that may follow, the straightest first."""
        if step not in self._onward:
            self._onward[step] = [(step[1], leg) for leg in self._legs_after(*step)]
        return self._onward[step]

    def add_stops(self, nodes: Iterable[int]) -> None:
        """Let stretches end at these nodes too."""
        if added := set(nodes) - self._stops:
            self._stops |= added
            self._stretches.clear()

    def stretch(self, step: Step) -> Stretch:
        if step not in self._stretches:
            nodes = list(step)
            while not (self.is_junction(end := nodes[-1]) or end in self._stops or end == step[0]):
                if not (onward := self.onward((nodes[-2], end))):
                    break
                nodes.append(onward[0][1])
            yard = [s for s in pairwise(nodes) if self.tags(s).get("service") in ("yard", "spur")]
            length_m, yard_m = self.length_m(nodes), sum(map(self.length_m, yard))
            cost_m = length_m + (MAP.yard_cost - 1) * yard_m
            self._stretches[step] = Stretch(tuple(nodes), length_m, cost_m)
        return self._stretches[step]

    def explore(
        self,
        starts: Iterable[Step],
        limit_m: float,
        may_pass: Callable[[int], bool] = lambda _node: True,
    ) -> Iterator[tuple[float, Stretch]]:
        """Dijkstra's search: each stretch that a train can enter, and the cost up to its start."""
        waiting, seen = [(0.0, step) for step in starts], set()
        heapify(waiting)
        while waiting:
            cost_m, step = heappop(waiting)
            if step not in seen:
                seen.add(step)
                yield cost_m, (stretch := self.stretch(step))
                if cost_m + stretch.cost_m <= limit_m and may_pass(stretch.end):
                    for following in self.onward(stretch.last):
                        heappush(waiting, (cost_m + stretch.cost_m, following))

    def straight_on(self, step: Step, distance_m: float) -> list[int]:
        """The nodes from the step's first, by the straightest legs, for about this distance."""
        nodes, run_m = list(step), self.piece(step).length_m
        while run_m < distance_m and (onward := self.onward((nodes[-2], nodes[-1]))):
            if onward[0][1] in nodes:
                break
            nodes.append(onward[0][1])
            run_m += self.piece(onward[0]).length_m
        return nodes

    def beside(self, step: Step) -> list[float]:
        """How far to the left of this step other running lines run; to the right is negative."""
        point, heading = self.points[step[0]], self.heading(step)
        own = {
            *self.straight_on(step, 2 * MAP.step_m),
            *self.straight_on(step[::-1], 3 * MAP.step_m),
        }
        offsets = (
            ((self.points[node] - point) / heading).imag
            for node in self.near(point, MAP.step_m)
            if node not in own
            for other in self.steps_from(node)
            if self.is_running_line(other) and angle(heading, self.heading(other)) < 10
        )
        return [offset for offset in offsets if abs(offset) <= MAP.parallel_m]

    def _legs_after(self, before: int, node: int) -> list[int]:
        facing = self.heading((before, node))
        turns = {leg: angle(facing, self.heading((node, leg))) for leg in self.pieces[node]}
        sharpest = MAP.sharpest_switch_deg if self.is_junction(node) else 90
        legs = sorted(
            (x for x in turns if x != before and turns[x] < sharpest), key=turns.__getitem__
        )
        across = self._opposite(before, node) if self.is_junction(node) else None
        if self.is_crossing(node):
            return [leg for leg in legs if leg == across]
        if len(turns) == 4 and self.node_tags(node).get("railway:switch") == "single_slip":
            # The map does not tell on which side the slip is, unless a way is drawn through it.
            way = self.pieces[node][before].way
            return [leg for leg in legs if leg == across or self.pieces[node][leg].way == way]
        return legs

    def _opposite(self, leg: int, node: int, least_deg: float = 0) -> int | None:
        """The leg that continues this one over a crossing."""
        headings = {other: self.heading((node, other)) for other in self.pieces[node]}
        around = sorted(headings, key=lambda other: phase(headings[other]))
        if len(around) == 4:
            pairs = [(around[0], around[2]), (around[1], around[3])]
        else:  # One track is gone on one side, and the straightest pair is left.
            every = [(one, other) for one in around for other in around if one < other]
            pairs = sorted(every, key=lambda pair: -angle(*map(headings.__getitem__, pair)))[:1]
        if any(angle(headings[one], headings[other]) < least_deg for one, other in pairs):
            return None
        return next((sum(pair) - leg for pair in pairs if leg in pair), None)

    def _lay(self, way: int, start: int, end: int) -> None:
        known = [node for node in (start, end) if node in self.extract.degrees]
        self.points |= {node: self.point(*self.extract.degrees[node]) for node in known}
        if start == end or end in self.pieces.get(start, ()):
            return
        length_m = self.metres(self.points[start], self.points[end]) if len(known) == 2 else None
        if length_m is None or length_m > MAP.longest_piece_m:
            self.cut_ends.update(known)
            return
        parts = max(ceil(length_m / MAP.step_m), 1)
        between = range(self._next_node, self._next_node + parts - 1)
        self._next_node = between.stop
        first, offset = self.points[start], self.points[end] - self.points[start]
        self.points |= {node: first + offset * n / parts for n, node in enumerate(between, 1)}
        for one, other in pairwise((start, *between, end)):
            self.pieces[one][other] = Piece(way, True, length_m / parts)
            self.pieces[other][one] = Piece(way, False, length_m / parts)


def in_use(tags: Tags) -> bool:
    return all(tags.get(state, "no") == "no" for state in _OUT_OF_USE)


def angle(one: complex, other: complex) -> float:
    """Between two directions, in degrees from 0 to 180."""
    return abs(degrees(phase(other * one.conjugate())))


def _no_track(extract: Extract, kinds: Collection[str]) -> InputError:
    mapped = {way.tags.get("railway", "") for way in extract.ways.values()}
    others = sorted(mapped & {"rail", "narrow_gauge", "light_rail", "subway"} - set(kinds))
    cure = "Give an extract that covers the station, with the nodes of its ways."
    if others:
        cure = f"Choose the kind that it does hold: --railway {' or '.join(others)}."
    message = f"It holds no track in use that is tagged railway={' or '.join(kinds)}."
    return InputError(Problem(message, cure, file=str(extract.path)))
