"""Check the input tables: each cell against its declaration, then the tables for consistency."""

from collections.abc import Callable, Iterator

import polars as pl

from models.faults import faults, numbered
from models.flows.validation import train_count_problems
from models.network.control_validation import control_problems
from models.network.validation import railway_problems
from models.platforming.checks.inputs import platforming_problems
from models.possessions.checks.inputs import possession_problems
from models.problems import Problem, suggestion
from models.schema import catalogue
from models.schema.inputs import REQUIRED_TABLES, input_tables
from models.schema.table import Column, Reference, Table
from models.schema.tables import Tables
from models.settings import Settings

LONGEST_S = 30 * 86400
"""The longest time accepted. A greater number is probably a date or a typing error."""

_FURTHER_CHECKS: dict[Callable[[Tables, Settings], list[Problem]], str] = {
    platforming_problems: "open_lines routes platform_pins dated_calls supplementary_trains",
    possession_problems: "possessions possession_windows possession_candidates",
    train_count_problems: "trains train_counts",
}
"""Each check and the tables it reads. It runs only if these and the infrastructure are sound."""
_INFRASTRUCTURE = {"stations", "sections", "calls", "platforms"}


def input_problems(tables: Tables, settings: Settings) -> list[Problem]:
    """All problems of the input tables, each with its table, row, column and cure."""
    problems: list[Problem] = []
    for table in input_tables().values():
        if (rows := numbered(tables, table)).is_empty():
            continue
        problems += value_problems(table, rows, table.columns())
        problems += _doubled_keys(table, rows)
        for reference in table.references:
            problems += _unknown_references(table, rows, reference, tables)
    problems += railway_problems(tables, settings) + control_problems(tables)
    faulty = {problem.table for problem in problems}
    for check, reads in _FURTHER_CHECKS.items():
        if faulty.isdisjoint(_INFRASTRUCTURE.union(reads.split())):
            problems += check(tables, settings)
    return problems


def value_problems(table: type[Table], rows: pl.DataFrame, columns: list[Column]) -> list[Problem]:
    """A problem for each cell that its column does not allow. `rows` come from `numbered`."""
    return [
        problem
        for column in columns
        for is_faulty, message, cure in _value_rules(column)
        for problem in faults(table, rows.filter(is_faulty), column.name, message, cure)
    ]


def _value_rules(column: Column) -> Iterator[tuple[pl.Expr, str, str]]:
    cell, value = pl.col(column.name), f"{{{column.name}!r}}"
    if column.required:
        yield cell.is_null(), "The cell is empty.", "Fill it in, or remove the row."
    if column.dtype == pl.Float64:
        yield ~cell.is_finite(), f"{value} is no number.", "Give a number, or leave it empty."
    if column.minimum is not None:
        yield cell < column.minimum, f"{value} is too small.", f"Give {column.minimum:g} or more."
    if column.maximum is not None:
        yield cell > column.maximum, f"{value} is too large.", f"Give {column.maximum:g} or less."
    if column.name.endswith("_s"):
        yield cell.abs() > LONGEST_S, f"{value} s is over 30 days.", "Give seconds, with no date."
    if column.choices:
        choices = ", ".join(column.choices)
        yield ~cell.is_in(column.choices), f"{value} is unknown.", f"Choose from: {choices}."


def _doubled_keys(table: type[Table], rows: pl.DataFrame) -> list[Problem]:
    if not table.key:
        return []
    required = [column.name for column in table.columns() if column.required]
    filled = rows.drop_nulls([name for name in table.key if name in required])
    doubled = filled.filter(~pl.struct(table.key).is_first_distinct())
    key = " and ".join(f"{name} {{{name}!r}}" for name in table.key)
    message = f"An earlier row also has {key}."
    return faults(table, doubled, table.key[-1], message, "Remove or correct one of the two.")


def _unknown_references(
    table: type[Table], rows: pl.DataFrame, reference: Reference, tables: Tables
) -> list[Problem]:
    target = catalogue()[reference.table]
    if target in REQUIRED_TABLES and tables[target].is_empty():
        return []  # The missing table is reported once, and not for every row that names it.
    known = tables[target].select(reference.target).drop_nulls()
    unknown = rows.drop_nulls(reference.columns).join(
        known, left_on=reference.columns, right_on=reference.target, how="anti"
    )
    column, names = reference.columns[-1], known[reference.target[-1]].cast(pl.String).to_list()
    wanted = " and ".join(
        f"{theirs} {{{ours}!r}}"
        for ours, theirs in zip(reference.columns, reference.target, strict=True)
    )
    cure = f"Correct it, or add it to {reference.table}."
    return faults(
        table,
        unknown,
        column,
        f"No row of {reference.table} has {wanted}.",
        lambda row: suggestion(str(row[column]), names) + cure,
    )
