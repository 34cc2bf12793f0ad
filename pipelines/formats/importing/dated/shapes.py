"""What the drawn way of a trip says of the stations that a train passes."""

from collections.abc import Callable, Collection
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
import polars as pl

from models.arrays import Floats
from models.network.geography import even_points, station_points
from pipelines.formats.importing.dated.source import Rows, ShapePoint, frame_of
from pipelines.formats.importing.runs import Run

BESIDE_KM = 0.2
_SAMPLE_KM = 0.05
_POINTS_PER_CALL = 5
"""A shape with fewer points just joins the stops with straight lines."""


class Shapes:
    """Shapes are large, so they are read only if there is something to ask."""

    def __init__(
        self,
        read: Callable[[Collection[str]], Rows[ShapePoint]],
        runs: list[Run],
        stations: pl.DataFrame,
    ) -> None:
        self._read, self._places = read, station_points(stations)
        self._runs = {
            frozenset(hop): run for run in runs if run.shape_id for hop in pairwise(run.stations)
        }
        self._line = cache(self._read_line)

    def avoid(self, path: list[str]) -> bool:
        """Whether the train that runs from one end to the other misses a station in between."""
        run = self._runs.get(frozenset((path[0], path[-1])))
        if run is None or not self._places.keys() >= set(path):
            return False
        line = self._line(run.shape_id, len(run.visits) * _POINTS_PER_CALL)
        away = [np.linalg.norm(line - self._places[s], axis=1).min(initial=np.inf) for s in path]
        return bool(max(away[0], away[-1]) <= BESIDE_KM < max(away))

    def _read_line(self, shape_id: str, least_points: int) -> Floats:
        points = self._points.filter(shape_id=shape_id).sort("sequence")
        if points.height < least_points:
            return np.empty((0, 3))
        return even_points(points["longitude", "latitude"].to_numpy(), _SAMPLE_KM)[0]

    @cached_property
    def _points(self) -> pl.DataFrame:
        used = {run.shape_id for run in self._runs.values() if run.shape_id}
        return frame_of(ShapePoint, self._read(used))
