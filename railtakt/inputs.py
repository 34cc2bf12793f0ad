"""What callers give. Frames pass through the file readers, so they mean what files would mean."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import polars as pl

from models.problems import InputError, Problem, did_you_mean, nearest_names
from models.schema.inputs import input_tables
from models.schema.tables import Tables
from models.settings import Settings
from pipelines.formats.scenario import read_inputs
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import Scenario, scenario_in
from pipelines.workspace.toml import validated

AnyPath = str | PathLike[str]
GivenTables = Mapping[str, Any] | AnyPath
"""A scenario's folder; or by name a Polars or pandas frame, a dict of columns or a list of rows."""
GivenSettings = Settings | Mapping[str, Any] | None
Progress = Callable[[float, str], None]
"""Is told the share that is done, from 0 to 1, and what is being done."""


class Railway(NamedTuple):
    name: str
    tables: Tables
    settings: Settings


def read_tables(folder: AnyPath) -> tuple[dict[str, pl.DataFrame], Settings]:
    """The validated input tables and the settings of a scenario's folder, to change and `plan`."""
    _, tables, settings = railway_of(folder, None)
    return frames_of(tables), settings


def railway_of(tables: GivenTables, settings: GivenSettings) -> Railway:
    """Settings that are given are laid over those of a folder."""
    if isinstance(tables, str | PathLike):
        scenario = _scenario(Path(tables), changes_of(settings))
        found = read_inputs(scenario.folders, scenario.settings)
        return Railway(scenario.name, found, scenario.settings)
    if not hasattr(tables, "items"):
        cure = "Give a folder, or a dict of tables; unpack a pair as in `plan(*read_tables(path))`."
        raise InputError(Problem(f"The tables cannot be a {type(tables).__name__}.", cure))
    if not isinstance(settings, Settings):
        settings = validated(Settings, settings or {})
    files = settings.files.model_copy(update={"tables": {}})  # these speak of files, not frames
    with scratch_folder() as folder:
        for name, data in tables.items():
            _frame(_known_table(name), data).write_parquet(folder / f"{name}.parquet")
        found = read_inputs([folder], settings.model_copy(update={"files": files}))
    return Railway("railway", found, settings)


def frames_of(tables: Tables) -> dict[str, pl.DataFrame]:
    """The input tables that have rows."""
    frames = {name: tables[table] for name, table in input_tables().items()}
    return {name: frame for name, frame in frames.items() if frame.height}


def changes_of(settings: GivenSettings) -> dict[str, Any]:
    """The settings that were stated, as scenario.toml would hold them."""
    if not isinstance(settings, Settings):
        settings = validated(Settings, settings or {})
    return settings.model_dump(mode="json", exclude_unset=True)


@contextmanager
def timetable_file(timetable: Any) -> Iterator[Path]:
    """The file that is named, or one that holds the frame."""
    if isinstance(timetable, str | PathLike):
        yield existing(timetable)
        return
    with scratch_folder() as folder:
        _frame("timetable", timetable).write_parquet(folder / "timetable.parquet")
        yield folder / "timetable.parquet"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Errors name its files by their tables, since the caller knows nothing of the folder."""
    with TemporaryDirectory() as name:
        folder = Path(name).resolve()
        try:
            yield folder
        except InputError as error:
            problems = [
                replace(p, file=Path(p.file).stem) if p.file and str(folder) in p.file else p
                for p in error.problems
            ]
            raise InputError(*problems) from None


def existing(path: AnyPath) -> Path:
    if not Path(path).exists():
        raise InputError(Problem("There is no such file.", "Check the path.", file=str(path)))
    return Path(path)


def _scenario(folder: Path, changes: dict[str, Any]) -> Scenario:
    if folder.is_file():
        message = "This is a file, and a scenario is a folder of tables."
        raise InputError(Problem(message, "Read a feed with `import_feed`.", file=str(folder)))
    if not folder.is_dir():
        raise InputError(Problem("There is no such folder.", "Check the path.", file=str(folder)))
    return scenario_in(Workspace(folder), folder, overrides=changes)


def _known_table(name: str) -> str:
    if name not in (known := input_tables()):
        cure = did_you_mean(nearest_names(name, known)) or f"Choose from {', '.join(known)}."
        raise InputError(Problem(f"There is no input table {name!r}.", cure))
    return name


def _frame(name: str, data: Any) -> pl.DataFrame:
    try:
        return pl.DataFrame(data, strict=False, infer_schema_length=None)
    except (TypeError, ValueError, pl.exceptions.PolarsError) as error:
        cause = str(error).partition("\n")[0]
        cure = "Give a frame, a dict of equally long columns, or a list of rows as dicts."
        raise InputError(Problem(f"It is no table: {cause}.", cure, file=name)) from error
