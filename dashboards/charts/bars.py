"""Bar charts."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import plotly.graph_objects as go
import polars as pl

from dashboards.charts.figure import Trace, by_timetable, figure, plain, row_axis, titled
from dashboards.palette import BLUE, SERIES, VERMILION

_BAR_HEIGHT = 26


def ranking(
    names: Sequence[str], values: Sequence[float], unit: str, colour: str | list[str] = BLUE
) -> go.Figure:
    """One bar a name, from the top down, with its value at the end."""
    digits = 0 if max(map(abs, values), default=0) >= 100 else 2
    text = [f"{value:,.{0 if isinstance(value, int) else digits}f}" for value in values]
    bars = _bars(names, values, unit) | {"marker": {"color": colour}, "text": text}
    bars |= {"textposition": "outside", "cliponaxis": False, "constraintext": "none"}
    low, high = min(0, *values), max(0, *values)
    room = (high - low or 1) * 0.19
    x = titled(unit, range=[low - room * (low < 0), high + room])
    return figure([bars], _height(len(names)), x, row_axis(names))


def gains_and_losses(names: Sequence[str], saved: Sequence[float], unit: str) -> go.Figure:
    return ranking(names, saved, unit, [BLUE if value >= 0 else VERMILION for value in saved])


def stacked(names: Sequence[str], parts: Mapping[str, Sequence[float]], unit: str) -> go.Figure:
    """One bar a name, made of parts, with the total at its end."""
    totals = np.sum(list(parts.values()), axis=0)
    traces = [
        _bars([f"{name}: {part}" for name in names], values, unit)
        | {"name": plain(part), "showlegend": True, "marker": {"color": colour}}
        | {"text": [f"{v:.1f}" if v > 0.04 * totals.max() else "" for v in values]}
        | {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0}
        for (part, values), colour in zip(parts.items(), cycle(SERIES))
    ]
    sums = [
        {"x": total, "y": row, "text": f"<b>{total:.2f}</b>", "xanchor": "left", "showarrow": False}
        for row, total in enumerate(totals)
    ]
    x = titled(unit, range=[0, totals.max() * 1.1])
    height = 160 + 56 * len(names)
    drawn = figure(traces, height, x, row_axis(names), barmode="stack", annotations=sums)
    return drawn.update_layout(margin_t=64)  # the legend takes two lines


def paired(frame: pl.DataFrame, name: str, value: str, unit: str) -> go.Figure:
    """For each name, a bar of each `timetable`."""
    names = frame[name].unique(maintain_order=True).to_list()
    traces = [
        _bars(rows[name].to_list(), rows[value].to_list(), unit)
        | look
        | {"y": [names.index(each) for each in rows[name]]}
        for rows, look in by_timetable(frame)
    ]
    return figure(traces, _height(1.4 * len(names)), titled(unit), row_axis(names))


def histogram(frame: pl.DataFrame, x: str, y: str) -> go.Figure:
    """Bins side by side for each `timetable`. The columns' names title the axes."""
    traces = [
        {"type": "bar", "x": rows[x].to_list(), "y": rows[y].to_list()}
        | {"hovertemplate": "%{x}: %{y:,.0f}"}
        | look
        for rows, look in by_timetable(frame)
    ]
    return figure(traces, 320, titled(x), titled(y), bargap=0.15)


def _bars(names: Sequence[str], values: Sequence[float], unit: str) -> Trace:
    hover = [plain(name, f"{unit}: {v:,.2f}") for name, v in zip(names, values, strict=True)]
    bars = {"type": "bar", "orientation": "h", "x": list(values), "y": list(range(len(names)))}
    return bars | {"hovertext": hover, "hoverinfo": "text"}


def _height(bars: float) -> int:
    return round(90 + _BAR_HEIGHT * bars)
