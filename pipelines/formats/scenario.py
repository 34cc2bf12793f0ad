"""Read the tables of a scenario's folders, and find all that is wrong with them at once."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from models.problems import InputError, Problem, nearest_names
from models.schema.aliases import StationAlias
from models.schema.delays import DelayRecord
from models.schema.demand import StationCount, TicketSale
from models.schema.inputs import input_tables
from models.schema.railway import Call, Station, Train
from models.schema.reports import Assumption
from models.schema.table import InputTable, Table
from models.schema.tables import Tables
from models.settings import Settings
from models.settings.files import FileSettings
from models.validation import input_problems
from models.wording import listing
from pipelines.formats.osm.notes import map_notes
from pipelines.formats.tables.delay_records import linked_records
from pipelines.formats.tables.demand import sum_by, summed_counts, summed_sales
from pipelines.formats.tables.discovery import Found, find_sources
from pipelines.formats.tables.grid import read_grid
from pipelines.formats.tables.linking import (
    Frames,
    ids_in_use,
    link_references,
    station_names,
    zone_names,
)
from pipelines.formats.tables.reader import read_table
from pipelines.formats.tables.source import ROW, Source

# What tells a station from a total row, or from a misspelling, is read before it is needed.
_READ_FIRST: tuple[type[InputTable], ...] = (Call, Station, StationAlias, Train)


@dataclass(frozen=True)
class Reading:
    """What could be read, and all that is wrong. With any problem, the tables are unfit to plan."""

    tables: Tables
    problems: list[Problem]
    found: Found

    def problems_in(self, tables: Collection[str]) -> list[Problem]:
        sources = [source for each in self.found.sources.values() for source in each]
        files = {source.label for source in sources if source.table.table_name() in tables}
        return [p for p in self.problems if p.table in tables or (not p.table and p.file in files)]


def read_inputs(folders: Sequence[Path], settings: Settings) -> Tables:
    """The valid input tables, and assumptions that say what was skipped, summed or matched.

    The base folder comes first, and a later folder's table replaces an earlier one's.
    Raises an InputError with every problem, each with its file, row, column and cure.
    """
    reading = read_scenario(folders, settings)
    if reading.problems:
        raise InputError(*reading.problems)
    return reading.tables


def read_scenario(folders: Sequence[Path], settings: Settings) -> Reading:
    found = find_sources(folders, settings.files)
    frames: Frames = {}
    for table in dict.fromkeys([*_READ_FIRST, *found.sources]):
        if (frame := _read(found.sources.get(table, []), frames, settings.files)) is not None:
            frames[table] = frame
    for table in frames.keys() - {TicketSale, StationCount}:
        frames[table] = link_references(found.sources[table][0], frames)
    contents: dict[type[Table], pl.DataFrame] = {table: frames[table] for table in frames}
    tables = Tables(contents)
    problems = _all_problems(found, frames, input_problems(tables, settings), folders[-1])
    assumptions = [*_assumptions(found, settings), *map_notes(tables)]
    return Reading(tables | Tables({Assumption: assumptions}), problems, found)


def _read(sources: list[Source], frames: Frames, files: FileSettings) -> pl.DataFrame | None:
    """A table's rows; None where no source can be read."""
    parts = []
    for source in sources:
        try:
            parts.append(_read_source(source, frames, files))
        except InputError as error:
            source.problems += error.problems
    if len(parts) > 1 and sources[0].table is TicketSale:
        return sum_by(pl.concat(parts), TicketSale.key)
    return parts[0] if parts else None


def _read_source(source: Source, frames: Frames, files: FileSettings) -> pl.DataFrame:
    grid = read_grid(source, files)
    # Without stations nothing can match, and that is not the fault of this file.
    most = files.max_unmatched_share if len(frames.get(Station, ())) else 1
    if source.table is TicketSale:
        zones = zone_names(frames)
        return summed_sales(source, read_table(source, grid, zones), zones, most)
    if source.table is StationCount:
        stations = station_names(frames)
        return summed_counts(source, read_table(source, grid, stations), grid, stations, most)
    if source.table is DelayRecord:
        stations, trains = station_names(frames), frames.get(Train, Train.frame())
        return linked_records(source, read_table(source, grid, stations), stations, trains)
    known = zone_names(frames) if source.table is StationAlias else ids_in_use(frames)
    return read_table(source, grid, known)


def _all_problems(
    found: Found, frames: Frames, checked: list[Problem], folder: Path
) -> list[Problem]:
    """The problems of reading, and those of checking that do not just follow from them."""
    problems = [p for sources in found.sources.values() for s in sources for p in s.problems]
    for problem in checked:
        table = input_tables().get(problem.table or "")
        if table in frames:
            problems.append(_located(problem, found.sources[table][0], frames[table]))
        elif table is None:
            problems.append(problem)
        elif table not in found.sources:
            problems.append(replace(problem, file=str(folder / f"{problem.table}.csv")))
    first_of_cell: dict[object, Problem] = {}
    for problem in problems:
        cell = (
            (problem.file, problem.row, problem.column)
            if problem.column and problem.row
            else problem
        )
        first_of_cell.setdefault(cell, problem)
    return [
        *found.problems,
        *sorted(first_of_cell.values(), key=lambda p: (p.file or "", p.row or 0)),
    ]


def _located(problem: Problem, source: Source, rows: pl.DataFrame) -> Problem:
    row = None if problem.index is None else rows[ROW][problem.index]
    return replace(problem, file=source.label, row=row)


def _assumptions(found: Found, settings: Settings) -> list[dict[str, object]]:
    rows = [row for sources in found.sources.values() for s in sources for row in s.assumptions]
    if settings.made_up:
        message = "This scenario's inputs are made up: its figures say nothing of a real railway."
        rows.append({"subject": "inputs", "kind": "made up", "message": message})
    if len(sales := found.sources.get(TicketSale, [])) > 1:
        message = f"Added up the ticket files {listing(source.path.name for source in sales)}."
        rows.append({"subject": "ticket files", "kind": "assumed", "message": message})
    if found.unread:
        told = listing(map(_with_likely_table, found.unread), 20)
        message = f"Did not read {told}: no table has that name."
        rows.append({"subject": "other files", "kind": "left out", "message": message})
    return rows


def _with_likely_table(path: Path) -> str:
    nearest = nearest_names(path.stem, input_tables(), 1)
    return f"{path.name} (is it {nearest[0]}?)" if nearest else path.name
