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
    decimal_mark: str | None = None
    encoding: str | None = None
    max_unmatched_share: float | None = None


def attach_demand(demand: DemandFiles, folder: Path) -> dict[str, Any]:
    """Copy the files into the folder under their tables' names. Returns the `[files]` settings."""
    settings = _settings(demand)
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
    numbered = len(demand.sales) > 1
    files: dict[str, Path | None] = {
        f"ticket_sales_{number}" if numbered else "ticket_sales": path
        for number, path in enumerate(demand.sales, 1)
    }
    files |= {"station_counts": demand.counts, "station_aliases": demand.aliases}
    return {name + _suffix(path): path for name, path in files.items() if path}


def _suffix(path: Path) -> str:
    from pipelines.formats.tables.discovery import SUFFIXES

    # A file is read by what it holds, so any known suffix will do for an unknown one.
    return path.suffix.lower() if path.suffix.lower() in SUFFIXES else ".csv"


def _settings(demand: DemandFiles) -> dict[str, Any]:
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
        tables["ticket_sales"] = _given(shared | own)
    if demand.counts:
        own = {"sheet": None if demand.sales else demand.sheet, "columns": _of(demand, counts)}
        tables["station_counts"] = _given(shared | own)
    return _given({"max_unmatched_share": demand.max_unmatched_share, "tables": _given(tables)})


def _of(demand: DemandFiles, names: tuple[str, ...]) -> dict[str, str | int]:
    return {name: heading for name, heading in demand.columns.items() if name in names}


def _given(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if value not in (None, {})}
