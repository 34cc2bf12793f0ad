"""Curves: the search over time, and a running total."""

import plotly.graph_objects as go
import polars as pl

from dashboards.charts.figure import figure, lines, markers, plain, titled
from dashboards.palette import BLUE, GREY, SKY, VERMILION
from dashboards.words import label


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
