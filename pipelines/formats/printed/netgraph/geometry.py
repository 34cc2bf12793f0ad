"""From the grid to pixels: the stations' boxes, and the course of every stroke.

Each column and row is as wide as the boxes, minutes and strokes in it need, so nothing that is
written can overlap. An axis is 0 for x and 1 for y; a straight piece of a route lies on a line of
the fine grid, at some offset across it.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from pipelines.formats.printed.netgraph.content import Link
from pipelines.formats.printed.netgraph.routing import Route, clockwise, heading, leaving

Point = tuple[float, float]

PITCH = 27
"""Between strokes that have minutes written on both sides."""
_CHANNEL_PITCH, _GAP = 5, 6


class Box(NamedTuple):
    low: Point
    high: Point


class Geometry(NamedTuple):
    boxes: dict[str, Box]
    courses: dict[Link, list[list[Point]]]  # from left to right, and from the first station
    size: Point


@dataclass
class _Piece:
    """A straight piece of a route, with all its strokes."""

    points: Route
    strokes: int
    offset: float = 0

    @property
    def across(self) -> int:
        return int(self.points[0][1] == self.points[1][1])

    @property
    def line(self) -> int:
        return self.points[0][self.across]

    @property
    def pitch(self) -> int:
        return _CHANNEL_PITCH if self.line % 2 else PITCH

    @property
    def width(self) -> float:
        return self.strokes * self.pitch + _GAP

    @property
    def rightwards(self) -> int:
        """1 if offsets grow to the right of its direction, else -1."""
        east, south = heading(*self.points[:2])
        return east - south


def lay_out(
    routes: Mapping[Link, Route],
    strokes: Mapping[Link, int],
    least_sizes: Mapping[str, Point],
    lettering: Mapping[tuple[Link, str], float],
) -> Geometry:
    """`lettering` is the length that a link's strokes need for what is written at a station."""
    pieces = {ends: _pieces(route, strokes[ends]) for ends, route in routes.items()}
    _share_channels([*pieces.values()])
    room = _Room()
    boxes, cells = {}, {}
    for station, size in least_sizes.items():
        own = {ends: leaving(ends, routes[ends], station) for ends in routes if station in ends}
        cell = cells[station] = next(iter(own.values()))[0]
        ports = {ends: pieces[ends][-(station != ends[0])] for ends in own}
        boxes[station] = box = _box(size, own, ports)
        for axis in (0, 1):
            room.keep(axis, cell[axis], box.low[axis] - _GAP, box.high[axis] + _GAP)
        for ends, route in own.items():
            axis, length = 1 - ports[ends].across, lettering[ends, station]
            if route[1] > route[0]:
                room.keep(axis, cell[axis], 0, box.high[axis] + length)
            else:
                room.keep(axis, cell[axis], box.low[axis] - length, 0)
    for piece in (piece for own_pieces in pieces.values() for piece in own_pieces):
        half = piece.width / 2
        room.keep(piece.across, piece.line, piece.offset - half, piece.offset + half)
    at, size = room.positions()
    for station, (column, row) in cells.items():
        x, y = at[0][column], at[1][row]
        boxes[station] = Box(*((x + east, y + south) for east, south in boxes[station]))
    courses = {
        ends: [_course(own, place, at, boxes[ends[0]], boxes[ends[1]]) for place in range(count)]
        for ends, own in pieces.items()
        for count in [strokes[ends]]
    }
    return Geometry(boxes, courses, size)


def _pieces(route: Route, strokes: int) -> list[_Piece]:
    straights = (list(steps) for _, steps in groupby(pairwise(route), lambda step: heading(*step)))
    return [_Piece([steps[0][0], *(end for _, end in steps)], strokes) for steps in straights]


def _share_channels(routes: list[list[_Piece]]) -> None:
    """Pieces in one channel lie side by side, each towards the side to which its ends turn."""
    channels = defaultdict(list)
    for pieces in routes:
        for before, piece, after in zip(pieces, pieces[1:], pieces[2:], strict=False):
            if piece.line % 2:
                across, along = piece.across, 1 - piece.across
                turns = sorted(
                    (piece.points[end][along], 1 if far[across] > piece.line else -1)
                    for end, far in ((0, before.points[0]), (-1, after.points[-1]))
                )
                (first, first_side), (last, last_side) = turns
                side = first_side + last_side
                nesting = -side * (last - first) if side else last_side * -(first + last)
                channels[across, piece.line].append(((side, nesting), first, last, piece))
    for sharing in channels.values():
        placed: list[tuple[int, int, float]] = []
        for _, first, last, piece in sorted(sharing, key=lambda entry: entry[0]):
            edge = max((far for a, b, far in placed if a <= last and first <= b), default=0)
            piece.offset = edge + piece.width / 2
            placed.append((first, last, edge + piece.width))


def _box(size: Point, routes: Mapping[Link, Route], ports: Mapping[Link, _Piece]) -> Box:
    """Stack the links on each side, and give the box around them, seen from the cell's middle.

    A link that runs on beyond the next channel keeps to the middle, and so stays straight.
    """
    low, high = [-size[0] / 2, -size[1] / 2], [size[0] / 2, size[1] / 2]
    ranked = sorted(routes, key=lambda ends: clockwise(routes[ends]))
    for (east, south), group in groupby(ranked, lambda ends: heading(*routes[ends][:2])):
        side = [ports[ends] for ends in group][:: east - south]
        edge = 0.0
        for piece in side:
            piece.offset, edge = edge + piece.width / 2, edge + piece.width
        middle = next((piece.offset for piece in side if len(piece.points) > 2), edge / 2)
        for piece in side:
            piece.offset -= middle
        axis = side[0].across
        low[axis], high[axis] = min(low[axis], -middle), max(high[axis], edge - middle)
    return Box((low[0], low[1]), (high[0], high[1]))


class _Room:
    """How far the contents of each line of the fine grid reach to either side of it."""

    def __init__(self) -> None:
        self.reaches: tuple[dict[int, Point], ...] = {}, {}

    def keep(self, axis: int, line: int, low: float, high: float) -> None:
        lowest, highest = self.reaches[axis].get(line, (0, 0))
        self.reaches[axis][line] = min(lowest, low), max(highest, high)

    def positions(self) -> tuple[list[dict[int, float]], Point]:
        """The pixel of each line by axis, and the size of the whole."""
        at: list[dict[int, float]] = [{}, {}]
        size = [0.0, 0.0]
        for axis, reaches in enumerate(self.reaches):
            for line, (low, high) in sorted(reaches.items()):
                at[axis][line] = size[axis] - low
                size[axis] += high - low
        return at, (size[0], size[1])


def _course(
    pieces: list[_Piece], place: int, at: list[dict[int, float]], start: Box, end: Box
) -> list[Point]:
    """The corners of the stroke that is `place`th from the left."""
    first, last = pieces[0], pieces[-1]
    leaves = start.high if first.points[1] > first.points[0] else start.low
    arrives = end.low if last.points[1] > last.points[0] else end.high
    lines = [(1 - first.across, leaves[1 - first.across])]
    for piece in pieces:
        aside = (place - (piece.strokes - 1) / 2) * piece.pitch * piece.rightwards
        lines.append((piece.across, at[piece.across][piece.line] + piece.offset + aside))
    lines.append((1 - last.across, arrives[1 - last.across]))
    return [(b, a) if axis else (a, b) for (axis, a), (_, b) in pairwise(lines)]
