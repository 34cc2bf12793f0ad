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
    """The side of its dot for each (id, name, x, y in pixels) that has room. The first go first."""
    dots: list[_Box] = []
    names: list[_Box] = []
    placed: dict[str, str] = {}
    for station, name, x, y in stations:
        dot, half = _Box(x, y, 4, 4), len(name) * LETTER_WIDTH / 2 + 6
        if any(map(dot.meets, dots)):
            continue
        for side, (right, up) in _SIDES.items():
            text = _Box(x + right * half, y + up * _LINE_HEIGHT / 2, half, _LINE_HEIGHT / 2)
            if not any(map(text.meets, [*dots, *names])):
                placed[station] = side
                dots.append(dot)
                names.append(text)
                break
    return placed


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
