"""Put a publisher's demand files into a scenario folder, unchanged, with how to read them."""

import filecmp
import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from models.problems import InputError, Problem

# No heavier imports: the command line loads this module to show its help.
_SALES_COLUMNS = ("origin_zone_id", "destination_zone_id", "trips", "product", "trips_per_ticket")
_COUNT_COLUMNS = ("station_id", "boardings", "alightings")


@dataclass(frozen=True)
class DemandFiles:
    """The files, and the options that `[files]` has for them."""

    sales: tuple[Path, ...] = ()
    counts: Path | None = None
    aliases: Path | None = None
    sheet: str | None = None
    origins: str | None = None
    columns: dict[str, str | int] = field(default_factory=dict)
    rows: dict[str, list[str]] = field(default_factory=dict)
    places: str | None = None
    decimal_mark: str | None = None
    encoding: str | None = None
    max_unmatched_share: float | None = None


def attach_demand(demand: DemandFiles, folder: Path) -> dict[str, Any]:
    """Copy the files into the folder under their tables' names. Returns the `[files]` settings."""
    settings = file_settings(demand)
    folder.mkdir(parents=True, exist_ok=True)
    # Hidden at first, as a file may come from this very folder.
    drafts = {n: shutil.copyfile(path, folder / f".{n}") for n, path in _copies(demand).items()}
    _set_aside(folder, drafts)
    for name, draft in drafts.items():
        draft.replace(folder / name)
    return settings


def _set_aside(folder: Path, drafts: dict[str, Path]) -> None:
    """Put a ~ after the earlier copies of these tables, or they would be read as well."""
    tables = {_table_copied(name) for name in drafts}
    for path in sorted(folder.iterdir()):
        is_kept = path.name in drafts and filecmp.cmp(path, drafts[path.name], shallow=False)
        if _table_copied(path.name) in tables and not is_kept:
            path.replace(folder / f"{path.name}~")


def _table_copied(name: str) -> str | None:
    copy = re.fullmatch(r"([a-z_]+?)(_[1-9][0-9]?)?\.[a-z]+", name)
    return copy[1] if copy and name.endswith(_suffix(Path(name))) else None


def _copies(demand: DemandFiles) -> dict[str, Path]:
    from pipelines.formats.tables.packed import PACKED_SUFFIXES

    suffixes = [_suffix(path) for path in demand.sales]
    if not set(suffixes) <= set(PACKED_SUFFIXES):
        # Beside plain ticket files, a name that ends in .zip would be taken for an archive.
        suffixes = [".csv" if suffix in PACKED_SUFFIXES else suffix for suffix in suffixes]
    sales = {
        (f"ticket_sales_{number}" if len(suffixes) > 1 else "ticket_sales") + suffix: path
        for number, (path, suffix) in enumerate(zip(demand.sales, suffixes, strict=True), 1)
    }
    others = {"station_counts": demand.counts, "station_aliases": demand.aliases}
    return sales | {name + _suffix(path): path for name, path in others.items() if path}


def _suffix(path: Path) -> str:
    from pipelines.formats.tables.discovery import SUFFIXES

    # A file is read by what it holds, so any known suffix will do for an unknown one.
    return path.suffix.lower() if path.suffix.lower() in SUFFIXES else ".csv"


def file_settings(demand: DemandFiles) -> dict[str, Any]:
    """The `[files]` section that reads the files as the options say."""
    sales = _SALES_COLUMNS if demand.sales else ()
    counts = _COUNT_COLUMNS if demand.counts else ()
    for name in demand.columns.keys() - {*sales, *counts}:
        cure = (
            f"With --sales, map {', '.join(_SALES_COLUMNS)}; "
            f"with --counts, {', '.join(_COUNT_COLUMNS)}."
        )
        raise InputError(Problem(f"--column cannot map {name!r}.", cure))
    shared = {"decimal_mark": demand.decimal_mark, "encoding": demand.encoding}
    tables = {}
    if demand.sales:
        own = {"sheet": demand.sheet, "origins": demand.origins, "columns": _of(demand, sales)}
        tables["ticket_sales"] = _given(shared | own | {"places": demand.places})
    if demand.counts:
        own = {"sheet": None if demand.sales else demand.sheet, "columns": _of(demand, counts)}
        tables["station_counts"] = _given(shared | own)
    for heading, values in demand.rows.items():
        for name in _tables_with(heading, demand, tables):
            tables[name].setdefault("rows", {})[heading] = values if len(values) > 1 else values[0]
    return _given({"max_unmatched_share": demand.max_unmatched_share, "tables": _given(tables)})


def _tables_with(heading: str, demand: DemandFiles, tables: dict[str, Any]) -> list[str]:
    """The tables whose rows a choice is for: with sales and counts, those with the heading."""
    from models.schema.inputs import input_tables
    from models.settings.files import FileSettings, TableOptions
    from pipelines.formats.tables.choosing import column_headed
    from pipelines.formats.tables.grid import read_grid
    from pipelines.formats.tables.source import Source

    if not tables:
        raise InputError(Problem("--rows has no file to choose from.", "Give --sales or --counts."))
    if not (demand.sales and demand.counts) or (heading.isdecimal() and len(heading) < 4):
        return list(tables)[:1]
    sources = {
        name: Source(input_tables()[name], path, TableOptions(**tables[name]))
        for name, path in zip(tables, (demand.sales[0], demand.counts), strict=True)
    }
    grids = {name: read_grid(source, FileSettings()) for name, source in sources.items()}
    return [name for name, grid in grids.items() if column_headed(grid, heading)] or list(tables)


def _of(demand: DemandFiles, names: tuple[str, ...]) -> dict[str, str | int]:
    return {name: heading for name, heading in demand.columns.items() if name in names}


def _given(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if value not in (None, {})}
