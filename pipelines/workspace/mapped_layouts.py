"""Add what a map shows to a scenario's folder. No file of the user's is lost."""

import shutil
from itertools import count
from pathlib import Path

import polars as pl

from models.problems import InputError, Problem
from models.schema.layouts import LayoutNote, OpenLine, Route, TrackShape
from models.schema.railway import Call, Platform, Section, Station
from models.schema.table import Table
from models.schema.tables import Tables
from models.validation import input_problems
from pipelines.formats.export import csv_text
from pipelines.formats.osm.layouts import ImportedLayouts, LayoutRequest, import_layouts
from pipelines.formats.scenario import read_inputs
from pipelines.formats.tables.discovery import Found, find_sources, plain_name
from pipelines.formats.tables.grid import read_grid
from pipelines.formats.tables.linking import ids_in_use
from pipelines.formats.tables.reader import read_table
from pipelines.workspace.files import write_atomically
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import Scenario, named_folder, scenario_in, scenario_names

_INFRASTRUCTURE = Station, Section, Platform, OpenLine, Route, TrackShape, LayoutNote


def import_into(
    workspace: Workspace, folder: Path, extract: Path, request: LayoutRequest
) -> tuple[ImportedLayouts, list[Path]]:
    """What was imported, and the files written. Nothing is written unless all of it is valid."""
    if str(folder) in scenario_names(workspace):
        folder = named_folder(workspace, folder)
    scenario = scenario_in(workspace, folder)
    found = find_sources([f for f in scenario.folders if f.is_dir()], scenario.settings.files)
    given = _given_tables(scenario, found)
    imported = import_layouts(extract, given, scenario.settings, request)
    if not given[Call].is_empty() and (
        problems := input_problems(given | imported.tables, scenario.settings)
    ):
        cure = "Nothing was written. Correct or remove the rows below, and import again."
        raise InputError(Problem("The map's layout does not fit the scenario.", cure), *problems)
    for name in (table.table_name() for table in imported.tables):
        if name in scenario.settings.files.tables:
            message = (
                f"The import rewrites {name}, which [files.tables.{name}] reads in its own way."
            )
            cure = f"Save that table as a plain {name}.csv, and remove those options."
            raise InputError(Problem(message, cure, file="scenario.toml"))
    try:
        return imported, [_write(t, imported.tables[t], folder, found) for t in imported.tables]
    except OSError as error:
        message = f"Nothing can be written here: {error.strerror}."
        raise InputError(Problem(message, "Choose another --to.", file=str(folder))) from None


def _given_tables(scenario: Scenario, found: Found) -> Tables:
    """All its tables; or, while it has no trains to check them against, its infrastructure."""
    files = scenario.settings.files
    if any(read_grid(source, files).cells.height > 1 for source in found.sources.get(Call, ())):
        return read_inputs(scenario.folders, scenario.settings)
    frames: dict[type[Table], pl.DataFrame] = {}
    problems = list(found.problems)
    for table in _INFRASTRUCTURE:
        for source in found.sources.get(table, ()):
            frames[table] = read_table(source, read_grid(source, files), ids_in_use({}))
            problems += source.problems
    if problems:
        raise InputError(*problems)
    return Tables(frames)


def _write(table: type[Table], rows: pl.DataFrame, folder: Path, found: Found) -> Path:
    path = folder / f"{table.table_name()}.csv"
    # A sheet of a workbook that holds other tables too can stay: a file of its name outranks it.
    earlier = [
        source.path
        for kind, sources in found.sources.items()
        for source in sources
        if kind is table
        and source.path.parent == folder.resolve()
        and plain_name(source.path.stem) == path.stem
    ]
    for old in earlier:
        names = (f"{old.name}{f'.{n}' * bool(n)}~" for n in count())
        shutil.copyfile(old, next(copy for name in names if not (copy := folder / name).exists()))
    write_atomically(path, csv_text(rows))
    for old in earlier:
        if not old.samefile(path):
            old.unlink()
    return path
