"""How far journeys lie from their bounds, and the transfers of the strategic timetable."""

import plotly.graph_objects as go
import polars as pl

from dashboards.charts.bars import histogram
from dashboards.charts.curves import cumulative
from dashboards.results import NO_DEMAND, Results
from dashboards.words import percent
from models.schema.strategic import BoundDistance, StrategicBoundDistance, StrategicTransfer

NOT_STRATEGIC = (
    "The strategic timetable shows what is possible if the infrastructure is no limit. "
    "Set enabled = true under [strategic] in scenario.toml, and plan again."
)


def bound_distances(results: Results) -> go.Figure:
    return _distances(results.need(BoundDistance, NO_DEMAND))


def strategic_bound_distances(results: Results) -> go.Figure:
    return _distances(results.need(StrategicBoundDistance, NOT_STRATEGIC))


def strategic_transfers(results: Results) -> go.Figure:
    results.need(StrategicBoundDistance, NOT_STRATEGIC)
    transfers = results.need(StrategicTransfer, "Nobody changes trains in the strategic timetable.")
    shares = transfers.sort("rank").select(
        pl.col("rank").alias("Transfers, the busiest first"),
        percent("cumulative_share").alias("Share of all changes (%)"),
    )
    return cumulative(shares)


def _distances(distances: pl.DataFrame) -> go.Figure:
    x, y = "Minutes above the journey's own bound (the nearest 99% of trips)", "Trips"
    nearest = distances.sort("from_minutes").filter(
        pl.col("share").cum_sum() - pl.col("share") < 0.99
    )
    bins = nearest.select(
        (pl.col("from_minutes") + 0.5).alias(x),
        pl.col("trips").alias(y),
        timetable=pl.lit("optimised"),
    )
    return histogram(bins, x, y).update_layout(showlegend=False)
