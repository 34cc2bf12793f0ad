"""Finds the declared stages and checks, and derives their order from what they read and write."""

from collections.abc import Iterable
from functools import cache
from graphlib import TopologicalSorter
from importlib import import_module
from pkgutil import iter_modules
from typing import TypeVar

import pipelines.assets
from models.schema.inputs import input_tables
from models.schema.table import SharedTable, Table
from models.schema.timetabling import StartingCall
from models.solving.startup import import_pyomo_lightly
from pipelines.assets.stage import Check, Stage
from pipelines.results.history import INPUTS

Declared = TypeVar("Declared", Stage, Check)


def ingested_tables() -> tuple[type[Table], ...]:
    return (*input_tables().values(), StartingCall)


@cache
def stages() -> tuple[Stage, ...]:
    """Every stage, after all that it depends on."""
    by_name = {stage.name: stage for stage in _declared(Stage)}
    parents = {name: upstream_of(stage) for name, stage in by_name.items()}
    order = TopologicalSorter(parents).static_order()
    return tuple(by_name[name] for name in order if name != INPUTS)


def checks_on(tables: Iterable[type[Table]]) -> list[Check]:
    guarded = set(tables)
    return [check for check in _declared(Check) if check.guards in guarded]


def tables_needed(stage: Stage) -> list[type[Table]]:
    """What the stage reads, and what its checks read besides."""
    checked = [table for check in checks_on(stage.writes) for table in check.reads]
    return list(dict.fromkeys([*stage.reads, *(t for t in checked if t not in stage.writes)]))


def upstream_of(stage: Stage) -> list[str]:
    return sorted({name for table in tables_needed(stage) for name in writers_of(table, stage)})


def writers_of(table: type[Table], reader: Stage) -> list[str]:
    """The assets from which the reader gets this table: one, unless the table is shared."""
    if table in ingested_tables():
        return [INPUTS]
    writers = [s.name for s in _declared(Stage) if table in s.writes and s is not reader]
    if not writers or (len(writers) > 1 and not issubclass(table, SharedTable)):
        raise ValueError(f"{reader.name} reads {table.table_name()}, whose writers are {writers}")
    return writers


@cache
def _declared(kind: type[Declared]) -> list[Declared]:
    import_pyomo_lightly()
    package = pipelines.assets
    modules = [
        import_module(f"{package.__name__}.{m.name}") for m in iter_modules(package.__path__)
    ]
    values = [value for module in modules for value in vars(module).values()]
    return list(dict.fromkeys(value for value in values if isinstance(value, kind)))
