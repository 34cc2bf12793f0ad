"""A station's platforms over time, and how many trains they can take."""

import plotly.graph_objects as go
import polars as pl

from dashboards.charts.bars import ranking
from dashboards.charts.occupation import OccupationChart
from dashboards.results import Results
from dashboards.words import label
from models.schema.platforming import (
    PlatformMovement,
    PlatformOccupation,
    PlatformOverview,
    PlatformReuse,
    StationCapacity,
    StationPlatform,
)

NO_STUDY = (
    "No capacity study was asked for. Name stations in capacity_stations under [platforming] in "
    "scenario.toml, or add supplementary_trains.csv, and plan again."
)
_NO_PLAN = "This scenario has no platform plan. Plan it again."


def occupation(
    results: Results, station: str | None = None, timetable: str = "optimised", window: bool = False
) -> go.Figure:
    """By default of the most troubled station. `window` shows the dated window, not the period."""
    plan, period_s = (
        (f"window {timetable}", None) if window else (timetable, results.settings.period_s)
    )
    station = station or troubled_first(results, timetable)["station_id"][0]
    reason = f"{results.station_names[station]} has no such platform plan."
    results.need(PlatformOverview, reason, timetable=plan, station_id=station)
    platforms = results.table(StationPlatform, station_id=station).sort("position")["platform_id"]
    occupations, movements, reuses = (
        results.table(table, timetable=plan, station_id=station)
        for table in (PlatformOccupation, PlatformMovement, PlatformReuse)
    )
    return OccupationChart(platforms.to_list(), period_s).figure(
        occupations, movements, reuses, results.settings.platforming.reuse_limits_s
    )


def station_capacity(results: Results, station: str | None = None) -> go.Figure:
    station = station or results.need(StationCapacity, NO_STUDY)["station_id"][0]
    study = results.need(StationCapacity, NO_STUDY, station_id=station)
    names = [f"{label(a)} traffic, {b}" for a, b in study["traffic", "objective"].rows()]
    return ranking(names, study["occupations"].to_list(), "Trains platformed")


def troubled_first(results: Results, timetable: str) -> pl.DataFrame:
    """The most troubled station first."""
    return (
        results.need(PlatformOverview, _NO_PLAN)
        .filter(timetable=timetable)
        .with_columns(conflicts=pl.sum_horizontal("platform_conflicts", "route_conflicts"))
        .sort("unplatformed", -pl.col("robustness"), "moved", "occupations", descending=True)
    )
