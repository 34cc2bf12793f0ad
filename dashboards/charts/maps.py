"""Maps of the network. They need no tiles, and so work offline."""

from collections.abc import Iterable, Sequence
from math import floor, log10
from typing import Any

import numpy as np
import plotly.graph_objects as go
import polars as pl

from dashboards.charts.figure import HALO, Point, Trace, figure, lines, markers, plain, texts
from dashboards.palette import BLUE, GOOD_TO_BAD_SCALE, GREY, INK, ORANGE, TRACK, VERMILION

_HEIGHT = 620
_NARROWEST = 680  # pixels; labels are spaced for a map this wide
_LETTER_WIDTH, _LINE_HEIGHT = 6.6, 20
_MOST_LABELS = 45
_OUTLYING_SHARE = 0.01
_WIDTHS = (1, 2, 3.5, 5, 7, 9, 12, 15)
_SIDES = {
    "top right": (1, 1),
    "bottom left": (-1, -1),
    "bottom right": (1, -1),
    "top left": (-1, 1),
}


class NetworkMap:
    """Layers over the stations, given in order of importance, and the sections between them."""

    def __init__(self, stations: pl.DataFrame, sections: Iterable[tuple[str, str]]) -> None:
        self._stations, self._sections = stations, list(sections)
        self._at = {name: (x, y) for name, x, y in stations["station_id", "x_km", "y_km"].rows()}
        self._names = dict(stations["station_id", "name"].rows())
        self._is_dense = stations.height > 100
        # A few far stations, such as those abroad, would shrink all the rest. Panning shows them.
        outlying = _OUTLYING_SHARE * self._is_dense
        points = stations["x_km", "y_km"].to_numpy()
        self._corner, far_corner = np.quantile(points, [outlying, 1 - outlying], axis=0)
        self._extent = (far_corner - self._corner).clip(min=1)

    def flows(self, loads: Sequence[tuple[str, str, float]]) -> go.Figure:
        """Each section as wide as its passengers, given as (one end, other end, passengers)."""
        # The very busiest get no wider, or a city tunnel would make hairlines of all others.
        most = np.quantile([passengers for *_, passengers in loads], 0.98) or 1
        by_width: dict[float, list[list[Point]]] = {}
        for one, other, passengers in loads:
            width = min(_WIDTHS, key=lambda width: abs(width - _WIDTHS[-1] * passengers / most))
            path = self._path(one, other, f"{passengers:,.0f} passengers, both ways")
            by_width.setdefault(width, []).append(path)
        layers = [lines(paths, color=BLUE, width=w) for w, paths in sorted(by_width.items())]
        key = [
            lines([[]], f"{float(f'{most * w / _WIDTHS[-1]:.2g}'):,.10g}", color=BLUE, width=w)
            for w in (2, 5)
        ]
        return self._figure([*layers, *key], legend_title="Passengers, both ways")

    def values(self, frame: pl.DataFrame, unit: str, good: float, bad: float) -> go.Figure:
        """Stations sized by `size` and coloured by `value`: blue at `good`, red at `bad`."""
        rows = frame.sort("size", descending=True)
        points = [
            self._point(station, f"{unit}: {value:,.2f}")
            for station, value in rows["station_id", "value"].rows()
        ]
        sizes = rows["size"].to_numpy()
        look = {
            "color": rows["value"].to_list(),
            "colorscale": GOOD_TO_BAD_SCALE,
            "reversescale": bool(good > bad),
            "cmin": min(good, bad),
            "cmax": max(good, bad),
            "colorbar": {"title": {"text": plain(unit), "side": "right"}, "thickness": 12},
            "size": (
                (4 if self._is_dense else 7) + 18 * np.sqrt(sizes / (sizes.max() or 1))
            ).tolist(),
            "line": {"color": GREY, "width": 0.5},
            "opacity": 0.95,
        }
        return self._figure([markers(points, **look)], dots=False)

    def works(self, closures: pl.DataFrame) -> go.Figure:
        """Closed and narrowed sections and stations, from rows of `closures`."""
        layers = []
        for name, colour, symbol, rows in (
            ("closed", VERMILION, "x", closures.filter(pl.col("open_tracks") == 0)),
            ("partly closed", ORANGE, "diamond", closures.filter(pl.col("open_tracks") > 0)),
        ):
            paths, points = [], []
            for row in rows.iter_rows(named=True):
                note = f"{row['possession_id']}: {row['open_tracks']} tracks stay open"
                if row["to_station_id"] is None:
                    points.append(self._point(row["station_id"], note))
                else:
                    paths.append(self._path(row["station_id"], row["to_station_id"], note))
            layers.append(lines(paths, f"Line {name}", color=colour, width=8))
            # A short section would be too small to see.
            layers.append(markers((middle for _, middle, _ in paths), color=colour, size=12))
            layers.append(markers(points, f"Station {name}", color=colour, symbol=symbol, size=15))
        return self._figure(layers, first=closures["station_id"].to_list())

    def _point(self, station: str, note: str = "") -> Point:
        x, y = self._at[station]
        return x, y, plain(self._names[station], note)

    def _path(self, one: str, other: str, note: str) -> list[Point]:
        """Plotly shows a hover only at a point, so the section gets one in its middle."""
        x, y = np.mean([self._at[one], self._at[other]], axis=0).tolist()
        hover = plain(f"{self._names[one]} ↔ {self._names[other]}", note)
        return [self._point(one), (x, y, hover), self._point(other)]

    def _figure(
        self,
        layers: list[Trace],
        *,
        dots: bool = True,
        first: Sequence[str] = (),
        legend_title: str = "",
    ) -> go.Figure:
        ends = ([(*self._at[one], ""), (*self._at[other], "")] for one, other in self._sections)
        labelled = self._labelled([*first, *self._at])
        ring: dict[str, Any] = {"color": "white", "line": {"color": INK, "width": 1}}
        dotted = labelled if self._is_dense else self._at
        stations = markers(map(self._point, dotted), size=6, **ring)
        names = texts(
            map(self._point, labelled), list(labelled.values()), size=12, shadow=HALO, color=INK
        )
        drawing = [lines(ends, color=TRACK, width=1.5), *[stations] * dots, *layers]
        traces = [*sorted(drawing, key=lambda trace: trace["mode"] == "markers"), names]
        margin = self._extent.max() * np.array([0.1, 0.06])
        x, y = np.transpose([self._corner - margin, self._corner + self._extent + margin]).tolist()
        drawn = figure(
            [*traces, *self._scale_bar()],
            _HEIGHT,
            {"visible": False, "range": x},
            {"visible": False, "range": y, "scaleanchor": "x"},
            dragmode="pan",
        )
        return drawn.update_layout(legend_title_text=legend_title, legend_itemclick=False)

    def _labelled(self, stations: Sequence[str]) -> dict[str, str]:
        """Where the names go: the important first, and none over another."""
        pixels_per_km = min(np.array([_NARROWEST, _HEIGHT - 90]) / self._extent)
        taken: list[tuple[float, float, float]] = []
        placed: dict[str, str] = {}
        for station in list(dict.fromkeys(stations))[:_MOST_LABELS]:
            x, y = np.multiply(self._at[station], pixels_per_km).tolist()
            half = len(self._names[station]) * _LETTER_WIDTH / 2 + 6
            for side, (right, up) in _SIDES.items():
                box = x + right * half, y + up * _LINE_HEIGHT / 2, half
                if all(
                    abs(box[0] - a) > half + width or abs(box[1] - b) > _LINE_HEIGHT
                    for a, b, width in taken
                ):
                    placed[station] = side
                    taken.append(box)
                    break
        return placed

    def _scale_bar(self) -> list[Trace]:
        west, south = self._corner.tolist()
        quarter = self._extent.max() / 4
        power = 10 ** floor(log10(quarter))
        km = max(step * power for step in (1, 2, 5) if step * power <= quarter)
        south -= self._extent.max() / 40
        text = (
            f"{km:g} km" if self._stations["located"].any() else "Schematic: no coordinates given"
        )
        bar = lines([[(west, south, ""), (west + km, south, "")]], color=GREY, width=2)
        return [bar, texts([(west, south, text)], "top right", color=GREY, size=12)]
