"""Maps of the network. They need no tiles, and so work offline."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import floor, log10
from typing import Any

import numpy as np
import plotly.graph_objects as go
import polars as pl

from dashboards.charts.figure import (
    Point,
    Trace,
    figure,
    lines,
    markers,
    plain,
    texts,
)
from dashboards.charts.map_layout import place_names, strokes
from dashboards.palette import BLUE, GREY, INK, ORANGE, SKY, TRACK, VERMILION

_HEIGHTS = 480, 760  # the least and the most; the network's shape decides
_NARROWEST = 680  # pixels; labels are spaced for a map this wide
_MOST_LABELS = 45
_WIDTHS = (1, 2, 3.5, 5, 7, 9, 12, 15)
_LOAD_BANDS = {
    0.5: ("to 50%", SKY, 2.5),
    1.0: ("to 100%", BLUE, 4),
    1.25: ("to 125%", ORANGE, 6),
    np.inf: ("more", VERMILION, 8),
}


class NetworkMap:
    """Layers over the stations, given in order of importance, and the sections between them."""

    def __init__(self, stations: pl.DataFrame, sections: Iterable[tuple[str, str]]) -> None:
        self._stations, self._sections = stations, list(sections)
        places = stations.select("station_id", pl.col("x_km", "y_km").round(3))
        self._at = {name: (x, y) for name, x, y in places.rows()}
        self._names = dict(stations["station_id", "name"].rows())
        self._is_dense = stations.height > 100
        points = stations["x_km", "y_km"].to_numpy()
        self._corner, far_corner = points.min(axis=0), points.max(axis=0)
        self._extent = (far_corner - self._corner).clip(min=1)
        self._height = round(np.clip(_NARROWEST * self._extent[1] / self._extent[0], *_HEIGHTS))
        self._outermost = stations["station_id"][[*points.argmin(0), *points.argmax(0)]].to_list()

    def flows(self, loads: Sequence[tuple[str, str, float]], unit: str = "passengers") -> go.Figure:
        """Each section as wide as its passengers, given as (one end, other end, passengers)."""
        # The very busiest get no wider, or a city tunnel would make hairlines of all others.
        most = np.quantile([passengers for *_, passengers in loads], 0.98) or 1
        by_width: dict[float, list[tuple[str, str]]] = {}
        paths = {}
        for one, other, passengers in loads:
            width = min(_WIDTHS, key=lambda width: abs(width - _WIDTHS[-1] * passengers / most))
            by_width.setdefault(width, []).append((one, other))
            paths[one, other] = self._path(one, other, f"{passengers:,.0f} {unit}, both ways")
            paths[other, one] = paths[one, other][::-1]

        def along(run: list[str]) -> list[Point]:
            return [self._point(run[0]), *(p for ends in pairwise(run) for p in paths[ends][1:])]

        layers = [
            lines(map(along, strokes(sections)), color=BLUE, width=width)
            for width, sections in sorted(by_width.items())
        ]
        key = [
            lines([[]], f"{float(f'{most * w / _WIDTHS[-1]:.2g}'):,.10g}", color=BLUE, width=w)
            for w in (2, 5)
        ]
        return self._figure([*layers, *key], legend_title=f"{unit.capitalize()}, both ways")

    def load_factors(self, fullest: Sequence[tuple[str, str, str, float, int]]) -> go.Figure:
        """Sections by their fullest train, given as (one end, other end, train, load, seats)."""
        paths: dict[float, list[list[Point]]] = {limit: [] for limit in _LOAD_BANDS}
        for one, other, train, load, seats in fullest:
            note = f"{train}: {load:,.0f} passengers on {seats:,} seats"
            band = min(limit for limit in _LOAD_BANDS if load <= limit * seats)
            paths[band].append(self._path(one, other, note))
        layers = [
            lines(paths[limit] or [[]], name, color=colour, width=width)
            for limit, (name, colour, width) in _LOAD_BANDS.items()
        ]
        return self._figure(layers, legend_title="Fullest train against its seats")

    def values(
        self, frame: pl.DataFrame, unit: str, scale: Sequence[str], low: float, high: float
    ) -> go.Figure:
        """Stations sized by `size`, and coloured by `value` on a scale from `low` to `high`."""
        rows = frame.sort("size", descending=True)
        points = [
            self._point(station, f"{unit}: {value:,.2f}")
            for station, value in rows["station_id", "value"].rows()
        ]
        shares = rows["size"].to_numpy() / (rows["size"].max() or 1)
        sizes = (4 if self._is_dense else 7) + 16 * np.sqrt(shares)
        title = {"text": plain(unit), "side": "right", "font": {"size": 13}}
        look = {
            "color": rows["value"].to_list(),
            "colorscale": scale,
            "cmin": low,
            "cmax": high,
            "colorbar": {"title": title, "thickness": 12, "len": 0.6, "outlinewidth": 0},
            "size": sizes.round(1).tolist(),
            "line": {"color": GREY, "width": 0.5},
            "opacity": 1,
        }
        return self._figure([markers(points, **look)], dots=False).update_layout(margin_r=100)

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
        (x, y), (far_x, far_y) = self._at[one], self._at[other]
        middle = round((x + far_x) / 2, 3), round((y + far_y) / 2, 3)
        hover = plain(f"{self._names[one]} ↔ {self._names[other]}", note)
        return [self._point(one), (*middle, hover), self._point(other)]

    def _figure(
        self,
        layers: list[Trace],
        *,
        dots: bool = True,
        first: Sequence[str] = (),
        legend_title: str = "",
    ) -> go.Figure:
        tracks = ([(*self._at[each], "") for each in run] for run in strokes(self._sections))
        labelled = self._labelled(first)
        ring: dict[str, Any] = {"color": "white", "line": {"color": INK, "width": 1}}
        dotted = labelled if self._is_dense else self._at
        stations = markers(map(self._point, dotted), size=6, **ring)
        names = texts(map(self._point, labelled), list(labelled.values()), size=12, color=INK)
        names |= {"mode": "markers+text", "marker": {"size": 6, "opacity": 0}}  # clear of the dots
        drawing = [lines(tracks, color=TRACK, width=1.5), *[stations] * dots, *layers]
        traces = [*sorted(drawing, key=lambda trace: trace["mode"] == "markers"), names]
        margin = self._extent.max() * np.array([0.1, 0.03])
        x, y = np.transpose([self._corner - margin, self._corner + self._extent + margin]).tolist()
        drawn = figure(
            [*traces, *self._scale_bar()],
            self._height,
            # Fixed ranges would be widened to keep the scale, and the map drawn a second time.
            {"visible": False, "autorangeoptions": {"include": x}},
            {"visible": False, "autorangeoptions": {"include": y}, "scaleanchor": "x"},
            dragmode="pan",
        )
        title = {"text": legend_title, "font": {"size": 13}}
        return drawn.update_layout(legend={"title": title, "itemclick": False})

    def _labelled(self, first: Sequence[str]) -> dict[str, str]:
        """These stations, then the main ones and the outermost, as far as their names fit."""
        wanted = dict.fromkeys([*first, *list(self._at)[:10], *self._outermost, *self._at])
        pixels_per_km = min(np.array([_NARROWEST, self._height - 90]) / self._extent)
        shown = ((station, *self._at[station]) for station in list(wanted)[:_MOST_LABELS])
        return place_names(
            (station, self._names[station], x * pixels_per_km, y * pixels_per_km)
            for station, x, y in shown
        )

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
