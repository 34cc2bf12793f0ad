"""Journeys as bars on a clock, one a row. The gaps are transfers."""

import plotly.graph_objects as go
import polars as pl

from dashboards.charts.figure import clock_axis, figure, named_axis, plain
from dashboards.palette import TIMETABLES
from dashboards.words import label
from models.wording import clock


def journey_chart(rides: pl.DataFrame) -> go.Figure:
    """`rides` are rows of `journeys`, with their `timetable` and the names of `start` and `end`."""
    rides = rides.with_columns(row=pl.struct("timetable", "journey").rle_id())
    traces = []
    for (timetable,), rows in rides.group_by("timetable", maintain_order=True):
        hover = [
            plain(
                r["train_id"],
                f"{clock(r['departure_s'])} {r['start']}",
                f"{clock(r['arrival_s'])} {r['end']}",
            )
            for r in rows.to_dicts()
        ]
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "y": rows["row"].to_list(),
                "base": rows["departure_s"].to_list(),
                "x": (rows["arrival_s"] - rows["departure_s"]).to_list(),
                "text": [*map(plain, rows["train_id"])],
                "textposition": "inside",
                "insidetextanchor": "middle",
                "textangle": 0,
                "textfont": {"color": "white"},
                "hovertext": hover,
                "hoverinfo": "text",
                "marker": {"color": TIMETABLES[timetable]},
                "name": label(timetable),
                "showlegend": True,
            }
        )
    whole = rides.group_by("row", maintain_order=True).agg(
        pl.col("departure_s").min(), pl.col("arrival_s").max()
    )
    names = [f"{clock(start)}, {(end - start) / 60:.0f} min" for _, start, end in whole.rows()]
    y = named_axis(names, whole["row"], range=[whole.height - 0.5, -0.5], showgrid=False)
    x = clock_axis(0, max(whole["arrival_s"]) + 60, "Time")
    return figure(traces, 100 + 26 * whole.height, x, y, barmode="overlay")
