"""Bar charts, line charts and the heat map."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import plotly.graph_objects as go
import polars as pl

from dashboards.charts.figure import Trace, figure, named_axis, plain, titled
from dashboards.palette import AMOUNT_SCALE, BLUE, SERIES, TIMETABLES, VERMILION
from dashboards.words import label

_LONGEST_NAME = 48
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
    return figure([bars], _height(len(names)), x, _names_axis(names))


def gains_and_losses(names: Sequence[str], saved: Sequence[float], unit: str) -> go.Figure:
    return ranking(names, saved, unit, [BLUE if value >= 0 else VERMILION for value in saved])


def stacked(names: Sequence[str], parts: Mapping[str, Sequence[float]], unit: str) -> go.Figure:
    """One bar a name, made of parts, with the total at its end."""
    totals = np.sum(list(parts.values()), axis=0)
    traces = [
        _bars([f"{name}: {part}" for name in names], values, unit)
        | {"name": plain(part), "marker": {"color": colour}, "textposition": "inside"}
        | {"text": [f"{v:.1f}" if v > 0.04 * totals.max() else "" for v in values]}
        | {"insidetextanchor": "middle", "textangle": 0}
        for (part, values), colour in zip(parts.items(), cycle(SERIES))
    ]
    sums = [
        {"x": total, "y": row, "text": f"<b>{total:.2f}</b>", "xanchor": "left", "showarrow": False}
        for row, total in enumerate(totals)
    ]
    x = titled(unit, range=[0, totals.max() * 1.1])
    height = 160 + 56 * len(names)
    return figure(traces, height, x, _names_axis(names), barmode="stack", annotations=sums)


def paired(frame: pl.DataFrame, name: str, value: str, unit: str) -> go.Figure:
    """For each name, a bar of each `timetable`."""
    names = frame[name].unique(maintain_order=True).to_list()
    traces = [
        _bars(rows[name].to_list(), rows[value].to_list(), unit)
        | look
        | {"y": [names.index(each) for each in rows[name]]}
        for rows, look in _by_timetable(frame)
    ]
    return figure(traces, _height(1.4 * len(names)), titled(unit), _names_axis(names))


def histogram(frame: pl.DataFrame, x: str, y: str) -> go.Figure:
    """Bins side by side for each `timetable`. The columns' names title the axes."""
    traces = [
        {"type": "bar", "x": rows[x].to_list(), "y": rows[y].to_list()}
        | {"hovertemplate": "%{x}: %{y:,.0f}"}
        | look
        for rows, look in _by_timetable(frame)
    ]
    return figure(traces, 320, titled(x), titled(y), bargap=0.15)


def trend(frame: pl.DataFrame, scenarios: Sequence[str], unit: str) -> go.Figure:
    """The `value` of each `timetable` over the scenarios."""
    traces = [
        {"type": "scatter", "mode": "lines+markers", "y": rows["value"].to_list()}
        | {"x": [scenarios.index(name) for name in rows["scenario"]], "hoverinfo": "text"}
        | {"hovertext": [plain(s, f"{v:,.2f}") for s, v in rows["scenario", "value"].rows()]}
        | look
        for rows, look in _by_timetable(frame)
    ]
    ticks = range(0, len(scenarios), -(-len(scenarios) // 8))
    x = named_axis([scenarios[tick] for tick in ticks], ticks, range=[-0.4, len(scenarios) - 0.6])
    # Left to itself the axis would blow up the smallest difference to the chart's height.
    low, high = min(frame["value"]), max(frame["value"])
    room = max((high - low) / 8, abs(high) / 200) or 1
    return figure(traces, 250, x, titled(unit, range=[low - room, high + room]))


def heat_map(names: Sequence[str], trips: np.ndarray) -> go.Figure:
    """Origins down, destinations across. Colour follows the root, or few cells would show."""
    ticks = [float(f"{trips.max() * share:.1g}") for share in (0, 0.04, 0.2, 0.5, 0.9)]
    cells = {
        "type": "heatmap",
        "z": np.sqrt(trips).tolist(),
        "hovertext": [
            [plain(f"{a} → {b}", f"{n:,.0f} trips") for b, n in zip(names, row, strict=True)]
            for a, row in zip(names, trips, strict=True)
        ],
        "hoverinfo": "text",
        "colorscale": AMOUNT_SCALE,
        "colorbar": {
            "title": {"text": "Trips"},
            "tickvals": np.sqrt(ticks),
            "ticktext": [f"{tick:,.10g}" for tick in ticks],
            "thickness": 12,
        },
        "xgap": 1,
        "ygap": 1,
    }
    x = titled("Destination") | named_axis(names, range(len(names)), tickangle=-50, showgrid=False)
    return figure([cells], 220 + 17 * len(names), x, titled("Origin") | _names_axis(names))


def _by_timetable(frame: pl.DataFrame) -> list[tuple[pl.DataFrame, Trace]]:
    return [
        (rows, {"name": label(timetable), "marker": {"color": colour}, "showlegend": True})
        for timetable, colour in TIMETABLES.items()
        if not (rows := frame.filter(timetable=timetable)).is_empty()
    ]


def _bars(names: Sequence[str], values: Sequence[float], unit: str) -> Trace:
    hover = [plain(name, f"{unit}: {v:,.2f}") for name, v in zip(names, values, strict=True)]
    bars = {"type": "bar", "orientation": "h", "x": list(values), "y": list(range(len(names)))}
    return bars | {"hovertext": hover, "hoverinfo": "text"}


def _names_axis(names: Sequence[str]) -> dict[str, object]:
    short = [n if len(n) <= _LONGEST_NAME else f"{n[: _LONGEST_NAME - 1]}…" for n in names]
    return named_axis(short, range(len(names)), range=[len(names) - 0.5, -0.5], showgrid=False)


def _height(bars: float) -> int:
    return round(90 + _BAR_HEIGHT * bars)
