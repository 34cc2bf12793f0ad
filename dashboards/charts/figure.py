"""The look that all charts share. Plotly reads tags in its text, so all text passes `plain`."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import plotly.graph_objects as go
import polars as pl

from dashboards.palette import FAINT, INK, PALE, TIMETABLES
from dashboards.words import label
from models.wording import clock

Trace = dict[str, Any]
Point = tuple[Any, Any, str]  # x, y, and what hovering shows

LETTER_WIDTH = 6.6  # pixels, on the generous side

_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180)
_MOST_TICKS = 14
_LONGEST_NAME = 48


def plain(*lines: object) -> str:
    return "<br>".join(escape(str(line), quote=False) for line in lines if line)


def figure(
    traces: Iterable[Trace], height: int, x: dict[str, Any], y: dict[str, Any], **layout: Any
) -> go.Figure:
    traces = list(traces)
    axis = {"gridcolor": FAINT, "zerolinecolor": PALE, "automargin": True, "ticklabelstandoff": 5}
    look = {
        "template": {"layout": {"xaxis": axis, "yaxis": axis}},
        "height": height,
        "font": {"family": "Source Sans, sans-serif", "size": 13, "color": INK},
        "margin": _margins(x, y, any(trace.get("showlegend") for trace in traces)),
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1, "traceorder": "normal"},
        "hoverlabel": {"bgcolor": "white", "bordercolor": PALE, "font": {"color": INK}},
        "hovermode": "closest",
        # Streamlit hands Plotly a copy of each new figure. Without this, Plotly draws that again.
        "datarevision": 1,
        "xaxis": x,
        "yaxis": y,
    }
    return go.Figure(traces, look | layout)


def titled(text: str, **axis: Any) -> dict[str, Any]:
    return {"title": {"text": plain(text), "standoff": 10, "font": {"size": 13}}} | axis


def named_axis(names: Iterable[object], at: Iterable[float], **axis: Any) -> dict[str, Any]:
    """Names at numeric positions: as categories, Plotly would merge equal ones and parse dates."""
    return {"tickvals": list(at), "ticktext": [*map(plain, names)], "zeroline": False} | axis


def row_axis(names: Sequence[str]) -> dict[str, Any]:
    """One name a row, from the top down."""
    short = [n if len(n) <= _LONGEST_NAME else f"{n[: _LONGEST_NAME - 1]}…" for n in names]
    return named_axis(short, range(len(names)), range=[len(names) - 0.5, -0.5], showgrid=False)


def clock_axis(start_s: float, end_s: float, title: str = "Time in the period") -> dict[str, Any]:
    steps = (60 * step for step in _TICK_MINUTES if end_s - start_s <= 60 * step * _MOST_TICKS)
    step = next(steps, 60 * _TICK_MINUTES[-1])
    ticks = range(int(start_s // step * step), int(end_s) + 1, step)
    axis = titled(f"{title} (hh:mm)", range=[start_s, end_s], showgrid=True)
    return axis | named_axis(map(clock, ticks), ticks)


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
    look = {"mode": "text", "textposition": position, "textfont": font, "hoverinfo": "skip"}
    return trace | look | {"text": trace["hovertext"], "hovertext": None}


def by_timetable(frame: pl.DataFrame) -> list[tuple[pl.DataFrame, Trace]]:
    """The rows of each `timetable`, with its name and colour."""
    return [
        (rows, {"name": label(timetable), "marker": {"color": colour}, "showlegend": True})
        for timetable, colour in TIMETABLES.items()
        if not (rows := frame.filter(timetable=timetable)).is_empty()
    ]


def _margins(x: dict[str, Any], y: dict[str, Any], has_legend: bool) -> dict[str, int]:
    """Room enough at once: Plotly draws all again each time that it has to widen a margin."""
    letters = max(map(len, y.get("ticktext", ())), default=6)
    left = round(letters * LETTER_WIDTH) + 20 + 24 * ("title" in y)
    return {
        "l": left if y.get("visible", True) else 0,
        "r": 30,
        "t": 42 if has_legend else 24,
        "b": 58 if x.get("visible", True) else 0,
    }


def _scatter(points: Sequence[Point], name: str | None) -> Trace:
    x, y, hover = zip(*points, strict=True) if points else ((), (), ())
    return {
        "type": "scatter",
        "x": x,
        "y": y,
        "hovertext": hover if any(hover) else None,
        "hoverinfo": "text" if any(hover) else "skip",
        "name": plain(name),
        "showlegend": bool(name),
    }
