"""A publisher's timetable as input tables."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, get_origin, get_type_hints

import polars as pl
from pydantic import TypeAdapter, ValidationError

from models.problems import InputError, Problem, suggestion
from models.schema.imports import ImportNote
from models.schema.reports import Assumption
from models.settings import Settings
from models.wording import with_its_file
from pipelines.formats.attach import DemandFiles
from pipelines.formats.gtfs.reader import read_gtfs
from pipelines.formats.importing.dated.options import ImportOptions, seconds_of_day
from pipelines.formats.importing.scenario import Imported
from pipelines.formats.netex.reader import read_netex
from pipelines.formats.netzgrafik.reader import read_netzgrafik
from pipelines.formats.railml.reader import read_railml
from pipelines.verbs.importing import format_of, import_scenario
from pipelines.workspace.layout import Workspace
from pipelines.workspace.toml import validated
from railtakt.inputs import (
    AnyPath,
    GivenSettings,
    Progress,
    Railway,
    changes_of,
    existing,
    frames_of,
    railway_of,
    scratch_folder,
)

_Options = TypeVar("_Options", ImportOptions, DemandFiles)

_DEMAND = [field.name for field in fields(DemandFiles)]
_DATED = [
    "date",
    "hour",
    *(f.name for f in fields(ImportOptions) if f.name not in ("day", "start_s")),
]
_OPTIONS = {
    "gtfs": [*_DATED, *_DEMAND, "route_types"],
    "netex": [*_DATED, *_DEMAND, "modes"],
    "railml": [*_DATED, *_DEMAND],
    "netzgrafik": _DEMAND,
}


def import_feed(
    *files: AnyPath,
    date: datetime.date | str | None = None,
    hour: int | str | None = None,
    settings: GivenSettings = None,
    to: AnyPath | None = None,
    format: str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> tuple[dict[str, pl.DataFrame], Settings]:
    """The tables and settings of one period of a GTFS feed, NeTEx, railML or a Netzgrafik.

    A typical `date` and `hour` stand in for those not given. `options` are the others of
    `railtakt import`, such as `sales="tickets.xlsx"`. `to` also keeps the scenario as a folder.
    """
    paths, chosen = [existing(file) for file in files], changes_of(settings)
    if not paths:
        raise InputError(Problem("There is nothing to import.", "Name a feed's file or folder."))
    tell = progress or (lambda _share, _doing: None)
    given = {"date": date, "hour": hour} | options
    given = {name: value for name, value in given.items() if value is not None}
    format = format or format_of(paths, validated(Settings, chosen))
    _check_names(format, given)
    read, demand = _reader(format, paths, given, "period_s" in chosen), _options(DemandFiles, given)
    with scratch_folder() as scratch:
        folder = scratch if to is None else Path(to)
        tell(0, f"Reading {paths[0].name}")
        import_scenario(read, chosen, demand, folder, Workspace(folder))
        tell(0.8, "Checking the tables")
        railway = railway_of(folder, None)
    frames = _with_reading_notes(railway)
    tell(1, "Done")
    return frames, railway.settings


def _check_names(format: str, given: dict[str, Any]) -> None:
    if format not in _OPTIONS:
        cure = f"Choose from {', '.join(_OPTIONS)}."
        raise InputError(Problem(f"There is no format {format!r}.", cure))
    for name in sorted(given.keys() - set(_OPTIONS[format])):
        cure = f"{suggestion(name, _OPTIONS[format])}Its options are {', '.join(_OPTIONS[format])}."
        raise InputError(Problem(f"An import of {format} has no option {name!r}.", cure))


def _reader(
    format: str, paths: Sequence[Path], given: dict[str, Any], has_period: bool
) -> Callable[[Settings], Imported]:
    if format in ("gtfs", "netzgrafik") and len(paths) > 1:
        raise InputError(Problem(f"An import of {format} reads one feed.", "Name only one."))
    if format == "netzgrafik":
        return partial(read_netzgrafik, paths[0])
    try:
        start_s = seconds_of_day(str(given["hour"])) if "hour" in given else None
    except ValueError as error:
        raise InputError(Problem("`hour` cannot be read.", str(error))) from None
    day = _value("date", datetime.date | None, given.get("date"))
    options = _options(ImportOptions, given | {"day": day, "start_s": start_s})
    if format == "gtfs":
        route_types = _value("route_types", tuple[int, ...], given.get("route_types", ()))
        return partial(read_gtfs, paths[0], options, route_types=route_types)
    if format == "netex":
        modes = _value("modes", tuple[str, ...], given.get("modes", ()))
        return partial(read_netex, paths, options, modes=modes)
    return partial(read_railml, paths, options, keep_period=has_period)


def _options(kind: type[_Options], given: dict[str, Any]) -> _Options:
    types = get_type_hints(kind)
    return kind(**{name: _value(name, types[name], given[name]) for name in types if name in given})


def _value(name: str, kind: Any, value: Any) -> Any:
    """In the option's own type. One value stands for a list of it, and files must exist."""
    if get_origin(kind) is tuple and isinstance(value, str | int | PathLike):
        value = [value]
    if name == "rows" and isinstance(value, dict):
        value = {
            k: [*map(str, v if isinstance(v, list | tuple) else [v])] for k, v in value.items()
        }
    try:
        value = TypeAdapter(kind).validate_python(value)
    except ValidationError as error:
        cure = f"{error.errors()[0]['msg']}."
        raise InputError(Problem(f"`{name}` cannot be {value!r}.", cure)) from None
    for each in value if isinstance(value, tuple) else [value]:
        if isinstance(each, Path):
            existing(each)
    return value


def _with_reading_notes(railway: Railway) -> dict[str, pl.DataFrame]:
    """What was skipped, summed or matched in the demand files no longer shows in their frames.

    So it joins the import's notes, which every result reports.
    """
    frames = frames_of(railway.tables)
    still_shown = railway_of(frames, railway.settings).tables[Assumption]
    notes = railway.tables[Assumption].join(still_shown, on="subject", how="anti")
    messages = [with_its_file(*note) for note in notes.select("subject", "message").rows()]
    notes = notes.with_columns(message=pl.Series(messages, dtype=pl.String))
    notes = pl.concat([railway.tables[ImportNote], ImportNote.selected_from(notes)])
    return frames | {ImportNote.table_name(): notes.unique("subject", maintain_order=True)}
