"""The pages on input and output tables."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import polars as pl

from models.schema import catalogue
from models.schema.inputs import REQUIRED_TABLES, input_tables
from models.schema.table import Column, Table
from pipelines.warehouse.sql_files import description_of, sql_files
from tools.reference.markdown import code_list, page, summary, table

_INPUTS = """\
A scenario is a folder with one file for each table, named after it: `stations.csv`, `calls.xlsx`.
[How files are read](files.md) covers formats, spellings and other people's headings.
Only the **bold** tables and columns are required. `railtakt check` shows what is assumed for the
rest. Passengers need `ticket_sales` or `station_counts`.

Ids are text. Times are whole seconds, and may also be typed `HH:MM[:SS]`."""

_OUTPUTS = """\
`railtakt export` writes each of these tables as a file of its name, or as a sheet of one workbook.
`railtakt sql` queries them, with the further column `scenario`. A table is empty where its stage
had nothing to do. Columns end in their unit; times are seconds, and may pass the period."""

_TYPES = {
    pl.String: "text",
    pl.Int64: "whole number",
    pl.Float64: "number",
    pl.Boolean: "true or false",
    pl.Date: "date",
    pl.Datetime: "date and time",
}


def inputs_page() -> str:
    tables = list(input_tables().values())
    sections = [block for declared in tables for block in _section(declared, is_input=True)]
    return page("Input tables", _INPUTS, _overview(tables), *sections)


def outputs_page() -> str:
    results = [declared for name, declared in catalogue().items() if name not in input_tables()]
    results.sort(key=lambda declared: (declared.__module__, declared.table_name()))
    views = [(f"`{name}`", description_of(query)) for name, query in sql_files("views").items()]
    areas = [
        (module.rpartition(".")[2].capitalize(), ", ".join(map(_link, tables)))
        for module, tables in groupby(results, key=lambda declared: declared.__module__)
    ]
    return page(
        "Output tables",
        _OUTPUTS,
        table(["Area", "Tables"], areas),
        "## Views",
        "`kpis` has the columns of [`measures`](#measures).",
        table(["View", "Rows"], views),
        *(block for declared in results for block in _section(declared, is_input=False)),
    )


def _overview(tables: Iterable[type[Table]]) -> str:
    rows = [(_bold(_link(t), t in REQUIRED_TABLES), summary(t.__doc__)) for t in tables]
    return table(["Table", "Rows"], rows)


def _section(declared: type[Table], is_input: bool) -> Iterator[str]:
    yield f"## {declared.table_name()}"
    yield summary(declared.__doc__) + (f" Key: {code_list(declared.key)}." if declared.key else "")
    rows = [
        (_bold(f"`{c.name}`", is_input and c.required), _values(declared, c), c.description)
        for c in declared.columns()
    ]
    yield table(["Column", "Values", "Meaning"], rows)


def _values(declared: type[Table], column: Column) -> str:
    for reference in declared.references:
        if reference.columns[-1] == column.name:
            return f"id from {_link(catalogue()[reference.table])}"
    if column.choices:
        return code_list(column.choices)
    kind = "seconds" if column.name.endswith("_s") else _TYPES[column.dtype.base_type()]
    limits = [("from", column.minimum), ("to", column.maximum)]
    return " ".join([kind, *(f"{word} {limit:g}" for word, limit in limits if limit is not None)])


def _link(declared: type[Table]) -> str:
    return f"[`{declared.table_name()}`](#{declared.table_name()})"


def _bold(text: str, is_bold: bool) -> str:
    return f"**{text}**" if is_bold else text
