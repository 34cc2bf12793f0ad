"""Tables as text. Users' text is never taken for markup."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from rich import box
from rich.console import Console
from rich.table import Table

_WIDTH_OF_LOGS = 200


def console(*, stderr: bool = False) -> Console:
    plain = Console(stderr=stderr, markup=False, emoji=False, highlight=False, force_jupyter=False)
    if not plain.is_terminal:
        plain.width = _WIDTH_OF_LOGS
    return plain


def table_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, name in enumerate(header):
        numeric = any(isinstance(row[position], int | float) for row in rows)
        table.add_column(name, justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(cell, row))
    with (plain := console()).capture() as text:
        plain.print(table)
    return text.get().removesuffix("\n")


def cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.{0 if value.is_integer() or abs(value) >= 1e4 else 4}f}"
    if isinstance(value, datetime):
        return f"{value.astimezone() if value.tzinfo else value:%Y-%m-%d %H:%M:%S}"
    return "" if value is None else str(value)
