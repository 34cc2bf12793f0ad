"""Tables and progress in a terminal or a log. Users' text is never taken for markup."""

import time
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Self

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

from models.wording import counted
from pipelines.results.history import AssetRecord, RunRecord

_LOG_EVERY_S = 10
_WIDTH_OF_LOGS = 200


def console(*, stderr: bool = False) -> Console:
    plain = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not plain.is_terminal:
        plain.width = _WIDTH_OF_LOGS
    return plain


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, name in enumerate(header):
        numeric = any(isinstance(row[position], int | float) for row in rows)
        table.add_column(name, justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(_cell, row))
    console().print(table)


def print_filled_columns(rows: Iterable[Mapping[str, object]]) -> None:
    """A table of rows with the same keys, without the columns that are empty throughout."""
    rows = list(rows)
    header = [name for name in next(iter(rows), ()) if any(_cell(row[name]) for row in rows)]
    print_table(header, ([row[name] for name in header] for row in rows))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.{0 if value.is_integer() or abs(value) >= 1e4 else 4}f}"
    if isinstance(value, datetime):
        return f"{value.astimezone() if value.tzinfo else value:%Y-%m-%d %H:%M:%S}"
    return "" if value is None else str(value)


def summary_of(asset: AssetRecord) -> str:
    if asset.reused:
        return "up to date"
    parts = [f"{asset.seconds:.1f} s", counted(sum(asset.rows.values()), "row")]
    return ", ".join(parts + [f"{count} {status}" for status, count in asset.solver_status.items()])


class ProgressDisplay:
    """A run's listener. It writes to stderr a line for each finished asset, and a bar."""

    def __init__(self) -> None:
        self.console = console(stderr=True)
        self._bar = Progress(
            BarColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
            console=self.console,
            transient=True,
            refresh_per_second=4,
            redirect_stdout=False,  # Pyomo redirects both while it solves
            redirect_stderr=False,
            disable=not self.console.is_terminal,
        )
        self._task = self._bar.add_task("Starting", total=1)
        self._shown: set[tuple[str, str]] = set()
        self._logged_at = 0.0

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_error: object) -> None:
        self._bar.stop()

    def __call__(self, run: RunRecord) -> None:
        for asset in run.assets:
            if (run.run_id, asset.name) not in self._shown:
                self._shown.add((run.run_id, asset.name))
                self._log(f"{asset.name:<24}{summary_of(asset)}")
        progress = run.progress
        doing = f"{progress.asset:<24}{progress.message}".strip()
        self._bar.update(self._task, completed=progress.share_done, description=doing)
        overdue = time.monotonic() - self._logged_at > _LOG_EVERY_S
        if progress.message and overdue and not self.console.is_terminal:
            self._log(doing)

    def _log(self, line: str) -> None:
        self._logged_at = time.monotonic()
        self.console.print(f"  {line}")
