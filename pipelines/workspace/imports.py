"""Write an import as a scenario folder."""

from pathlib import Path
from typing import Any

import polars as pl
import tomli_w

from models.problems import InputError, Problem
from models.schema.aliases import StationAlias
from models.schema.controls import Coupling, GuaranteedTransfer
from models.schema.imports import ImportNote
from models.schema.layouts import DatedCall
from models.schema.railway import Call, Platform, Section, Station, Train, Walk
from models.schema.tables import Tables
from pipelines.formats.attach import DemandFiles, attach_demand
from pipelines.formats.export import csv_text
from pipelines.formats.importing.scenario import Imported
from pipelines.formats.tables.discovery import plain_name
from pipelines.workspace.files import visible_entries, write_atomically
from pipelines.workspace.scenarios import SCENARIO_FILE
from pipelines.workspace.toml import merged, read_toml

_WRITTEN = (ImportNote, Station, Section, Train, Call, Platform, Coupling, DatedCall)
_OFFERED = (GuaranteedTransfer, Walk)
"""Tables that users write too. An import replaces or removes only those that it wrote."""


def check_free(folder: Path) -> None:
    """An import replaces the tables of an earlier import, but never the user's own."""
    names = {table.table_name() for table in _WRITTEN}
    taken = [path.name for path in visible_entries(folder) if plain_name(path.stem) in names]
    if taken and not (folder / f"{ImportNote.table_name()}.csv").exists():
        message = f"It holds {', '.join(taken)}, which no import wrote."
        raise InputError(Problem(message, "Choose another folder with --to.", file=str(folder)))


def write_scenario(imported: Imported, demand: DemandFiles, folder: Path) -> None:
    """Write the tables, copy the demand files, and lay the settings over any that are there."""
    try:
        files = attach_demand(demand, folder)
        imported = _offer_tables(imported, folder)
        for table in _WRITTEN:
            rows, path = imported.tables[table], folder / f"{table.table_name()}.csv"
            if rows.height or table is ImportNote:
                write_atomically(path, csv_text(rows))
            else:
                path.unlink(missing_ok=True)
        if demand.sales or demand.counts:
            _offer_aliases(imported, folder)
        settings = merged(read_toml(folder / SCENARIO_FILE), imported.settings)
        settings = with_file_settings(settings, files)
        write_atomically(folder / SCENARIO_FILE, tomli_w.dumps(settings))
    except OSError as error:
        message = f"Nothing can be written here: {error.strerror}."
        raise InputError(Problem(message, "Choose another --to.", file=str(folder))) from None


def with_file_settings(settings: dict[str, Any], files: dict[str, Any]) -> dict[str, Any]:
    """The settings with these laid over `[files]`. A choice of rows replaces the whole old one."""
    result = merged(settings, {"files": files} if files else {})
    for name, options in files.get("tables", {}).items():
        if "rows" in options:
            result["files"]["tables"][name]["rows"] = options["rows"]
    return result


def _offer_tables(imported: Imported, folder: Path) -> Imported:
    """Write the tables of which the user has none. A note of the table's name marks them ours."""
    notes, earlier = imported.tables[ImportNote], folder / f"{ImportNote.table_name()}.csv"
    noted = earlier.read_text("utf-8", "replace").splitlines() if earlier.exists() else []
    for table in _OFFERED:
        name, rows = table.table_name(), imported.tables[table]
        if any(line.startswith(f"{name},") for line in noted):
            (folder / f"{name}.csv").unlink(missing_ok=True)
        if all(plain_name(path.stem) != name for path in visible_entries(folder)):
            if rows.height:
                write_atomically(folder / f"{name}.csv", csv_text(rows))
        elif rows.height:
            kept = {"subject": f"own {name}", "kind": "left out", "rows": rows.height}
            kept["message"] = f"The folder's own {name} were kept in place of the source's."
            notes = pl.concat([notes.filter(pl.col("subject") != name), ImportNote.frame([kept])])
    return imported._replace(tables=imported.tables | Tables({ImportNote: notes}))


def _offer_aliases(imported: Imported, folder: Path) -> None:
    """Demand may name a station by any of its stops, unless the user has aliases of their own."""
    name, aliases = StationAlias.table_name(), imported.tables[StationAlias]
    if aliases.height and all(plain_name(path.stem) != name for path in visible_entries(folder)):
        write_atomically(folder / f"{name}.csv", csv_text(aliases))
