"""What can be wrong with layouts, pins and the trains of windows and capacity studies."""

from collections import defaultdict
from collections.abc import Collection, Iterator

import polars as pl

from models.problems import Problem, did_you_mean, nearest_names
from models.schema.layouts import DatedCall, OpenLine, PlatformPin, Route, SupplementaryTrain
from models.schema.railway import Call, Platform, Section, Station
from models.schema.table import Table
from models.schema.tables import Tables
from models.settings import Settings


def platforming_problems(tables: Tables, settings: Settings) -> list[Problem]:
    """Checks on the input tables that go beyond their declarations."""
    return [
        *_routes(tables),
        *_open_lines(tables),
        *_pins(tables),
        *_supplementary_trains(tables),
        *_dated_calls(tables[DatedCall]),
        *unknown_stations(tables, settings.platforming.capacity_stations),
    ]


def unknown_stations(tables: Tables, station_ids: Collection[str]) -> Iterator[Problem]:
    """For stations that a setting or an option names, by id or mistakenly by name."""
    stations = tables[Station]
    ids = {name: station for station, name in stations.select("station_id", "name").rows() if name}
    ids |= {station: station for station in stations["station_id"]}
    for wanted in station_ids:
        if ids.get(wanted) != wanted:
            likely = [
                name if ids[name] == name else f"{ids[name]} ({name})"
                for name in nearest_names(wanted, ids)
            ]
            cure = did_you_mean(likely) or "Use an id from stations."
            yield Problem(f"There is no station with the id {wanted}.", cure)


def _routes(tables: Tables) -> Iterator[Problem]:
    platforms, lines = (
        _names(tables, Platform, "platform_id"),
        _names(tables, OpenLine, "open_line_id"),
    )
    for index, route in enumerate(tables[Route].iter_rows(named=True)):
        station = route["station_id"]
        for column, kind, known, table in (
            ("platform_id", "platform", platforms, "platforms"),
            ("open_line_id", "line", lines, "open_lines"),
        ):
            if route[column] not in known[station]:
                message = (
                    f"Route {route['route_id']} leads to the unknown {kind} {route[column]} of "
                    f"station {station}."
                )
                cure = _add_or_choose(table, route[column], known[station])
                yield Problem(message, cure, "routes", index, column)


def _open_lines(tables: Tables) -> Iterator[Problem]:
    routed, neighbours = _names(tables, Route, "open_line_id"), _neighbours(tables, OpenLine)
    for index, line in enumerate(tables[OpenLine].iter_rows(named=True)):
        station, name, far = line["station_id"], line["open_line_id"], line["neighbour_station_id"]
        if name not in routed[station]:
            message = f"Line {name} of station {station} reaches no platform."
            cure = "Give it a row in routes, or remove it."
            yield Problem(message, cure, "open_lines", index, "open_line_id")
        if far is not None and far not in neighbours[station]:
            yield _no_neighbour(station, far, neighbours, OpenLine, index, "neighbour_station_id")


def _pins(tables: Tables) -> Iterator[Problem]:
    if tables[PlatformPin].is_empty():
        return
    platforms = _names(tables, Platform, "platform_id")
    calls = set(tables[Call].select("train_id", "station_id").rows())
    for index, (train, station, platform) in enumerate(tables[PlatformPin].iter_rows()):
        if (train, station) not in calls:
            message = f"Train {train} does not call at {station}."
            cure = "Correct the train or the station, or remove the pin."
            yield Problem(message, cure, "platform_pins", index, "station_id")
        elif platforms[station] and platform not in platforms[station]:
            message = f"Train {train} is pinned to the unknown platform {platform} of {station}."
            cure = _add_or_choose("platforms", platform, platforms[station])
            yield Problem(message, cure, "platform_pins", index, "platform_id")


def _supplementary_trains(tables: Tables) -> Iterator[Problem]:
    neighbours = _neighbours(tables, SupplementaryTrain)
    for index, train in enumerate(tables[SupplementaryTrain].iter_rows(named=True)):
        station, ends = train["station_id"], ("from_station_id", "to_station_id")
        if all(train[end] is None for end in ends):
            message = f"Train {train['train_id']} neither arrives nor leaves."
            cure = "Give it a from_station_id, a to_station_id or both."
            yield Problem(message, cure, "supplementary_trains", index, ends[0])
        for end in ends:
            if train[end] is not None and train[end] not in neighbours[station]:
                yield _no_neighbour(station, train[end], neighbours, SupplementaryTrain, index, end)


def _dated_calls(calls: pl.DataFrame) -> Iterator[Problem]:
    arrival = pl.coalesce("arrival_s", "departure_s")
    departure = pl.coalesce("departure_s", "arrival_s")
    run = "date", "train_id"
    faults = {
        ("has no time", "Fill in its arrival or departure."): arrival.is_null(),
        ("has times that run backwards", "Times past midnight go on from 24:00."): (
            (departure < arrival) | (arrival < departure.shift().over(run))
        ),
        ("has only this call", "Add its other calls, or remove it."): pl.len().over(run) < 2,
    }
    ordered = calls.with_row_index().sort(*run, "sequence")
    for (fault, cure), faulty in faults.items():
        for index, train in ordered.filter(faulty).select("index", "train_id").rows():
            yield Problem(f"Train {train} {fault}.", cure, "dated_calls", index, "arrival_s")


def _names(tables: Tables, table: type[Table], column: str) -> dict[str, set[str]]:
    found = defaultdict(set)
    for station, name in tables[table].select("station_id", column).iter_rows():
        found[station].add(name)
    return found


def _neighbours(tables: Tables, needed_for: type[Table]) -> dict[str, set[str]]:
    found: dict[str, set[str]] = defaultdict(set)
    if tables[needed_for].is_empty():
        return found
    pairs = tables[Section].select("from_station_id", "to_station_id").rows()
    for table, run in (Call, ["train_id"]), (DatedCall, ["date", "train_id"]):
        after = pl.col("station_id").shift(-1).over(run).alias("after")
        rides = tables[table].sort(*run, "sequence").select("station_id", after)
        pairs += rides.drop_nulls().unique().rows()
    for one, other in pairs:
        found[one].add(other)
        found[other].add(one)
    return found


def _no_neighbour(
    station: str,
    far: str,
    neighbours: dict[str, set[str]],
    table: type[Table],
    index: int,
    column: str,
) -> Problem:
    message = f"No section or train leads from {station} straight to {far}."
    cure = f"Name one of its neighbours: {', '.join(sorted(neighbours[station])) or 'it has none'}."
    return Problem(message, cure, table.table_name(), index, column)


def _add_or_choose(table: str, name: str, known: set[str]) -> str:
    likely = nearest_names(name, known) or sorted(known)[:6]
    return f"Add it to {table}" + (
        f", or choose another, such as {', '.join(likely)}." if likely else "."
    )
