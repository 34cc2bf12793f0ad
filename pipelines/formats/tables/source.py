"""One file or sheet that holds a table, and what reading it brought to light."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import polars as pl

from models.faults import Wording, faults
from models.problems import InputError, Problem
from models.schema.table import InputTable
from models.settings.files import TableOptions

ROW = "_row"
"""The column that holds each row's number, as an editor or a spreadsheet shows it."""


@dataclass(eq=False)
class Source:
    """A file to be read as `table`. It gathers the `problems` and `assumptions` of that."""

    table: type[InputTable]
    path: Path
    options: TableOptions
    sheet: str | None = None  # Set once a workbook is opened.
    headings: list[str] = field(default_factory=list)  # Set once the table is found.
    heading_of: dict[str, str] = field(default_factory=dict)  # The same, by the table's column.
    problems: list[Problem] = field(default_factory=list)
    assumptions: list[dict[str, Any]] = field(default_factory=list)

    @property
    def label(self) -> str:
        return f"{self.path}, sheet {self.sheet!r}" if self.sheet else str(self.path)

    def setting(self, name: str) -> str:
        """Where the user sets one of this file's options."""
        return f"{name} under [files.tables.{self.table.table_name()}] in scenario.toml"

    def note(self, topic: str, kind: str, message: str, rows: int | None = None) -> None:
        """Tell the user what was assumed or left out."""
        table = self.table.table_name()
        subject = (
            f"{self.path.name}: {topic}"
            if self.path.stem.startswith(table)
            else f"{self.path.name} ({table}): {topic}"
        )
        self.assumptions.append(
            {"subject": subject, "kind": kind, "rows": rows, "message": message}
        )

    def refusal(self, message: str, cure: str, row: int | None = None) -> InputError:
        """The error for a file that cannot be read any further."""
        return InputError(Problem(message, cure, file=self.label, row=row))

    def reject(
        self, rows: pl.DataFrame, column: str | None, message: Wording, cure: Wording
    ) -> None:
        """Record a problem for each of these rows, and read on."""
        self.record(faults(self.table, rows.with_columns(index=ROW), column, message, cure))

    def record(self, problems: Iterable[Problem]) -> None:
        """Record problems whose `index` is a row number of this file."""
        self.problems += [
            replace(problem, file=self.label, row=problem.index, index=None) for problem in problems
        ]
