"""Curves: figures over the seasons, the search over time, lateness, and a running total."""

from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go
import polars as pl

from dashboards.charts.figure import (
    Trace,
    by_timetable,
    figure,
    lines,
    markers,
    named_axis,
    plain,
    titled,
)
from dashboards.palette import BLUE, GREY, ORANGE, SKY, VERMILION
from dashboards.words import label
from models.verdict import Estimate

_WEATHER_COLOURS = {"calm": SKY, "ordinary": BLUE, "rough": ORANGE}


def trend(frame: pl.DataFrame, scenarios: Sequence[str], unit: str) -> go.Figure:
    """The `value` of each `timetable` over the scenarios."""
    traces = [
        {"type": "scatter", "mode": "lines+markers", "y": rows["value"].to_list()}
        | {"x": [scenarios.index(name) for name in rows["scenario"]], "hoverinfo": "text"}
        | {"hovertext": [plain(s, f"{v:,.2f}") for s, v in rows["scenario", "value"].rows()]}
        | look
        for rows, look in by_timetable(frame)
    ]
    # Left to itself the axis would blow up the smallest difference to the chart's height.
    low, high = min(frame["value"]), max(frame["value"])
    room = max((high - low) / 8, abs(high) / 200) or 1
    top = min(high + room, 100 + room / 10) if unit.startswith("%") else high + room
    y = titled(unit, range=[low - room, top])
    if high - low < 5 and (frame["value"] % 1 == 0).all() and not unit.startswith("%"):  # counts
        y |= {"range": [low - 1.5, high + 1.5], "dtick": 1}
    return _over_scenarios(traces, scenarios, y)


def gain_trend(gains: Mapping[str, Mapping[str, Estimate | None]]) -> go.Figure:
    """The realised gain with its interval, given by scenario and then by weather."""
    traces = []
    for weather, colour in _WEATHER_COLOURS.items():
        known = [(x, s, gain) for x, (s, own) in enumerate(gains.items()) if (gain := own[weather])]
        points = [(x, gain.value, plain(s, gain.as_percent())) for x, s, gain in known]
        errors = {"array": [gain.margin or 0 for *_, gain in known], "color": colour, "width": 3}
        trace = markers(points, label(weather), color=colour)
        traces += [trace | {"mode": "lines+markers", "error_y": errors}] * bool(known)
    return _over_scenarios(traces, list(gains), titled("% of the minutes", rangemode="tozero"))


def _over_scenarios(traces: list[Trace], scenarios: Sequence[str], y: dict[str, Any]) -> go.Figure:
    ticks = range(0, len(scenarios), -(-len(scenarios) // 8))
    x = named_axis([scenarios[tick] for tick in ticks], ticks, range=[-0.4, len(scenarios) - 0.6])
    # Slanted the other way, the last name would cross the edge, and Plotly would drop it.
    slant = -30 * (len(ticks) > 2)
    return figure(traces, 290, x, y).update_layout(xaxis_tickangle=slant, margin_b=80)


def measured_against_simulated(lateness: pl.DataFrame) -> go.Figure:
    """From one subject's rows of `lateness`."""
    rows = lateness.sort("minutes")
    traces = [
        {"type": "bar", "name": label(side), "marker": {"color": colour}, "showlegend": True}
        | {"x": list(range(rows.height)), "y": (100 * rows[f"{side}_share"]).to_list()}
        | {"texttemplate": "%{y:.1f}", "textposition": "outside", "cliponaxis": False}
        | {"hoverinfo": "skip", "constraintext": "none", "textfont": {"size": 11}}
        for side, colour in (("measured", GREY), ("simulated", BLUE))
    ]
    x = titled("At least so many minutes late") | named_axis(rows["minutes"], range(rows.height))
    return figure(traces, 340, x, titled("% of arrivals"))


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


def gain_by_changes(proposals: pl.DataFrame) -> go.Figure:
    """From the rows of `proposals`, in their order."""
    rows = proposals.select("rank", "total_gain_percent", "proposal_id", "kind").rows()
    points = [
        (x, y, plain(f"{name}: {label(kind)}", f"{y:.2f}% so far")) for x, y, name, kind in rows
    ]
    low, high = (proposals["rank", f"total_gain_{end}_percent"].rows() for end in ("low", "high"))
    band = lines([[(x, y, "") for x, y in [(0, 0), *low, *high[::-1]]]], width=0)
    traces = [
        band | {"fill": "toself", "fillcolor": SKY, "opacity": 0.3},
        lines([[(0, 0, ""), *points]], color=BLUE, width=2.5),
        markers(points, color=BLUE, size=6),
    ]
    x = titled("Changes made", rangemode="tozero", tickformat="d", dtick=-(-len(rows) // 20))
    return figure(traces, 300, x, titled("Gain (%)", rangemode="tozero"))


def cumulative(frame: pl.DataFrame) -> go.Figure:
    """The second column against the first. Their names title the axes."""
    curve = lines([[(x, y, f"{x}: {y:.1f}") for x, y in frame.rows()]], color=BLUE, width=2.5)
    return figure([curve], 320, *map(titled, frame.columns))
