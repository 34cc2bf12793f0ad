"""Turn the faulty rows of an input table into `Problem`s that name the row and the column."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import polars as pl

from models.problems import Problem
from models.schema.table import Table
from models.schema.tables import Tables
from models.wording import counted

LISTED = 50
"""Rows listed for one kind of fault in one column. The rest are counted."""

Wording = str | Callable[[dict[str, Any]], str]


def numbered(tables: Tables, table: type[Table]) -> pl.DataFrame:
    """A table with each row's position as `index`, which is how a problem names the row."""
    return tables[table].with_row_index()


def faults(
    table: type[Table], rows: pl.DataFrame, column: str | None, message: Wording, cure: Wording
) -> list[Problem]:
    """A problem for each of these rows, which come from `numbered`.

    The message and the cure are templates filled with the row's values, or functions of it.
    """
    problems = [
        Problem(_say(message, row), _say(cure, row), table.table_name(), row["index"], column)
        for row in rows.sort("index").head(LISTED).iter_rows(named=True)
    ]
    if rows.height > LISTED:
        more = counted(rows.height - LISTED, "more row has", "more rows have")
        problems[-1] = replace(problems[-1], cure=f"{problems[-1].cure} {more} this fault.")
    return problems


def _say(wording: Wording, row: dict[str, Any]) -> str:
    return wording.format(**row) if isinstance(wording, str) else wording(row)
