"""The geometry of a map: where the names go, and the sections as few strokes."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import networkx as nx

from dashboards.charts.figure import LETTER_WIDTH

_LINE_HEIGHT = 20
_SIDES = {
    "top right": (1, 1),
    "bottom left": (-1, -1),
    "bottom right": (1, -1),
    "top left": (-1, 1),
}


class _Box(NamedTuple):
    x: float
    y: float
    half_width: float
    half_height: float

    def meets(self, other: "_Box") -> bool:
        return (
            abs(self.x - other.x) < self.half_width + other.half_width
            and abs(self.y - other.y) < self.half_height + other.half_height
        )


def place_names(stations: Iterable[tuple[str, str, float, float]]) -> dict[str, str]:
    """The side of its dot for each (id, name, x, y in pixels) that has room. The first go first.

    Of the free sides a name takes the one that hides the fewest stations.
    """
    candidates = [(station, name, _Box(x, y, 4, 4)) for station, name, x, y in stations]
    dots: list[_Box] = []
    names: list[_Box] = []
    placed: dict[str, str] = {}
    for station, name, dot in candidates:
        free = {
            side: text
            for side, text in _round_about(dot, name)
            if not any(map(text.meets, [*dots, *names]))
        }
        if free and not any(map(dot.meets, dots)):
            hidden = {
                side: sum(text.meets(other) for _, _, other in candidates)
                for side, text in free.items()
            }
            placed[station] = min(hidden, key=hidden.__getitem__)
            dots.append(dot)
            names.append(free[placed[station]])
    return placed


def _round_about(dot: _Box, name: str) -> Iterator[tuple[str, _Box]]:
    half_width, half_height = len(name) * LETTER_WIDTH / 2 + 6, _LINE_HEIGHT / 2
    for side, (right, up) in _SIDES.items():
        x, y = dot.x + right * half_width, dot.y + up * half_height
        yield side, _Box(x, y, half_width, half_height)


def strokes(sections: Iterable[tuple[str, str]]) -> Iterator[list[str]]:
    """Runs of stations that cover each section once. Each stroke costs the browser an element."""
    stroke: list[str] = []
    for one, other in nx.edge_dfs(nx.Graph(list(sections))):
        if stroke and stroke[-1] != one:
            yield stroke
            stroke = []
        stroke += [other] if stroke else [one, other]
    if stroke:
        yield stroke
