"""Find the files that hold each table."""

import re
from collections.abc import Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

from models.problems import InputError, Problem, suggestion
from models.schema.demand import TicketSale
from models.schema.inputs import input_tables
from models.schema.table import InputTable
from models.settings.files import FileSettings
from pipelines.formats.tables.packed import PACKED_SUFFIXES, PLAIN_SUFFIXES, file_stem
from pipelines.formats.tables.source import Source
from pipelines.formats.tables.workbook import WORKBOOK_SUFFIXES, sheet_names

SUFFIXES = (*PLAIN_SUFFIXES, *PACKED_SUFFIXES)


class Found(NamedTuple):
    sources: dict[type[InputTable], list[Source]]
    unread: list[Path]
    problems: list[Problem]


def find_sources(folders: Sequence[Path], files: FileSettings) -> Found:
    """The sources of each table, from the last folder that has any."""
    found, every_source = Found({}, [], []), []
    for folder in folders:
        paths = _table_files(folder)
        sources = [s for table in input_tables().values() for s in _named(table, paths, files)]
        others = [path for path in paths if all(source.path != path for source in sources)]
        sources += _sheets(others, {source.table for source in sources}, files)
        unread = (path for path in others if all(s.path != path for s in sources))
        found.unread.extend(path for path in unread if not _is_packed(path))
        for table in dict.fromkeys(source.table for source in sources):
            found.sources[table] = [source for source in sources if source.table is table]
        every_source += sources
    for sources in found.sources.values():
        found.problems.extend(_rivals(sources))
    found.problems.extend(_idle_options(every_source, files))
    return found


def plain_name(name: str) -> str:
    """`Ticket Sales` as `ticket_sales`."""
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


def _table_files(folder: Path) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        message = f"This is no folder that can be read: {error.strerror}."
        cure = "Name the folder that holds stations, trains and calls."
        raise InputError(Problem(message, cure, file=str(folder))) from None
    # Editors and macOS leave lock files and shadows beside the real ones.
    visible = [path for path in paths if not path.name.startswith((".", "~"))]
    return [path for path in visible if path.suffix.lower() in SUFFIXES and not path.is_dir()]


def _named(table: type[InputTable], paths: list[Path], files: FileSettings) -> list[Source]:
    name = table.table_name()
    pattern = files.options_for(name).file
    chosen = [path for path in paths if pattern and _matches(path, pattern)] or [
        path
        for path in paths
        if plain_name(file_stem(path)) == name
        or (table is TicketSale and plain_name(file_stem(path)).startswith(f"{name}_"))
    ]
    # Beside a plain file of the table, a packed one is what that came from, or an archive.
    chosen = [path for path in chosen if not _is_packed(path)] or chosen
    return [Source(table, path, files.options_for(name, file_stem(path))) for path in chosen]


def _is_packed(path: Path) -> bool:
    return path.suffix.lower() in PACKED_SUFFIXES


def _matches(path: Path, pattern: str) -> bool:
    return path.name == pattern or fnmatch(path.name.lower(), pattern.lower())


def _sheets(paths: list[Path], given: set[type[InputTable]], files: FileSettings) -> list[Source]:
    """The sheets of other workbooks that are named as a table which has no file of its own."""
    return [
        Source(table, path, files.options_for(table.table_name()), sheet)
        for path in paths
        if path.suffix.lower() in WORKBOOK_SUFFIXES
        for sheet in sheet_names(path, files)
        if (table := input_tables().get(plain_name(sheet))) and table not in given
    ]


def _rivals(sources: list[Source]) -> list[Problem]:
    """Only ticket sales add up over files, and not where one file was saved in two formats."""
    first: dict[str, Source] = {}
    problems = []
    for source in sources:
        group = plain_name(file_stem(source.path)) if source.table is TicketSale else ""
        if (rival := first.setdefault(group, source)) is not source:
            message = f"{rival.path.name} holds the table {source.table.table_name()} too."
            problems.append(Problem(message, "Remove one of the two.", file=source.label))
    return problems


def _idle_options(sources: list[Source], files: FileSettings) -> list[Problem]:
    names = [*input_tables(), *(file_stem(source.path) for source in sources)]
    problems = []
    for name, options in files.tables.items():
        place = f"[files.tables.{name}]"
        if name not in names:
            cure = suggestion(name, names) + "Name a table, or a ticket file without its suffix."
            problems.append(Problem(f"{place} names no table.", cure, file="scenario.toml"))
        elif options.file and not any(s.table.table_name() == name for s in sources):
            message = f"{place} names the file {options.file!r}, which is not there."
            cure = f"Put it in the scenario's folder. It must end in {', '.join(SUFFIXES)}."
            problems.append(Problem(message, cure, file="scenario.toml"))
    return problems
