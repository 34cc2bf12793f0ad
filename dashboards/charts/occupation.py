"""A station's occupation chart: platforms down, time across, and lines where a route is reused."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import plotly.graph_objects as go
import polars as pl

from dashboards.charts.figure import (
    Point,
    Trace,
    clock_axis,
    figure,
    lines,
    named_axis,
    plain,
    repeats,
    texts,
    titled,
)
from dashboards.palette import BLUE, GREEN, INK, ORANGE, PALE, PURPLE, SKY, VERMILION
from models.wording import clock

_ROW_HEIGHT = 38
_SHORTEST_BAR_S = 8
_LEVELS = {
    "safe": {"color": GREEN, "width": 1, "dash": "dot"},
    "close": {"color": ORANGE, "width": 1.5, "dash": "dash"},
    "tight": {"color": ORANGE, "width": 2.5},
    "conflict": {"color": VERMILION, "width": 4},
}


class Bar(NamedTuple):
    row: int
    begin_s: int
    end_s: int
    hover: str


class OccupationChart:
    """Without `period_s` the times are those of a day, and nothing wraps round."""

    def __init__(self, platforms: Sequence[str], period_s: int | None) -> None:
        self._platforms, self._period_s = platforms, period_s

    def figure(
        self,
        occupations: pl.DataFrame,
        movements: pl.DataFrame,
        reuses: pl.DataFrame,
        reuse_limits_s: tuple[int, int, int],
    ) -> go.Figure:
        stays = occupations.sort("begin_s").to_dicts()
        placed = [stay for stay in stays if stay["platform_id"] is not None]
        fictive = [stay for stay in stays if stay["platform_id"] is None]
        traces = [
            self._bars(self._stays(stays, "begin_s", "end_s"), "Platform taken", PALE, 0.4),
            self._bars(self._stays(placed), "Train at platform", BLUE, 0.4),
            self._bars(self._stays(fictive), "Train without platform", PURPLE, 0.4),
            self._bars(self._routes(movements), "On a route in or out", SKY, 0.18),
            *self._reuse_lines(reuses, reuse_limits_s),
            texts(self._train_names(stays), size=11, color=INK),
        ]
        names = [*self._platforms, "Fictive"]
        y = named_axis(names, range(len(names)), range=[len(names) - 0.5, -0.8])
        y |= titled("Platform", showgrid=True)
        x = clock_axis(0, self._period_s or 0)
        if self._period_s is None and stays:
            begin, end = stays[0]["begin_s"], max(stay["end_s"] for stay in stays)
            room = (end - begin) / 60  # for the names of the first and last trains
            x = clock_axis(max(begin - room, min(begin, 0)), end + room, "Time of day")
        return figure(traces, 110 + _ROW_HEIGHT * len(names), x, y, barmode="overlay")

    def _row(self, platform_id: str | None) -> int:
        known = platform_id in self._platforms
        return self._platforms.index(platform_id) if known else len(self._platforms)

    def _shifts(self, begin_s: int, end_s: int) -> Iterable[int]:
        return repeats(begin_s, end_s, self._period_s) if self._period_s else [0]

    def _stays(
        self, stays: list[dict[str, Any]], begin: str = "arrival_s", end: str = "departure_s"
    ) -> Iterable[Bar]:
        for stay in stays:
            times = f"{stay['kind']}, {clock(stay['arrival_s'])} to {clock(stay['departure_s'])}"
            hover = plain(stay["trains"], times, stay["reason"])
            yield Bar(self._row(stay["platform_id"]), stay[begin], stay[end], hover)

    def _routes(self, movements: pl.DataFrame) -> Iterable[Bar]:
        for move in movements.drop_nulls("route_id").iter_rows(named=True):
            hover = plain(move["train_id"], f"{move['direction']} by route {move['route_id']}")
            yield Bar(self._row(move["platform_id"]), move["begin_s"], move["end_s"], hover)

    def _bars(self, bars: Iterable[Bar], name: str, colour: str, thickness: float) -> Trace:
        drawn = [(bar, shift) for bar in bars for shift in self._shifts(bar.begin_s, bar.end_s)]
        return {
            "type": "bar",
            "orientation": "h",
            "y": [bar.row for bar, _ in drawn],
            "base": [bar.begin_s + shift for bar, shift in drawn],
            "x": [max(bar.end_s - bar.begin_s, _SHORTEST_BAR_S) for bar, _ in drawn],
            "hovertext": [bar.hover for bar, _ in drawn],
            "hoverinfo": "text",
            "width": thickness,
            "marker": {"color": colour, "line": {"width": 0}},
            "name": name,
            "showlegend": True,
        }

    def _reuse_lines(self, reuses: pl.DataFrame, limits_s: tuple[int, ...]) -> Iterable[Trace]:
        within = dict(zip(("tight", "close", "safe"), limits_s, strict=True))
        for level, look in _LEVELS.items():
            name = f"Reuse within {within[level] / 60:g} min" if level in within else "Conflict"
            paths = [path for r in reuses.filter(level=level).to_dicts() for path in self._reuse(r)]
            trace = lines(paths, name, **look)
            if level == "conflict":  # a short overlap would be too small to see
                trace |= {"mode": "lines+markers", "marker": {"symbol": "x", "size": 10}}
            yield trace

    def _reuse(self, reuse: dict[str, Any]) -> Iterable[list[Point]]:
        freed, gap = reuse["freed_s"], reuse["gap_s"]
        hover = plain(
            f"{reuse['first_train_id']}, then {reuse['second_train_id']}",
            f"{reuse['resource']}: {abs(gap)} s {'of overlap' if gap < 0 else 'apart'}",
        )
        first, second = (self._row(reuse[f"{which}_platform_id"]) for which in ("first", "second"))
        for shift in self._shifts(*sorted([freed, freed + gap])):
            yield [(freed + shift, first, hover), (freed + gap + shift, second, hover)]

    def _train_names(self, stays: list[dict[str, Any]]) -> Iterable[Point]:
        """Above each stay, unless the name before it on that platform is in the way."""
        span = self._period_s or max((s["end_s"] - stays[0]["begin_s"] for s in stays), default=0)
        letter_s = span / 180
        free_from: dict[int, float] = {}
        middles = [((stay["begin_s"] + stay["end_s"]) / 2, stay) for stay in stays]
        if self._period_s:
            middles = [(middle % self._period_s, stay) for middle, stay in middles]
        for middle, stay in sorted(middles, key=lambda item: item[0]):
            row, half = self._row(stay["platform_id"]), len(stay["trains"]) * letter_s / 2
            if self._period_s:
                middle = min(max(middle, half), self._period_s - half)
            if middle - half >= free_from.get(row, middle - half):
                free_from[row] = middle + half + letter_s
                yield middle, row - 0.42, plain(stay["trains"])
