"""The assets of a run: the sources, the inputs, every stage, the KPIs and the publication."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from models.schema.reports import Measure
from models.schema.table import Table
from pipelines.assets import graph
from pipelines.assets.sources import SOURCES
from pipelines.results.history import INPUTS, KPIS, PUBLICATION
from pipelines.warehouse.sql_files import description_of, sql_files

SOURCE_CHECK = "rows_are_valid"


@dataclass(frozen=True)
class Asset:
    """`checks` gives the description of each blocking check by its name."""

    name: str
    description: str
    upstream: list[str]
    checks: dict[str, str]
    tables: tuple[type[Table], ...]


@cache
def assets() -> dict[str, Asset]:
    """By name, each after all that it depends on."""
    valid = {
        SOURCE_CHECK: "The files can be read, and each value is allowed and names what exists."
    }
    sources = [Asset(s.name, s.description, [], valid, s.tables()) for s in SOURCES]
    inputs = Asset(
        INPUTS,
        "The tables of all sources, joined and checked against each other.",
        [source.name for source in sources],
        _checks_on(graph.ingested_tables()),
        graph.ingested_tables(),
    )
    stages = [
        Asset(s.name, s.description, graph.upstream_of(s), _checks_on(s.writes), s.writes)
        for s in graph.stages()
    ]
    kpis = Asset(
        KPIS,
        "One row per figure of each timetable, from the warehouse's views.",
        [stage.name for stage in stages if not any(stage.name in s.upstream for s in stages)],
        {name: description_of(query) for name, query in sql_files("checks").items()},
        (Measure,),
    )
    description = "A read-only snapshot of all tables, which the dashboard and exports read."
    publication = Asset(PUBLICATION, description, [KPIS], {}, ())
    return {asset.name: asset for asset in [*sources, inputs, *stages, kpis, publication]}


def load_solvers() -> None:
    graph.stages()


def _checks_on(tables: Iterable[type[Table]]) -> dict[str, str]:
    return {check.name: check.description for check in graph.checks_on(tables)}
