"""A station's tracks, with one train's way through them and the routes that come close to it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from math import asinh, copysign
from statistics import median
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import plotly.graph_objects as go
import polars as pl

from dashboards.charts.figure import LETTER_WIDTH, Point, figure, lines, markers, plain, titled
from dashboards.palette import BLUE, GREEN, GREY, INK, ORANGE, TRACK, VERMILION
from models.platforming.problem.layout import Layout

Shape = list[tuple[float, float]]
Shapes = dict[tuple[str, str], Shape]
"""Metres along and across the station, by the kind and name of `track_shapes`."""

LEVELS = {
    "safe": ("Reused with time to spare", GREEN),
    "close": ("Reused soon", ORANGE),
    "tight": ("Reused soon", ORANGE),
    "conflict": ("In conflict", VERMILION),
}
_WIDTH, _LABEL_HEIGHT = 1250, 15  # pixels


class Way(NamedTuple):
    """A train on a route, or on a platform."""

    kind: str
    name: str
    hover: str
    level: str = ""


def read_shapes(rows: pl.DataFrame) -> Shapes:
    """Points that are no two numbers are skipped: the drawing decides nothing."""
    number = r"(-?[0-9]+(?:\.[0-9]+)?)"
    found = rows.select("kind", "name", pl.col("points").str.extract_all(f"{number} {number}"))
    return {
        (kind, name): [(float(x), float(y)) for x, y in map(str.split, points)]
        for kind, name, points in found.rows()
        if points
    }


def schematic_shapes(layout: Layout) -> Shapes:
    """For a layout without a map: lines whose routes share components lie on one side."""
    sharing = nx.Graph((r.line, (component,)) for r in layout.routes for component in r.components)
    groups = sorted(
        (
            sorted(n for n in group if isinstance(n, str))
            for group in nx.connected_components(sharing)
        ),
        key=lambda group: (-len(group), group),
    )
    heights = {name: -10.0 * platform.position for name, platform in layout.platforms.items()}
    shapes: Shapes = {("platform", name): [(-150, y), (150, y)] for name, y in heights.items()}
    sides: dict[int, list[str]] = {-1: [], 1: []}
    for group in groups:
        min(sides.values(), key=len).extend(group)
    routes = [route for route in layout.routes if route.platform in heights]
    for side, names in sides.items():
        # A line lies level with the platform to which it has the shortest route.
        nearest = {r.line: heights[r.platform] for r in sorted(routes, key=lambda r: -r.length_m)}
        for place, name in enumerate(sorted(names, key=lambda name: -nearest.get(name, 0))):
            y = -10 - 10 * (len(heights) - 1) * (place + 0.5) / len(names)
            shapes["line", name] = [(side * 520, y)]
            for route in (route for route in routes if route.line == name):
                level = heights[route.platform]
                way = [(0.0, level), (side * 170, level), (side * 450, y), (side * 520, y)]
                shapes["route", route.id] = shapes["track", route.id] = way
    return shapes


def track_diagram(
    shapes: Shapes,
    line_names: Mapping[str, str],
    own: Sequence[Way],
    others: Sequence[Way],
    shared: Iterable[str],
) -> go.Figure:
    """`shared` are the components that the train's routes have in common with the others'."""
    platforms = {name: shape for (kind, name), shape in shapes.items() if kind == "platform"}
    shapes = _narrowed(shapes, platforms.values())
    height = min(max(42 * len(platforms) + 160, 300), 720)

    def path(kind: str, name: str, hover: str = "") -> list[Point]:
        return [(x, y, plain(hover)) for x, y in shapes.get((kind, name), ())]

    def of_kind(wanted: str) -> list[str]:
        return [name for kind, name in shapes if kind == wanted]

    switches = [name for name in of_kind("component") if name.startswith(("switch", "crossing"))]
    traces = [
        lines((path("track", name) for name in of_kind("track")), color=TRACK, width=1.3),
        lines((path("platform", n, f"Track {n}") for n in platforms), color=GREY, width=4),
        markers(
            (p for name in switches for p in path("component", name, name)), color=GREY, size=4
        ),
    ]
    for title, colour in dict(LEVELS.values()).items():
        if ways := [way for way in others if LEVELS[way.level][0] == title]:
            traces.append(lines((path(*way[:3]) for way in ways), title, color=colour, width=2.5))
    traces.append(lines((path(*way[:3]) for way in own), "This train", color=BLUE, width=4))
    if meetings := [point for name in shared for point in path("component", name, name)]:
        look = {"color": "white", "size": 8, "line": {"color": INK, "width": 1.5}}
        traces.append(markers(meetings, "Shared with them", **look))
    xs, ys = zip(*(point for shape in shapes.values() for point in shape), strict=True)
    ends = _line_ends(shapes, line_names)
    left, right = (
        max((len(name) for (x, _), name in ends.items() if x * side > 0), default=0) * LETTER_WIDTH
        for side in (-1, 1)
    )
    metres = (max(xs) - min(xs) + 1) / max(_WIDTH - left - right - 80, 400)  # of a pixel
    span = [min(xs) - (left + 40) * metres, max(xs) + (right + 40) * metres]
    labels = [
        *(_platform_label(n, name, shapes["platform", name]) for n, name in enumerate(platforms)),
        *_line_labels(ends, min(xs), max(xs), metres, (max(ys) - min(ys) + 8) / (height - 100)),
    ]
    x_axis = titled("Metres along the station", range=span, showgrid=False, zeroline=False)
    return figure(traces, height, x_axis, {"visible": False}, annotations=labels)


def _narrowed(shapes: Shapes, platforms: Collection[Shape]) -> Shapes:
    """Lines that lead far to one side are drawn in, so that the platforms keep their room."""
    across = [y for shape in platforms for _, y in shape] or [0]
    middle = median(across)
    half = min(max(abs(y - middle) for y in across), 4 * len(platforms)) + 10

    def near(y: float) -> float:
        beyond = max(abs(y - middle) - half, 0)
        return y - copysign(beyond - 5 * asinh(beyond / 5), y - middle)

    return {key: [(x, near(y)) for x, y in shape] for key, shape in shapes.items()}


def _line_ends(shapes: Shapes, names: Mapping[str, str]) -> dict[tuple[float, float], str]:
    """One track may be the open line to several neighbours."""
    found: dict[tuple[float, float], list[str]] = {}
    for line, neighbour in names.items():
        for point in shapes.get(("line", line), ())[:1]:
            found.setdefault(point, [f"{line.partition('/')[0]}:"]).append(neighbour)
    return {point: f"{line} {', '.join(far)}"[:48] for point, (line, *far) in found.items()}


def _platform_label(number: int, name: str, shape: Shape) -> dict[str, Any]:
    """Neighbours' labels are staggered, as their tracks may lie closer than a label is high."""
    xs, ys = zip(*sorted(shape), strict=True)
    x = xs[0] + (xs[-1] - xs[0]) * (0.3 + 0.2 * (number % 2))
    place = {"x": x, "y": np.interp(x, xs, ys), "showarrow": False}
    return place | {"text": f"<b>{plain(name)}</b>", "bgcolor": "white", "bordercolor": GREY}


def _line_labels(
    ends: dict[tuple[float, float], str], left: float, right: float, along: float, across: float
) -> Iterable[dict[str, Any]]:
    """In a column on each side, parted where they would overlap. A pixel is `along` by `across`."""
    for side, x in (-1, left - 25 * along), (1, right + 25 * along):
        points = sorted(
            (point for point in ends if (point[0] > 0) == (side > 0)), key=lambda p: p[1]
        )
        levels: list[float] = []
        for _, y in points:
            levels.append(max([y, *(level + _LABEL_HEIGHT * across for level in levels[-1:])]))
        pushed = (levels[-1] - points[-1][1]) / 2 if points else 0
        for point, level in zip(points, levels, strict=True):
            yield {
                "x": point[0],
                "y": point[1],
                "ax": x,
                "ay": level - pushed,
                "axref": "x",
                "ayref": "y",
                "text": plain(ends[point]),
                "xanchor": "left" if side > 0 else "right",
                "arrowcolor": "#E3E7EB",
                "arrowwidth": 1,
                "arrowhead": 0,
                "font": {"size": 12},
            }
