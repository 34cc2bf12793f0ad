"""Stations on a grid, so that links are short and straight and keep their compass direction.

The start is the map with its stations spread evenly. Simulated annealing then moves one station at
a time, weighing all free cells near it at once. The random numbers are seeded, and no time enters
the cost, so two timetables of one network are drawn alike.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from pipelines.formats.printed.netgraph.content import Strokes, far_end, link

Cell = tuple[int, int]
"""Column and row. Rows count downwards."""

Points = np.ndarray[Any, np.dtype[np.complex128]]


@dataclass(frozen=True)
class PlacementParameters:
    """Costs are in cells of length of a link with one line."""

    bend: float = 1.6  # a link that is neither level nor upright
    compass: float = 2.0  # a link at right angles to its true direction
    corner: float = 0.4  # each line that turns a right angle within a box, and so enlarges it
    crossing: float = 5.0
    blocking: float = 6.0  # a station in the way of a link
    drift: float = 0.15  # a station's distance from where it started
    upright: float = 1.2  # a cell's height, as sheets are wider than high
    hottest: float = 2.5
    coldest: float = 0.1
    sweeps: int = 40
    moves: int = 3000  # in all; a small network gets several tries
    reach: int = 3  # cells by which a station may move


def place(strokes: Strokes, points: Mapping[str, tuple[float, float]]) -> dict[str, Cell]:
    """A cell for each station, given their true places east and north."""
    stations = sorted({station for ends in strokes for station in ends})
    grid = _Grid(stations, strokes, points, PlacementParameters())
    tries = max(1, min(6, grid.tuning.moves // (grid.tuning.sweeps * len(stations))))
    cells = min((grid.annealed(seed) for seed in range(tries)), key=grid.total_cost)
    columns, rows = (np.unique(axis, return_inverse=True)[1] for axis in (cells.real, cells.imag))
    return dict(zip(stations, zip(columns.tolist(), rows.tolist(), strict=True), strict=True))


class _Grid:
    """Cells are complex numbers here, which keeps the plane geometry short."""

    def __init__(
        self,
        stations: list[str],
        strokes: Strokes,
        points: Mapping[str, tuple[float, float]],
        tuning: PlacementParameters,
    ) -> None:
        self.tuning = tuning
        self.true = np.array([complex(points[at][0], -points[at][1]) for at in stations])
        self.ends = np.array([[stations.index(end) for end in ends] for ends in strokes])
        self.weights = np.array([len(lines) for lines in strokes.values()]) ** 0.35
        through = Counter(
            tuple(map(stations.index, (far_end(ends, here), here, after)))
            for ends, lines in strokes.items()
            for stroke in lines.values()
            for here, onward in stroke.onward.items()
            for after in sorted(onward)
            if far_end(ends, here) < after and link(here, after) in strokes
        )
        self.corners = np.array(list(through), int).reshape(-1, 3)
        self.corner_lines = np.array(list(through.values()))
        steps = np.arange(-tuning.reach, tuning.reach + 1)
        self.steps = (steps[:, None] + 1j * steps).ravel()
        self.start = self._spread_evenly()

    def annealed(self, seed: int) -> Points:
        chance, cells, tuning = np.random.default_rng(seed), self.start.copy(), self.tuning
        for heat in [*np.geomspace(tuning.hottest, tuning.coldest, tuning.sweeps), 0]:
            for station in chance.permutation(len(cells)):
                near = cells[station] + self.steps
                free = near[~(near[:, None] == np.delete(cells, station)).any(axis=1)]
                costs = self._costs(cells, station, free) - heat * chance.gumbel(size=len(free))
                cells[station] = free[costs.argmin()]
        return cells

    def total_cost(self, cells: Points) -> float:
        return sum(self._costs(cells, at, cells[[at]])[0] for at in range(len(cells)))

    def _spread_evenly(self) -> Points:
        side = int(np.ceil(1.5 * np.sqrt(len(self.true))))
        east, south = (
            axis.argsort(kind="stable").argsort() * side / len(axis) - side // 2
            for axis in (self.true.real, self.true.imag)
        )
        steps = np.arange(side) - side // 2
        cells = (steps[:, None] + 1j * steps).ravel()
        return cells[linear_sum_assignment(abs((east + 1j * south)[:, None] - cells) ** 2)[1]]

    def _costs(self, cells: Points, station: int, choices: Points) -> Any:
        """What depends on this station's cell, for each choice of it."""
        tuning, own = self.tuning, (self.ends == station).any(axis=1)
        neighbours = self.ends[own].sum(axis=1) - station
        here, there = choices[:, None], cells[neighbours]
        way, true_way = there - here, self.true[neighbours] - self.true[station]
        shape = (
            abs(way.real)
            + tuning.upright * abs(way.imag)
            + tuning.bend * (way.real * way.imag != 0)
            + tuning.compass * (1 - np.cos(np.angle(way * true_way.conj()))) * (true_way != 0)
        )
        radius = abs(way).max() + tuning.reach + 2  # nothing farther off is in the way
        close = abs(cells - cells[station]) <= radius
        close[station] = False
        one, other = cells[self.ends[~own & close[self.ends].any(axis=1)]].T
        start, end = here[:, :, None], there[:, None]
        crossings = _parts(start, end, one, other) & _parts(one, other, start, end)
        blocked = _lies_on(cells[close], start, end).sum(axis=(1, 2))
        blocked += _lies_on(here, one, other).sum(axis=1)
        involved = (self.corners == station).any(axis=1)
        corners = self.corners[involved]
        before, via, after = np.where(corners == station, start, cells[corners]).transpose(2, 0, 1)
        turns = 1 - np.cos(np.angle((after - via) / (via - before)))
        return (
            shape @ self.weights[own]
            + tuning.crossing * crossings.sum(axis=(1, 2))
            + tuning.blocking * blocked
            + tuning.corner * turns @ self.corner_lines[involved]
            + tuning.drift * abs(choices - self.start[station])
        )


def _parts(start: Points, end: Points, one: Points, other: Points) -> Any:
    """The line through start and end has the two points on different sides."""
    across = (end - start).conj()
    return ((one - start) * across).imag * ((other - start) * across).imag < 0


def _lies_on(point: Points, start: Points, end: Points) -> Any:
    share = (point - start) / (end - start)
    return (share.real > 1e-9) & (share.real < 1 - 1e-9) & (abs(share.imag * (end - start)) < 0.4)
