"""The same stages and checks as a run, without a workspace, a warehouse or Dagster."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce
from operator import or_

import duckdb
import polars as pl

from models.schema import catalogue
from models.schema.table import Table
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime
from pipelines.assets import graph
from pipelines.assets.stage import Stage
from pipelines.planning.records import run_checks
from pipelines.results.history import INPUTS
from pipelines.warehouse.sql_files import create_views, sql_files

_SEARCH_WEIGHT = {"optimised_timetable": 12}
"""For progress: the search counts for about as much as all other stages together."""


def run_stages(inputs: Tables, settings: Settings, runtime: Runtime) -> Tables:
    """The inputs together with every stage's results. Raises `CheckError` if a check fails."""
    run_checks(INPUTS, graph.ingested_tables(), inputs, settings)
    results = {INPUTS: inputs}
    for stage, own in with_progress(graph.stages(), runtime):
        given = Tables({t: _rows_for(stage, t, results) for t in graph.tables_needed(stage)})
        results[stage.name] = run_checked(stage, given, settings, own)
    return reduce(or_, results.values())


def run_checked(stage: Stage, given: Tables, settings: Settings, runtime: Runtime) -> Tables:
    needed = Tables({table: given[table] for table in graph.tables_needed(stage)})
    result = stage.run(needed, settings, runtime)
    run_checks(stage.name, stage.writes, needed | result, settings)
    return result


def with_progress(stages: Sequence[Stage], runtime: Runtime) -> Iterator[tuple[Stage, Runtime]]:
    """Each stage with a runtime that reports its progress as a rising share of the whole."""
    weights = [_SEARCH_WEIGHT.get(stage.name, 1) for stage in stages]
    reached = 0.0

    def tell(place: int, share: float, message: str) -> None:
        nonlocal reached
        done = sum(weights[:place]) + weights[place] * min(share, 1)
        reached = max(reached, done / sum(weights))
        runtime.progress(reached, ": ".join(filter(None, (stages[place].name, message))))

    for place, stage in enumerate(stages):
        tell(place, 0, "")
        yield stage, replace(runtime, progress=partial(tell, place))


def _rows_for(stage: Stage, table: type[Table], results: dict[str, Tables]) -> pl.DataFrame:
    return pl.concat(results[writer][table] for writer in graph.writers_of(table, stage))


def frames_and_views(tables: Tables) -> dict[str, pl.DataFrame]:
    """Every table and view, by name."""
    frames = {name: tables[table] for name, table in catalogue().items()}
    with duckdb.connect() as connection:
        for name, frame in frames.items():
            connection.register(name, frame.with_columns(scenario=pl.lit("")).to_arrow())
        create_views(connection)
        views = {name: connection.view(name).pl().drop("scenario") for name in sql_files("views")}
    return frames | views
