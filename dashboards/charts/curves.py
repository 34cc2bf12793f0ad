"""Curves: a KPI over the seasons, the search over time, and a running total."""

from collections.abc import Sequence

import plotly.graph_objects as go
import polars as pl

from dashboards.charts.figure import by_timetable, figure, lines, markers, named_axis, plain, titled
from dashboards.palette import BLUE, GREY, SKY, VERMILION
from dashboards.words import label


def trend(frame: pl.DataFrame, scenarios: Sequence[str], unit: str) -> go.Figure:
    """The `value` of each `timetable` over the scenarios."""
    traces = [
        {"type": "scatter", "mode": "lines+markers", "y": rows["value"].to_list()}
        | {"x": [scenarios.index(name) for name in rows["scenario"]], "hoverinfo": "text"}
        | {"hovertext": [plain(s, f"{v:,.2f}") for s, v in rows["scenario", "value"].rows()]}
        | look
        for rows, look in by_timetable(frame)
    ]
    ticks = range(0, len(scenarios), -(-len(scenarios) // 8))
    x = named_axis([scenarios[tick] for tick in ticks], ticks, range=[-0.4, len(scenarios) - 0.6])
    # Left to itself the axis would blow up the smallest difference to the chart's height.
    low, high = min(frame["value"]), max(frame["value"])
    room = max((high - low) / 8, abs(high) / 200) or 1
    top = min(high + room, 100 + room / 10) if unit.startswith("%") else high + room
    drawn = figure(traces, 290, x, titled(unit, range=[low - room, top]))
    # Slanted the other way, the last name would cross the edge, and Plotly would drop it.
    return drawn.update_layout(xaxis_tickangle=-30 * (len(ticks) > 2), margin_b=80)


def search_progress(steps: pl.DataFrame, published: float | None) -> go.Figure:
    def tried(valid: bool) -> list[tuple[float, float, str]]:
        rows = steps.filter(valid=valid).select("elapsed_s", "minutes_per_passenger", "method")
        return [(x, y, plain(label(method), f"{y:.3f} minutes")) for x, y, method in rows.rows()]

    best = steps.select("elapsed_s", "best_minutes_per_passenger").drop_nulls().rows()
    traces = [
        lines([[(x, y, "") for x, y in best]], "Best so far", color=BLUE, width=2.5, shape="hv"),
        markers(tried(True), "Keeps every rule", color=SKY, size=7),
        markers(tried(False), "Breaks a rule", color=VERMILION, size=7, symbol="x"),
    ]
    if published is not None:
        level = [(x, published, "") for x in (0, max(steps["elapsed_s"]))]
        traces.append(lines([level], "Published", color=GREY, dash="dash"))
    return figure(traces, 340, titled("Search time (s)"), titled("Minutes per passenger"))


def cumulative(frame: pl.DataFrame) -> go.Figure:
    """The second column against the first. Their names title the axes."""
    curve = lines([[(x, y, f"{x}: {y:.1f}") for x, y in frame.rows()]], color=BLUE, width=2.5)
    return figure([curve], 320, *map(titled, frame.columns))
