"""Bring what an extract shows into a scenario's tables: layouts, and the tracks of sections."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from models.problems import InputError, Problem, suggestion
from models.schema.layouts import LayoutNote, OpenLine, Route, TrackShape
from models.schema.railway import Call, Platform, Section, Station
from models.schema.table import Table
from models.schema.tables import Tables
from models.settings import Settings
from models.wording import listing
from pipelines.formats.osm.extract import read_extract
from pipelines.formats.osm.notes import CREDIT
from pipelines.formats.osm.railway_map import RailwayMap
from pipelines.formats.osm.section_tracks import ridden_pairs, with_mapped_tracks
from pipelines.formats.osm.station_layout import StationLayout, station_layout
from pipelines.formats.osm.tracks import TrackGraph


@dataclass(frozen=True)
class LayoutRequest:
    """The options of `railtakt layout import`."""

    stations: Sequence[str] = ()
    all_stations: bool = False
    station_id: str | None = None
    corrections: Mapping[str, Sequence[str]] = field(default_factory=dict)
    keep: str | None = None
    kinds: Sequence[str] = ("rail", "narrow_gauge")
    force: bool = False


class ImportedLayouts(NamedTuple):
    tables: Tables  # each whole, and only those that change
    layouts: list[StationLayout]
    sections: list[dict[str, Any]]  # those whose tracks were counted
    notes: list[dict[str, Any]]  # the rows of `layout_notes` on all this


def import_layouts(
    extract: Path, given: Tables, settings: Settings, request: LayoutRequest
) -> ImportedLayouts:
    """`given` may be empty, or hold no trains yet. Then the map also supplies the neighbours."""
    graph = TrackGraph(read_extract(extract, settings.files), request.kinds)
    chart, has_trains = RailwayMap(graph, given[Station]), not given[Call].is_empty()
    pairs = ridden_pairs(given)
    neighbours = defaultdict(list)
    for one, other in pairs:
        neighbours[one].append(other)
        neighbours[other].append(one)
    layouts, tables = [], given
    wanted = _wanted(chart, given, request, neighbours, has_trains)
    for station_id in wanted:
        around = sorted(neighbours[station_id]) if has_trains else None
        try:
            layout = station_layout(
                chart, station_id, around, request.corrections, request.keep, settings.platforming
            )
        except InputError as error:
            if not request.all_stations:
                raise
            tables |= _noted(tables, station_id, [_skipped(error)])
            continue
        layouts.append(layout)
        tables |= _with_layout(tables, layout, request.force)
    if not has_trains:
        added = list(chart.rows.values())[given[Station].height :]
        stations = pl.concat([given[Station], Station.frame(added)])
        joined = ridden_pairs(tables)[given[Section].height :]
        new = Section.frame(dict(zip(Section.key, pair, strict=True)) for pair in joined)
        tables |= Tables({Station: stations, Section: pl.concat([given[Section], new])})
    counted_tables, sections, notes = with_mapped_tracks(chart, tables, request.force)
    tables |= counted_tables
    remarks = notes.frame().to_dicts()
    if tables[Section]["tracks_source"].count():
        message = f"The tracks of sections marked in `tracks_source` are counted on a map. {CREDIT}"
        credit = {"subject": "sections.tracks", "kind": "estimated", "message": message}
        remarks.insert(0, credit | {"rows": tables[Section]["tracks_source"].count()})
    tables |= _noted(tables, None, remarks)
    if not (layouts or sections or "sections kept" in notes.frame()["subject"]):
        message = "No section of the scenario lies on the map's tracks."
        cure = "Name a station with --station, or give the scenario's stations coordinates."
        raise InputError(Problem(message, cure, file=str(extract)))
    changed = {table: tables[table] for table in tables if not tables[table].equals(given[table])}
    told = [row for row in tables[LayoutNote].to_dicts() if row["station_id"] in (*wanted, None)]
    return ImportedLayouts(Tables(changed), layouts, sections, told)


def _wanted(
    chart: RailwayMap,
    given: Tables,
    request: LayoutRequest,
    neighbours: Mapping[str, list[str]],
    has_trains: bool,
) -> list[str]:
    """The ids of the stations whose layouts are asked for."""
    if not request.all_stations:
        found = [_station_id(chart, name, request, has_trains) for name in request.stations]
        for station_id in found if has_trains else ():
            if not neighbours[station_id]:
                message = f"No section or train leads to {station_id}, so its lines lead nowhere."
                raise InputError(Problem(message, "Add its trains or sections first."))
        return list(dict.fromkeys(found))
    if not has_trains:
        for station in chart.stations:
            chart.id_of(station) or chart.add(station.name, station.centre, station)
    kept = set() if request.force else set(_not_guessed(given[Route])["station_id"])
    return [
        station_id
        for station_id, station in chart.mapped.items()
        if chart.id_of(station) == station_id
        and station_id not in kept
        and (neighbours[station_id] or not has_trains)
    ]


def _station_id(chart: RailwayMap, name: str, request: LayoutRequest, has_trains: bool) -> str:
    station = chart.named(name)
    if request.station_id is not None:
        if request.station_id not in chart.rows:
            cure = suggestion(request.station_id, chart.rows) + "Use an id from stations."
            raise InputError(Problem(f"There is no station {request.station_id!r}.", cure))
        chart.mapped[request.station_id] = station
        return request.station_id
    if station_id := (name if name in chart.mapped else chart.id_of(station)):
        return station_id
    if has_trains:
        message = f"No station of the scenario has the name or the place of {station.name}."
        raise InputError(Problem(message, "Say which it is with --id, or correct its coordinates."))
    return chart.add(station.name, station.centre, station)


def _with_layout(tables: Tables, layout: StationLayout, force: bool) -> Tables:
    """The station's rows replace its earlier ones, but a platform keeps a length that it has."""
    here = pl.col("station_id") == layout.station_id
    new, earlier = layout.tables, _not_guessed(tables[Route].filter(here))
    same = earlier.equals(new[Route]) and tables[OpenLine].filter(here).equals(new[OpenLine])
    if earlier.height and not same and not force:
        message = f"Station {layout.station_id} has another layout already."
        raise InputError(Problem(message, "Replace it with --force.", Route.table_name()))
    listed = tables[Platform].filter(here)
    new |= Tables({Platform: new[Platform].update(listed, on=list(Platform.key))})
    named = pl.concat([listed["platform_id"], tables[Call].filter(here)["platform_id"]])
    unknown = sorted(set(named.drop_nulls()) - set(new[Platform]["platform_id"]))
    message = f"The scenario names platform {listing(unknown, 12)}, which the map does not show."
    layout.notes.note("calls.platform_id", len(unknown), message, "left out")
    message = f"Its platform tracks and routes are read from a map, not surveyed. {CREDIT}"
    credit = {"subject": "layout", "kind": "estimated", "rows": 1, "message": message}
    kinds: tuple[type[Table], ...] = Platform, OpenLine, Route, TrackShape
    replaced = Tables({t: _replaced(tables[t], new[t], here) for t in kinds})
    return replaced | _noted(tables, layout.station_id, [credit, *layout.notes.frame().to_dicts()])


def _not_guessed(routes: pl.DataFrame) -> pl.DataFrame:
    return routes.filter(~pl.col("guessed").fill_null(False))


def _noted(tables: Tables, station_id: str | None, notes: list[dict[str, Any]]) -> Tables:
    rows = LayoutNote.frame(note | {"station_id": station_id} for note in notes)
    earlier = pl.col("station_id").eq_missing(station_id)
    return Tables({LayoutNote: _replaced(tables[LayoutNote], rows, earlier)})


def _replaced(frame: pl.DataFrame, rows: pl.DataFrame, earlier: pl.Expr) -> pl.DataFrame:
    """The rows stand where the earlier ones did, so that importing twice changes no file."""
    after = earlier.cum_max()
    return pl.concat([frame.filter(~after), rows, frame.filter(after & ~earlier)])


def _skipped(error: InputError) -> dict[str, Any]:
    return {
        "subject": "no layout",
        "kind": "left out",
        "rows": 1,
        "message": error.problems[0].message,
    }
