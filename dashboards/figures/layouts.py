"""A station's layout, with one train's routes and the trains that share them."""

from typing import Any

import plotly.graph_objects as go
import polars as pl

from dashboards.charts.track_diagram import Way, read_shapes, schematic_shapes, track_diagram
from dashboards.results import NoResultError, Results
from models.network.network import Network
from models.platforming.problem.layout import Layout, layouts_of
from models.schema.layouts import OpenLine, Route, TrackShape
from models.schema.platforming import PlatformMovement, PlatformOccupation, PlatformReuse
from models.schema.railway import Platform
from pipelines.formats.osm.notes import CREDIT, SOURCE

NO_LAYOUT = (
    "No station has a layout. Derive one from OpenStreetMap with railtakt layout import, or have "
    "one guessed with railtakt layout suggest, and plan again."
)
_HOLDERS = "occupation_id", "train_id", "platform_id", "route_id"


def station_layout(
    results: Results,
    station: str | None = None,
    train: str | None = None,
    timetable: str = "optimised",
) -> go.Figure:
    """By default the station with the most routes, and its train with the tightest reuse."""
    station = station or most_routed(results)
    reason = f"{results.station_names[station]} has no layout."
    results.need(Route, reason, station_id=station)
    at = {"timetable": timetable, "station_id": station}
    stays, reuses = stays_and_reuses(results, at)
    movements, chosen = results.table(PlatformMovement, **at), tightest(stays, reuses)
    if train is not None:
        if (own := movements.filter(train_id=train)).is_empty():
            known = ", ".join(movements["train_id"].unique().sort())
            raise NoResultError(f"No train {train!r} has a route there. Choose from {known}.")
        chosen = own["occupation_id"][0]
    stay = stays.filter(occupation_id=chosen).row(0, named=True)
    ways, others = movements.filter(occupation_id=chosen), seen_from(chosen, reuses)
    return drawing(results, layout_of(results, station), stay, ways, others)


def most_routed(results: Results) -> str:
    return str(results.need(Route, NO_LAYOUT)["station_id"].mode().min())


def stays_and_reuses(results: Results, at: dict[str, str]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The stays in order of time, and the reuses with the tightest first."""
    stays = results.need(PlatformOccupation, "No train calls at this station.", **at)
    return stays.sort("arrival_s"), results.table(PlatformReuse, **at).sort("gap_s")


def tightest(stays: pl.DataFrame, reuses: pl.DataFrame) -> int:
    return int(next(iter(reuses["second_occupation_id"]), stays["occupation_id"][0]))


def credit(results: Results, station: str) -> str:
    """What the map's licence asks to be shown with this station's layout; else nothing."""
    return CREDIT * (SOURCE in results.table(Route, station_id=station)["source"])


def layout_of(results: Results, station: str) -> Layout:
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
        shared |= shared_components(layout, row)
    names = {
        line.id: results.station_names.get(line.neighbour or "", "siding") for line in layout.lines
    }
    figure = track_diagram(shapes or schematic_shapes(layout), names, own, near, sorted(shared))
    # In the figure, so that a saved picture has it too.
    corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "showarrow": False}
    return figure.add_annotation(
        corner, text=credit(results, layout.station_id) or " ", font_size=11
    )


def seen_from(occupation: int, reuses: pl.DataFrame) -> pl.DataFrame:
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


def shared_components(layout: Layout, row: dict[str, Any]) -> frozenset[str]:
    held = {route.id: route.components for route in layout.routes}
    return held.get(row["route_id"], frozenset()) & held.get(row["own_route_id"], frozenset())
