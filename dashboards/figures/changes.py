"""Winners and losers."""

import plotly.graph_objects as go
import polars as pl

from dashboards.charts.bars import gains_and_losses
from dashboards.figures.network import network_map
from dashboards.palette import LOSS_TO_GAIN_SCALE
from dashboards.results import NoResultError, Results
from models.schema.evaluation import PairChange, StationChange

NO_CHANGES = "Winners and losers need both a published timetable and demand."
_NOBODY = "Nobody wins or loses."


def station_changes(results: Results, count: int = 12) -> go.Figure:
    return extremes(results.need(StationChange, NO_CHANGES), results.name(), count)


def journey_changes(results: Results, count: int = 12) -> go.Figure:
    results.need(StationChange, NO_CHANGES)
    pair = results.way("origin_station_id", "destination_station_id")
    return extremes(results.table(PairChange), pair, count)


def change_map(results: Results) -> go.Figure:
    return changes_on_map(results, results.need(StationChange, NO_CHANGES))


def extremes(changes: pl.DataFrame, name: pl.Expr, count: int) -> go.Figure:
    """Bars for those who win most, and for those who lose most."""
    column, span = next(iter(spans(changes).items()))
    hours = pl.col(column)
    losers = changes.top_k(count // 2, by=hours).filter(hours > 0)
    winners = changes.bottom_k(count - losers.height, by=hours).filter(hours < 0)
    shown = pl.concat([winners, losers]).sort(hours).select(name=name, saved=-hours)
    if shown.is_empty():
        raise NoResultError(_NOBODY)
    names, saved = shown["name"].to_list(), shown["saved"].to_list()
    return gains_and_losses(names, saved, f"Passenger hours saved {span}")


def changes_on_map(results: Results, stations: pl.DataFrame) -> go.Figure:
    shown = stations.filter(pl.col("station_id").is_in(list(results.station_names))).select(
        "station_id", value=-pl.col("change_minutes"), size="trips"
    )
    if shown.is_empty():
        raise NoResultError(_NOBODY)
    # A few tiny stations with extreme changes would wash out all the others.
    reach = shown.select(pl.col("value").abs().quantile(0.9)).item() or 1
    unit = "Minutes saved per trip"
    return network_map(results).values(shown, unit, LOSS_TO_GAIN_SCALE, -reach, reach)


def spans(changes: pl.DataFrame) -> dict[str, str]:
    """The columns of hours to show, each with the time that it covers."""
    if "change_hours_per_day" in changes.columns and changes["change_hours_per_day"].count():
        return {"change_hours_per_day": "a day", "change_hours_per_year": "a year"}
    return {"change_hours": "over the whole demand"}
