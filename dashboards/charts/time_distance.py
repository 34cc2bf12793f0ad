"""The time-distance diagram: one period across, a corridor down."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import plotly.graph_objects as go
import polars as pl

from dashboards.charts.figure import (
    Point,
    Trace,
    clock_axis,
    figure,
    lines,
    markers,
    named_axis,
    plain,
    repeats,
    texts,
    titled,
)
from models.network.corridors import calls_along
from models.wording import clock

_HEIGHT = 600
_LABEL_HEIGHT, _LABEL_WIDTH = 0.03, 0.05  # as shares of the diagram
_HEIGHT_PER_RIDE, _BUSIEST_HEIGHT = 0.006, 0.1  # likewise


class Layer(NamedTuple):
    """Trains of one look. `calls` has the columns of timetable.csv."""

    name: str
    calls: pl.DataFrame
    colour: str
    width: float = 1.6
    dash: str = "solid"
    labelled: bool = False


def with_room_for_trains(corridor: pl.DataFrame, calls: pl.DataFrame) -> pl.DataFrame:
    """The corridor with `drawn_km`, in which a short section is stretched if it is busy.

    Drawn to scale, the many trains through a city would share a few pixels.
    """
    far_end = pl.max_horizontal("position", pl.col("position").shift())
    rides = calls_along(calls, corridor).select(
        pl.when(~pl.col("stretch").is_first_distinct()).then(far_end).alias("position")
    )
    count, km = pl.col("count").fill_null(0), pl.col("distance_km").diff().fill_null(0)
    beyond_usual = count - ((count * km).sum() / km.sum()).fill_nan(0)
    least = (beyond_usual * _HEIGHT_PER_RIDE).clip(0, _BUSIEST_HEIGHT) * km.sum()
    return (
        corridor.join(rides["position"].value_counts(), on="position", how="left")
        .sort("position")
        .with_columns(drawn_km=pl.max_horizontal(km, least).cum_sum())
        .drop("count")
    )


class Diagram:
    """`corridor` has each station's `position`, `distance_km`, `drawn_km`, `name` and `importance`.

    Direction 1 keeps only the trains that run down the diagram, and -1 those that run up.
    """

    def __init__(self, corridor: pl.DataFrame, period_s: int, direction: int = 0) -> None:
        self._corridor, self._period_s, self._direction = corridor, period_s, direction
        self._km = dict(corridor["station_id", "drawn_km"].rows())
        self._length = max(self._km.values()) or 1
        self._traces: list[Trace] = []
        self._labels: list[Point] = []
        self._bands: list[dict[str, object]] = []

    def add_trains(self, layer: Layer) -> None:
        along = calls_along(layer.calls, self._corridor)
        heading = pl.col("position").diff().sum().over("stretch")
        stretches = along.filter(heading * self._direction >= 0).partition_by("stretch")
        runs = [(rows["train_id"][0], path) for rows in stretches for path in self._paths(rows)]
        look = {"color": layer.colour, "width": layer.width, "dash": layer.dash}
        self._traces.append(lines((path for _, path in runs), layer.name, **look))
        if layer.labelled:
            for train_id, path in runs:
                self._label(train_id, path)

    def add_violations(self, violations: pl.DataFrame, name: str, colour: str) -> None:
        points = [
            (row["time_s"] % self._period_s, self._km[row["station_id"]], plain(row["message"]))
            for row in self.within(violations).drop_nulls("time_s").iter_rows(named=True)
        ]
        look = {"symbol": "x", "size": 11, "line": {"color": "white", "width": 1}}
        self._traces.append(markers(points, name, color=colour, **look))

    def add_turns(self, calls: pl.DataFrame, colour: str) -> None:
        """Mark the calls at which a shortened run ends or starts."""
        points = [
            (time % self._period_s, self._km[station], plain(train, f"turns short, {clock(time)}"))
            for train, station, time in calls.select(
                "train_id", "station_id", pl.coalesce("arrival_s", "departure_s")
            ).rows()
            if station in self._km
        ]
        self._traces.append(markers(points, "Short turn", color=colour, size=9))

    def add_closures(self, closures: pl.DataFrame, name: str, colour: str) -> None:
        rows = self.within(closures)
        thickness = self._length / 200
        for one, other in rows["station_id", "to_station_id"].rows():
            near, far = sorted([self._km[one], self._km[other or one]])
            band = {"x0": 0, "x1": self._period_s, "y0": near - thickness, "y1": far + thickness}
            look = {"fillcolor": colour, "opacity": 0.16, "line": {"width": 0}, "layer": "below"}
            first = all(band["name"] != name for band in self._bands)
            self._bands.append(band | look | {"type": "rect", "name": name, "showlegend": first})

    def within(self, places: pl.DataFrame) -> pl.DataFrame:
        """The rows whose station, or both ends of whose section, lie on the corridor."""
        ends = pl.col("station_id", "to_station_id").fill_null(pl.col("station_id"))
        return places.filter(pl.all_horizontal(ends.is_in(list(self._km))))

    def figure(self) -> go.Figure:
        shown = list(self._named_stations())
        stretched = (self._corridor["drawn_km"] - self._corridor["distance_km"] > 1e-6).any()
        title = "Distance along the corridor (km)" + "; busy sections stretched" * stretched
        y = titled(title, range=[self._length * 1.02, -self._length * 0.02])
        y |= named_axis((name for name, _ in shown), (km for _, km in shown))
        traces = [*self._traces, texts(self._labels, size=11)]
        return figure(traces, _HEIGHT, clock_axis(0, self._period_s), y, shapes=self._bands)

    def _paths(self, stretch: pl.DataFrame) -> Iterator[list[Point]]:
        """The run, once for each period that it takes to pass through."""
        events = [
            (
                time,
                call["drawn_km"],
                plain(call["train_id"], call["name"], f"{verb} {clock(time)}"),
            )
            for call in stretch.iter_rows(named=True)
            for verb, time in (("arrives", call["arrival_s"]), ("leaves", call["departure_s"]))
            if time is not None
        ]
        for shift in repeats(events[0][0], events[-1][0], self._period_s):
            yield [(time + shift, km, hover) for time, km, hover in events]

    def _label(self, train_id: str, path: Sequence[Point]) -> None:
        """Put the train's name on its longest ride that has room for it, if any has."""
        for (start, near, _), (end, far, _) in sorted(
            pairwise(path), key=lambda ride: -abs(ride[1][1] - ride[0][1])
        ):
            for share in 0.3, 0.7, 0.5, 0.15, 0.85:
                time, km = start + share * (end - start), near + share * (far - near)
                if abs(far - near) > _LABEL_HEIGHT * self._length and self._has_room(time, km):
                    self._labels.append((time, km, plain(train_id)))
                    return

    def _has_room(self, time: float, km: float) -> bool:
        width, height = _LABEL_WIDTH * self._period_s, _LABEL_HEIGHT * self._length
        return width / 2 < time < self._period_s - width / 2 and all(
            abs(time - x) > width or abs(km - y) > height for x, y, _ in self._labels
        )

    def _named_stations(self) -> Iterable[tuple[str, float]]:
        """Both ends, then the most important stations whose names have room."""
        is_end = pl.col("position").is_in([0, self._corridor.height - 1])
        ranked = self._corridor.sort(is_end, "importance", descending=True)
        shown: list[tuple[str, float]] = []
        for name, distance_km, km in ranked["name", "distance_km", "drawn_km"].rows():
            if all(abs(km - other) >= _LABEL_HEIGHT * self._length for _, other in shown):
                shown.append((f"{name} · {distance_km:.0f}", km))
        return shown
