"""Frames in, frames out. Tables and columns have the names of the input and output formats."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import polars as pl

from models.problems import InputError, Problem, did_you_mean, nearest_names
from models.schema.inputs import input_tables
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime
from pipelines.formats.scenario import read_inputs
from pipelines.planning.in_memory import frames_and_views, run_stages
from pipelines.results import Workspace, current_snapshot
from pipelines.workspace.scenarios import scenario_in
from pipelines.workspace.toml import validated


def plan(
    tables: Mapping[str, Any], settings: Settings | Mapping[str, Any] | None = None
) -> dict[str, pl.DataFrame]:
    """Plan a railway as `railtakt run` does, but in memory, and return every table and view.

    Each of `tables` is a Polars or pandas frame, a dict of columns or a list of rows.
    Raises `InputError` for bad tables or settings, and `CheckError` if a result fails its check.
    """
    if not isinstance(settings, Settings):
        settings = validated(Settings, settings or {})
    if settings.timetabling.start_from:
        message = "`timetabling.start_from` names a scenario, and only a workspace has those."
        raise InputError(Problem(message, "Remove it, or use `railtakt run`."))
    return frames_and_views(run_stages(_ingested(tables, settings), settings, Runtime()))


def read_tables(folder: str | PathLike[str]) -> tuple[dict[str, pl.DataFrame], Settings]:
    """The validated input tables and the settings of a scenario's folder, to change and `plan`."""
    if not Path(folder).is_dir():
        raise InputError(Problem("There is no such folder.", "Check the path.", file=str(folder)))
    scenario = scenario_in(Workspace(Path(folder)), Path(folder))
    tables = read_inputs(scenario.folders, scenario.settings)
    frames = {name: tables[table] for name, table in input_tables().items()}
    return {name: frame for name, frame in frames.items() if frame.height}, scenario.settings


def read_results(workspace: str | PathLike[str], scenario: str) -> dict[str, pl.DataFrame]:
    """Every table and view that a workspace has published for a scenario, all from one run."""
    snapshot = current_snapshot(Workspace(Path(workspace)), scenario)
    return {name: snapshot.table(name) for name in snapshot.names()}


def _ingested(tables: Mapping[str, Any], settings: Settings) -> Tables:
    """The frames pass through the file reader, so they mean exactly what files would mean."""
    files = settings.files.model_copy(update={"tables": {}})  # these speak of files, not frames
    with TemporaryDirectory() as folder:
        for name, data in tables.items():
            _frame(name, data).write_parquet(Path(folder) / f"{name}.parquet")
        try:
            return read_inputs([Path(folder)], settings.model_copy(update={"files": files}))
        except InputError as error:
            problems = [replace(p, file=p.file and Path(p.file).stem) for p in error.problems]
            raise InputError(*problems) from None


def _frame(name: str, data: Any) -> pl.DataFrame:
    if name not in (known := input_tables()):
        cure = did_you_mean(nearest_names(name, known)) or f"Choose from {', '.join(known)}."
        raise InputError(Problem(f"There is no input table {name!r}.", cure))
    try:
        return pl.DataFrame(data, strict=False, infer_schema_length=None)
    except (TypeError, ValueError, pl.exceptions.PolarsError) as error:
        cause = str(error).partition("\n")[0]
        cure = "Give a frame, a dict of equally long columns, or a list of rows as dicts."
        raise InputError(Problem(f"It is no table: {cause}.", cure, file=name)) from error
