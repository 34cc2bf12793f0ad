"""A station's layout, with a chosen train's routes and the trains that share them."""

from typing import Any

import polars as pl

from dashboards import elements
from dashboards.choices import select, select_station, switch_timetable, toolbar
from dashboards.figures import layouts as figures
from dashboards.results import Results
from dashboards.words import labels
from models.platforming.problem.layout import Layout
from models.schema.layouts import LayoutNote, Route, TrackShape
from models.schema.platforming import PlatformMovement
from models.wording import clock, counted
from pipelines.formats.osm.notes import CREDIT


def layout_drawing(results: Results) -> None:
    routed = results.need(Route, figures.NO_LAYOUT)["station_id"]
    with toolbar():
        station = select_station(
            results, "Station", "station", figures.most_routed(results), routed
        )
        at = {"timetable": switch_timetable(results), "station_id": station}
        stays, reuses = figures.stays_and_reuses(results, at)
        names = {str(row["occupation_id"]): _title(row) for row in stays.to_dicts()}
        worst = str(figures.tightest(stays, reuses))
        chosen = int(select("Train", "occupation", names, worst, width=340))
    stay = stays.filter(occupation_id=chosen).row(0, named=True)
    movements = results.table(PlatformMovement, occupation_id=chosen, **at)
    others = figures.seen_from(chosen, reuses)
    layout = figures.layout_of(results, station)
    elements.heading(
        f"{results.station_names[station]}: {_title(stay)}",
        _summary(results, stay, movements, others),
    )
    elements.chart(figures.drawing(results, layout, stay, movements, others), "layout")
    elements.remark(_origin(results, layout))
    if others.height:
        elements.table(_table(layout, others), "layout-reuses")
    notes = results.table(LayoutNote, station_id=station).select("kind", "message").rows()
    elements.notes((kind, "warning", message) for kind, message in notes if CREDIT not in message)


def _title(stay: dict[str, Any]) -> str:
    track = f"track {stay['platform_id']}" if stay["platform_id"] else "no platform"
    return f"{stay['trains']}, {clock(stay['arrival_s'])}, {track}"


def _summary(
    results: Results, stay: dict[str, Any], movements: pl.DataFrame, others: pl.DataFrame
) -> str:
    ways = [
        f"{'from' if direction == 'in' else 'to'} {results.station_names[neighbour]}"
        for direction, neighbour in movements["direction", "neighbour_station_id"]
        .drop_nulls()
        .rows()
    ]
    conflicts = others.filter(level="conflict")["occupation_id"].n_unique()
    clashes = f"conflicts with {counted(conflicts, 'train')}" if conflicts else "has no conflict"
    near = others.filter(pl.col("level") != "conflict")["occupation_id"].n_unique()
    limit = results.settings.platforming.reuse_limits_s[-1]
    return stay["reason"] or (
        f"It runs {' '.join(ways)}. It {clashes}, and "
        f"shares a switch or line with {counted(near, 'train')} within {limit} s."
    )


def _origin(results: Results, layout: Layout) -> str:
    if results.table(TrackShape, station_id=layout.station_id).height:
        return "Straightened, and widened across."
    sketch = "A sketch: the tables say which routes share a component, but not where it lies."
    return f"This layout is a guess. {sketch}" if layout.guessed else sketch


def _table(layout: Layout, others: pl.DataFrame) -> pl.DataFrame:
    shared = [
        " ".join(sorted(figures.shared_components(layout, row))) or "The platform"
        for row in others.to_dicts()
    ]
    return others.select(
        pl.col("train_id").alias("Other train"),
        labels("level").alias("Reuse"),
        labels("when").alias("It comes"),
        pl.col("gap_s").alias("Gap (s)"),
        pl.col("platform_id").alias("Its track"),
        pl.col("route_id").alias("Its route"),
        pl.col("own_route_id").alias("This train's route"),
        pl.Series("Shared", shared),
    )
