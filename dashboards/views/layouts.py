"""A station's layout, with a chosen train's routes and the trains that share them."""

from typing import Any

import plotly.graph_objects as go
import polars as pl

from dashboards import elements
from dashboards.charts.track_diagram import Way, read_shapes, schematic_shapes, track_diagram
from dashboards.choices import select, select_station, switch_timetable, toolbar
from dashboards.results import NoResultError, Results
from dashboards.words import labels
from models.network.network import Network
from models.platforming.problem.layout import Layout, layouts_of
from models.schema.layouts import LayoutNote, OpenLine, Route, TrackShape
from models.schema.platforming import PlatformMovement, PlatformOccupation, PlatformReuse
from models.schema.railway import Platform
from models.wording import clock, counted
from pipelines.formats.osm.notes import CREDIT, SOURCE

_NO_LAYOUT = (
    "No station has a layout. Derive one from OpenStreetMap with railtakt layout import, or have "
    "one guessed with railtakt layout suggest, and plan again."
)
_HOLDERS = "occupation_id", "train_id", "platform_id", "route_id"


def layout_drawing(results: Results) -> None:
    routed = results.need(Route, _NO_LAYOUT)["station_id"]
    with toolbar():
        station = select_station(results, "Station", "station", routed.mode().sort()[0], routed)
        at = {"timetable": switch_timetable(results), "station_id": station}
        stays = results.table(PlatformOccupation, **at).sort("arrival_s")
        if stays.is_empty():
            raise NoResultError("No train calls at this station.")
        reuses = results.table(PlatformReuse, **at).sort("gap_s")
        names = {str(row["occupation_id"]): _title(row) for row in stays.to_dicts()}
        worst = str(next(iter(reuses["second_occupation_id"]), ""))
        chosen = int(select("Train", "occupation", names, worst, width=340))
    stay = stays.filter(occupation_id=chosen).row(0, named=True)
    movements = results.table(PlatformMovement, occupation_id=chosen, **at)
    others = _seen_from(chosen, reuses)
    layout = station_layout(results, station)
    elements.heading(
        f"{results.station_names[station]}: {_title(stay)}",
        _summary(results, stay, movements, others),
    )
    elements.chart(drawing(results, layout, stay, movements, others), "layout")
    elements.remark(_origin(results, layout))
    if others.height:
        elements.table(_table(layout, others), "layout-reuses")
    notes = results.table(LayoutNote, station_id=station).select("kind", "message").rows()
    elements.notes((kind, "warning", message) for kind, message in notes if CREDIT not in message)


def credit(results: Results, station: str) -> str:
    """What the map's licence asks to be shown with this station's layout; else nothing."""
    return CREDIT * (SOURCE in results.table(Route, station_id=station)["source"])


def station_layout(results: Results, station: str) -> Layout:
    tables = results.network.tables | results.snapshot.tables(Platform, OpenLine, Route)
    network = Network.from_tables(tables, results.settings.period_s)
    return layouts_of(network, results.settings.platforming)[station]


def drawing(
    results: Results,
    layout: Layout,
    stay: dict[str, Any],
    movements: pl.DataFrame,
    others: pl.DataFrame,
) -> go.Figure:
    shapes = read_shapes(results.table(TrackShape, station_id=layout.station_id))
    own = [Way("platform", stay["platform_id"], stay["trains"])] + [
        Way("route", route, f"{train} {direction}")
        for train, direction, route in movements["train_id", "direction", "route_id"].rows()
    ]
    near = []
    shared: set[str] = set()
    for row in others.to_dicts():
        hover = f"{row['train_id']}, {row['gap_s']} s {row['when']}"
        near.append(
            Way(row["resource"], row["route_id"] or row["platform_id"], hover, row["level"])
        )
        shared |= _shared(layout, row)
    names = {
        line.id: results.station_names.get(line.neighbour or "", "siding") for line in layout.lines
    }
    figure = track_diagram(shapes or schematic_shapes(layout), names, own, near, sorted(shared))
    # In the figure, so that a saved picture has it too.
    corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "showarrow": False}
    return figure.add_annotation(
        corner, text=credit(results, layout.station_id) or " ", font_size=11
    )


def _seen_from(occupation: int, reuses: pl.DataFrame) -> pl.DataFrame:
    """The reuses in which it has a part, with the other train's columns under plain names."""
    halves = [
        reuses.filter(pl.col(f"{own}_occupation_id") == occupation).select(
            "resource",
            "level",
            "gap_s",
            *(pl.col(f"{other}_{name}").alias(name) for name in _HOLDERS),
            own_route_id=f"{own}_route_id",
            when=pl.lit(when),
        )
        for own, other, when in (("first", "second", "after"), ("second", "first", "before"))
    ]
    return pl.concat(halves).sort("gap_s")


def _shared(layout: Layout, row: dict[str, Any]) -> frozenset[str]:
    held = {route.id: route.components for route in layout.routes}
    return held.get(row["route_id"], frozenset()) & held.get(row["own_route_id"], frozenset())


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
    shared = [" ".join(sorted(_shared(layout, row))) or "The platform" for row in others.to_dicts()]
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
