"""Tables and progress in a terminal or a log. Users' text is never taken for markup."""

import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Self

import click
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from models.wording import counted
from pipelines.results.history import AssetRecord, RunRecord
from pipelines.verbs.text import cell, console, table_text

_LOG_EVERY_S = 10


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    click.echo(table_text(header, rows))


def print_filled_columns(rows: Iterable[Mapping[str, object]]) -> None:
    """A table of rows with the same keys, without the columns that are empty throughout."""
    rows = list(rows)
    header = [name for name in next(iter(rows), ()) if any(cell(row[name]) for row in rows)]
    print_table(header, ([row[name] for name in header] for row in rows))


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
