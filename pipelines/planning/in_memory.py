"""The same stages and checks as a run, without a workspace, a warehouse or Dagster."""

from functools import reduce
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


def run_stages(inputs: Tables, settings: Settings, runtime: Runtime) -> Tables:
    """The inputs together with every stage's results. Raises `CheckError` if a check fails."""
    run_checks(INPUTS, graph.ingested_tables(), inputs, settings)
    results = {INPUTS: inputs}
    for stage in graph.stages():
        given = Tables({t: _rows_for(stage, t, results) for t in graph.tables_needed(stage)})
        results[stage.name] = stage.run(given, settings, runtime)
        run_checks(stage.name, stage.writes, given | results[stage.name], settings)
    return reduce(or_, results.values())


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
