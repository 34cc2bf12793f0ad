"""SQL over the published results of all scenarios. It can neither write nor reach other files."""

import json
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import duckdb
import polars as pl
import pyarrow.dataset

from models.problems import InputError, Problem
from pipelines.results.history import RunRecord, run_history
from pipelines.results.snapshots import Snapshot, current_snapshot, published_scenarios
from pipelines.results.status import all_scenarios
from pipelines.workspace.layout import Workspace

_SEALED = {"enable_external_access": False, "python_enable_replacements": False}
_TIME = pl.Datetime("us", "UTC")
_RUNS: dict[str, Any] = {
    "scenario": pl.String,
    "run_id": pl.String,
    "state": pl.String,
    "started_at": _TIME,
    "finished_at": _TIME,
    "error": pl.String,
    "code_version": pl.String,
    "files": pl.String,
    "settings": pl.String,
}
_RUN_KPIS = {
    "scenario": pl.String,
    "run_id": pl.String,
    "timetable": pl.String,
    "kpi": pl.String,
    "value": pl.Float64,
    "unit": pl.String,
}


def query_results(workspace: Workspace, query: str, scenarios: list[str]) -> pl.DataFrame:
    """Run one SELECT over these scenarios, or else over all."""
    snapshots = [
        current_snapshot(workspace, s) for s in scenarios or published_scenarios(workspace)
    ]
    sources = _sources(workspace, snapshots, scenarios or all_scenarios(workspace))
    # Opening a table costs a look at each scenario's file, so only those mentioned are opened.
    words = set(re.findall(r"\w+", query.casefold()))
    wanted = sources.keys() if words & {"show", "information_schema"} else sources.keys() & words
    with duckdb.connect(config=dict(_SEALED)) as connection:
        for name in wanted:
            connection.register(name, sources[name]())
        try:
            statements = connection.extract_statements(query)
            if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
                raise InputError(Problem("The results are read-only.", "Give a single SELECT."))
            return connection.sql(query).pl()
        except duckdb.Error as error:
            cure = '`railtakt sql "SHOW TABLES"` lists the tables, and "DESCRIBE kpis" the columns.'
            raise InputError(Problem(f"{error}\n", cure)) from error


def _sources(
    workspace: Workspace, snapshots: list[Snapshot], scenarios: list[str]
) -> dict[str, Callable[[], object]]:
    def runs() -> list[RunRecord]:
        return [run for scenario in scenarios for run in run_history(workspace, scenario)]

    files: dict[str, list[str]] = {}
    for snapshot in snapshots:
        for name in snapshot.names():
            files.setdefault(name, []).append(str(snapshot.folder / f"{name}.parquet"))
    tables = {name: partial(_dataset, paths) for name, paths in files.items()}
    return {**tables, "runs": lambda: _runs(runs()), "run_kpis": lambda: _run_kpis(runs())}


def _dataset(paths: list[str]) -> object:
    """Snapshots of different releases may differ in their columns."""
    schemas = [part.physical_schema for part in pyarrow.dataset.dataset(paths).get_fragments()]
    return pyarrow.dataset.dataset(paths, schema=pyarrow.unify_schemas(schemas))


def _runs(runs: list[RunRecord]) -> object:
    rows = [
        run.model_dump(include=set(_RUNS))
        | {
            "code_version": run.sources and run.sources.code_version,
            "files": run.sources and json.dumps(run.sources.files),
            "settings": run.sources and json.dumps(run.sources.settings),
        }
        for run in runs
    ]
    return pl.DataFrame(rows, schema=_RUNS).to_arrow()


def _run_kpis(runs: list[RunRecord]) -> object:
    rows = [
        {"scenario": run.scenario, "run_id": run.run_id} | kpi.model_dump()
        for run in runs
        for kpi in run.kpis
    ]
    return pl.DataFrame(rows, schema=_RUN_KPIS).to_arrow()
