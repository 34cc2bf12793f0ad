"""Passengers on one run of a train, from rows of `call_loads`."""

import plotly.graph_objects as go
import polars as pl

from dashboards.charts.figure import figure, lines, markers, named_axis, plain, titled
from dashboards.palette import BLUE, GREY, INK, ORANGE, VERMILION


def along_the_run(rides: pl.DataFrame) -> go.Figure:
    """A bar for each of one train's rides, which have the names of their `start` and `end`."""
    rows = rides.to_dicts()
    places = [place + 0.5 for place in range(len(rows))]
    hover = [
        plain(f"{row['start']} → {row['end']}", f"{row['passengers_per_train']:,.0f} on board")
        for row in rows
    ]
    standing = rides["standing_passengers"].fill_null(0)
    seats, standing_places = rows[0]["seats"], rows[0]["standing_places"]
    traces = [
        {"type": "bar", "x": places, "y": people.to_list(), "name": name, "showlegend": True}
        | {"marker": {"color": colour}, "hovertext": hover, "hoverinfo": "text"}
        for name, colour, people in (
            ("Seated" if seats else "On board", BLUE, rides["passengers_per_train"] - standing),
            ("Standing", ORANGE, standing),
        )
        if people.sum() or colour == BLUE
    ]
    for name, colour, limit in (
        ("Seats", INK, seats),
        ("With standing places", VERMILION, seats and standing_places and seats + standing_places),
    ):
        if limit:
            level = [(0, limit, ""), (len(rows), limit, "")]
            traces.append(lines([level], f"{name}: {limit:,}", color=colour, dash="dash"))
    counted = [
        (place, count, f"{count:,.0f} counted")
        for place, count in zip(places, rides["counted_passengers"], strict=True)
        if count is not None
    ]
    if counted:
        traces.append(markers(counted, "Counted", color=INK, symbol="diamond", size=9))
    stations = [rows[0]["start"], *rides["end"]]
    x = named_axis(stations, range(len(stations)), range=[0, len(rows)], tickangle=-35)
    return figure(traces, 400, x, titled("Passengers"), barmode="stack", bargap=0.06)


def against_counts(rides: pl.DataFrame) -> go.Figure:
    """A dot for each counted ride, which has a name in `ride`."""
    columns = "train_id", "ride", "counted_passengers", "passengers_per_train"
    points = [
        (counted, load, plain(train, ride, f"{counted:,.0f} counted, {load:,.0f} in our loads"))
        for train, ride, counted, load in rides.select(columns).rows()
    ]
    most = max(max(point[:2]) for point in points)
    equal = lines([[(0, 0, ""), (most, most, "")]], "Equal", color=GREY, dash="dash")
    traces = [equal, markers(points, color=BLUE, size=8, opacity=0.7)]
    return figure(traces, 380, titled("Passengers counted"), titled("Our load"))
