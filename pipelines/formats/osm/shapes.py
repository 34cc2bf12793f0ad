"""A station's tracks as a track diagram: straightened, in metres along and across the station.

The spine is a smoothed way through the middle platform. A place on the map becomes the distance
along the spine and the distance from it, so that a drawing can widen the one and not the other.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d

from pipelines.formats.osm.platforms import PlatformTrack
from pipelines.formats.osm.throats import TrackLine
from pipelines.formats.osm.tracks import TrackGraph

_SAMPLE_M, _SMOOTHING_M, _OVERHANG_M = 5, 25, 400
_TOLERANCE_M = 0.25


class Diagram:
    def __init__(
        self, graph: TrackGraph, tracks: list[PlatformTrack], lines: list[TrackLine]
    ) -> None:
        self.graph = graph
        routes = [route for line in lines for route in line.routes]
        # The platform nearest the middle that has routes to the most sides.
        sides = {t: {x.side for x in lines for r in x.routes if r.platform is t} for t in tracks}
        middle = min(
            {route.platform for route in routes},
            key=lambda t: (-len(sides[t]), abs(2 * tracks.index(t) - len(tracks)), tracks.index(t)),
        )
        reach_m = max(graph.length_m(route.nodes) for route in routes)
        left, right = (self._arm(middle, lines, side, reach_m) for side in (-1, 1))
        if not left:
            left = self._behind(right, reach_m)
        if not right:
            right = self._behind(left, reach_m)
        points = np.array([graph.points[node] for node in (*left[:0:-1], *right)])
        origin = graph.points[middle.anchor]
        self._scale = graph.metres(origin, origin + 1)
        self._spine = _smoothed(points * self._scale)
        self._tangents = np.gradient(self._spine)
        self._along = np.abs(self._tangents).cumsum()
        self._along -= self._along[np.abs(self._spine - origin * self._scale).argmin()]

    def places(self, nodes: Sequence[int]) -> np.ndarray:
        """Along as the real part, across as the imaginary one."""
        points = np.array([self.graph.points[node] for node in nodes]) * self._scale
        nearest = np.abs(points[:, None] - self._spine).argmin(axis=1)
        headings = np.exp(1j * np.angle(self._tangents[nearest]))
        return self._along[nearest] + (points - self._spine[nearest]) / headings

    def platform(self, track: PlatformTrack, usual_m: float) -> np.ndarray:
        """The track along the platform. One of unknown length is drawn up to its first switches."""
        half_m, arms = (track.length_m or usual_m) / 2, []
        for step in self.graph.steps_from(track.anchor):
            nodes = self.graph.straight_on(step, half_m)
            switches = [n for n, node in enumerate(nodes) if n and self.graph.is_junction(node)]
            arms.append(nodes if track.length_m or not switches else nodes[: switches[0] + 1])
        return self.places([*arms[0][::-1], *(arms[1][1:] if arms[1:] else ())])

    def _arm(
        self, track: PlatformTrack, lines: list[TrackLine], side: int, reach_m: float
    ) -> list[int]:
        """The platform's route to the middle line of this side, and on along that line."""
        served = [
            (line, route)
            for line in lines
            for route in line.routes
            if line.side == side and route.platform is track
        ]
        if not served:
            return []
        line, route = served[len(served) // 2]
        return [*route.nodes, *self.graph.straight_on(line.step, reach_m)[2:]]

    def _behind(self, arm: list[int], reach_m: float) -> list[int]:
        back = self.graph.onward((arm[1], arm[0]))
        return self.graph.straight_on(back[0], reach_m) if back else arm[:1]


def plain_tracks(graph: TrackGraph, lines: list[TrackLine]) -> Iterator[list[int]]:
    """Each piece of track that a route uses once, in runs from switch to switch."""
    drawn: set[frozenset[int]] = set()
    for route in (route for line in lines for route in line.routes):
        run: list[int] = []
        for start, end in pairwise(route.nodes):
            if frozenset((start, end)) not in drawn:
                drawn.add(frozenset((start, end)))
                run += [end] if run else [start, end]
            if run and (graph.is_junction(end) or run[-1] != end or end == route.nodes[-1]):
                yield run
                run = []


def points_text(places: np.ndarray) -> str:
    """As `track_shapes.points`, without the points that a straight line passes anyway."""
    return ", ".join(f"{place.real:.0f} {place.imag:.1f}" for place in _simplified(places))


def _simplified(places: np.ndarray) -> list[complex]:
    """Douglas and Peucker's method."""
    if len(places) < 3:
        return list(places)
    heading = np.exp(1j * np.angle(places[-1] - places[0]))
    offsets = np.abs(((places - places[0]) / heading).imag)
    if offsets[worst := int(offsets.argmax())] <= _TOLERANCE_M:
        return [places[0], places[-1]]
    return _simplified(places[: worst + 1])[:-1] + _simplified(places[worst:])


def _smoothed(points: np.ndarray) -> np.ndarray:
    """Evenly spaced, and continued straight at both ends."""
    overhangs = _OVERHANG_M * np.exp(1j * np.angle(points[[0, -1]] - points[[1, -2]]))
    points = np.array([points[0] + overhangs[0], *points, points[-1] + overhangs[1]])
    along = np.append(0, np.abs(np.diff(points)).cumsum())
    even = np.interp(np.arange(0, along[-1], _SAMPLE_M), along, points)
    return gaussian_filter1d(even, _SMOOTHING_M / _SAMPLE_M, mode="nearest")
