"""SQL over the published results of all scenarios. It can neither write nor reach other files."""

import json
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import duckdb
import polars as pl
import pyarrow.dataset
import pyarrow.fs

from models.problems import InputError, Problem
from models.schema import catalogue
from pipelines.results.history import RunRecord, run_history
from pipelines.results.snapshots import Snapshot, current_snapshot, published_scenarios
from pipelines.results.status import all_scenarios
from pipelines.workspace.layout import Workspace

_SEALED = {"enable_external_access": False, "python_enable_replacements": False}
_READING = (duckdb.StatementType.SELECT.name, "MULTI")  # DuckDB makes several of one PIVOT
_PLAIN_TYPES = re.compile("boolean|u?(tiny|small|big)int|u?integer|hugeint|float|double|decimal")
_MOMENTS = re.compile("date|timestamp.*")
_PYTHON_DAYS = -719_000, 2_932_000  # from 1970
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


def query_results(
    workspace: Workspace, query: str, scenarios: list[str], *, flat: bool = False
) -> pl.DataFrame:
    """Run one SELECT over these scenarios, or else over all.

    Intervals and other values that a frame cannot hold come as text; with `flat`, lists too.
    """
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
            is_reading = len(statements) == 1 and statements[0].type.name in _READING
            if not is_reading or (rows := connection.sql(query)) is None:
                raise InputError(Problem("The results are read-only.", "Give a single SELECT."))
            return _as_frame(rows, flat)
        except duckdb.Error as error:
            cure = '`railtakt sql "SHOW TABLES"` lists the tables, and "DESCRIBE kpis" the columns.'
            raise InputError(Problem(f"{error}\n", cure)) from error


def _as_frame(rows: duckdb.DuckDBPyRelation, flat: bool) -> pl.DataFrame:
    def fetched(kinds: list[Any]) -> pl.DataFrame:
        columns = [duckdb.SQLExpression(f"#{n}").cast(kind) for n, kind in enumerate(kinds, 1)]
        return rows.select(*map(duckdb.Expression.alias, columns, rows.columns)).pl()

    texts = [_frame_type(kind, flat) for kind in rows.types]
    pairs = zip(rows.types, texts, strict=True)
    frame = fetched([kind if _MOMENTS.fullmatch(kind.id) else text for kind, text in pairs])
    days = (column.cast(pl.Date).to_physical() for column in frame if column.dtype.is_temporal())
    # DuckDB's calendar is longer than Python's, and has an infinity.
    return frame if all(d.is_between(*_PYTHON_DAYS).all() for d in days) else fetched(texts)


def _frame_type(kind: Any, flat: bool) -> Any:
    if flat or kind.id not in ("list", "array", "struct", "map"):
        return kind if _PLAIN_TYPES.fullmatch(kind.id) else duckdb.sqltype("VARCHAR")
    members = {
        name: _frame_type(each, flat)
        for name, each in kind.children
        if name != "size" or kind.id != "array"
    }
    if kind.id == "struct":
        return duckdb.struct_type(members)
    return (duckdb.map_type if kind.id == "map" else duckdb.list_type)(*members.values())


def _sources(
    workspace: Workspace, snapshots: list[Snapshot], scenarios: list[str]
) -> dict[str, Callable[[], object]]:
    def runs() -> list[RunRecord]:
        return [run for scenario in scenarios for run in run_history(workspace, scenario)]

    files: dict[str, list[str]] = {name: [] for name in catalogue() if snapshots}
    for snapshot in snapshots:
        for name, file in snapshot.files.items():
            files.setdefault(name, []).append(str(file))
    tables = {name: partial(_dataset, name, paths) for name, paths in files.items()}
    return {**tables, "runs": lambda: _runs(runs()), "run_kpis": lambda: _run_kpis(runs())}


def _dataset(name: str, paths: list[str]) -> object:
    """Snapshots of different releases may differ in their columns, or lack the table."""
    declared = [catalogue()[name].stored_frame().to_arrow()] if name in catalogue() else []
    if not paths:
        return declared[0]
    opened = partial(pyarrow.dataset.dataset, paths, filesystem=pyarrow.fs.LocalFileSystem())
    schemas = [part.physical_schema for part in opened().get_fragments()]
    return opened(schema=pyarrow.unify_schemas([*schemas, *(each.schema for each in declared)]))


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
