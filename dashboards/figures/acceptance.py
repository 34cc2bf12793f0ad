"""The charts of the acceptance sheet, and the delay model against its records."""

import plotly.graph_objects as go
import polars as pl

from dashboards.charts.bars import histogram, paired
from dashboards.charts.curves import measured_against_simulated
from dashboards.palette import VERMILION
from dashboards.results import NoResultError, Results
from dashboards.words import minutes, percent
from models.schema.acceptance import SectionOccupation, TrainShift
from models.schema.delays import Lateness

NO_SHEET = "These results are older than the acceptance sheet. Plan the scenario again."
_TRACKS_DRAWN = 10
_SUPPLEMENT_BIN = 2  # per cent


def supplement_by_train(results: Results) -> go.Figure:
    shifts = results.need(TrainShift, NO_SHEET)
    columns = {"published": "published_supplement_share", "optimised": "supplement_share"}
    x = "Supplement (% of the minimum run time)"
    bins = pl.concat(
        _counts(shifts, (percent(column) // _SUPPLEMENT_BIN + 0.5) * _SUPPLEMENT_BIN, x, name)
        for name, column in columns.items()
    )
    return histogram(bins, x, "Trains")


def trains_moved(results: Results) -> go.Figure:
    moved = results.need(TrainShift, NO_SHEET).filter(pl.col("largest_shift_s") > 0)
    if moved.is_empty():
        raise NoResultError("No train was moved.")
    x = "Start, later than published (min)"
    bins = _counts(moved, minutes("shift_s").round(), x, "optimised")
    return histogram(bins, x, "Trains").update_layout(showlegend=False)


def track_use(results: Results) -> go.Figure:
    results.need(TrainShift, NO_SHEET)
    tracks, fullest = named_tracks(results)
    drawn = fullest.head(_TRACKS_DRAWN).select("name").join(tracks, "name", maintain_order="left")
    figure = paired(drawn, "name", "taken", "Share of the period (%)")
    for limit in drawn["limit_share"].unique():
        look = {"line_color": VERMILION, "line_dash": "dash", "annotation_position": "top"}
        figure.add_vline(100 * limit, annotation_text="Limit", **look)
    return figure


def lateness(results: Results) -> go.Figure:
    """Of the whole railway."""
    reason = "No delays were simulated against measured ones."
    return measured_against_simulated(results.need(Lateness, reason, level="railway"))


def named_tracks(results: Results) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows of both timetables, and those of the new one with the fullest track first."""
    section = results.way("from_station_id", "to_station_id", "↔")
    tracks = results.table(SectionOccupation).with_columns(
        section=section,
        name=section + pl.format(", track {}", "track"),
        taken=percent("occupation_share"),
    )
    fullest = tracks.filter(timetable="optimised").sort(
        "taken", descending=True, maintain_order=True
    )
    return tracks, fullest


def _counts(shifts: pl.DataFrame, value: pl.Expr, title: str, timetable: str) -> pl.DataFrame:
    counts = shifts.select(value.alias(title)).drop_nulls().group_by(title).len("Trains")
    return counts.sort(title).with_columns(timetable=pl.lit(timetable))
