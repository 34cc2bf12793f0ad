"""The look that all charts share. Plotly reads tags in its text, so all text passes `plain`."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import plotly.graph_objects as go

from dashboards.palette import FAINT, INK, PALE
from models.wording import clock

Trace = dict[str, Any]
Point = tuple[Any, Any, str]  # x, y, and what hovering shows

HALO = "0 0 2px white, 0 0 2px white, 0 0 3px white, 0 0 4px white"

_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180)
_MOST_TICKS = 14


def plain(*lines: object) -> str:
    return "<br>".join(escape(str(line), quote=False) for line in lines if line)


def figure(
    traces: Iterable[Trace], height: int, x: dict[str, Any], y: dict[str, Any], **layout: Any
) -> go.Figure:
    axis = {"gridcolor": FAINT, "zerolinecolor": PALE, "automargin": True, "ticklabelstandoff": 5}
    look = {
        "template": {"layout": {"xaxis": axis, "yaxis": axis}},
        "height": height,
        "font": {"family": "Source Sans, sans-serif", "size": 13, "color": INK},
        "margin": {"l": 10, "r": 20, "t": 30, "b": 10},
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.01, "traceorder": "normal"},
        "hoverlabel": {"bgcolor": "white", "bordercolor": PALE, "font": {"color": INK}},
        "hovermode": "closest",
        "xaxis": x,
        "yaxis": y,
    }
    return go.Figure(list(traces), look | layout)


def titled(text: str, **axis: Any) -> dict[str, Any]:
    return {"title": {"text": plain(text), "standoff": 10}} | axis


def named_axis(names: Iterable[object], at: Iterable[float], **axis: Any) -> dict[str, Any]:
    """Names at numeric positions: as categories, Plotly would merge equal ones and parse dates."""
    return {"tickvals": list(at), "ticktext": [*map(plain, names)], "zeroline": False} | axis


def clock_axis(start_s: float, end_s: float, title: str = "Time in the period") -> dict[str, Any]:
    steps = (60 * step for step in _TICK_MINUTES if end_s - start_s <= 60 * step * _MOST_TICKS)
    step = next(steps, 60 * _TICK_MINUTES[-1])
    ticks = range(int(start_s // step * step), int(end_s) + 1, step)
    return titled(f"{title} (hh:mm)", range=[start_s, end_s]) | named_axis(map(clock, ticks), ticks)


def repeats(begin_s: int, end_s: int, period_s: int) -> range:
    """The shifts by whole periods that bring some of this time into the first period."""
    return range(-(end_s // period_s) * period_s, period_s - begin_s, period_s)


def lines(paths: Iterable[Sequence[Point]], name: str | None = None, **line: Any) -> Trace:
    """Many lines of one look as a single trace, which draws far faster than one trace each."""
    points = [point for path in paths for point in (*path, (None, None, ""))]
    return _scatter(points, name) | {"mode": "lines", "line": line}


def markers(points: Iterable[Point], name: str | None = None, **marker: Any) -> Trace:
    return _scatter(list(points), name) | {"mode": "markers", "marker": marker}


def texts(points: Iterable[Point], position: Any = "middle center", **font: Any) -> Trace:
    trace = _scatter(list(points), None)
    look = {"mode": "markers+text", "textposition": position, "textfont": font, "hoverinfo": "skip"}
    look["marker"] = {"size": 9, "opacity": 0}  # keeps text beside a point clear of its dot
    return trace | look | {"text": trace["hovertext"], "hovertext": None}


def _scatter(points: Sequence[Point], name: str | None) -> Trace:
    x, y, hover = zip(*points, strict=True) if points else ((), (), ())
    return {
        "type": "scatter",
        "x": x,
        "y": y,
        "hovertext": hover,
        "hoverinfo": "text" if any(hover) else "skip",
        "name": plain(name),
        "showlegend": bool(name),
    }
