"""A running record of what was assumed or left out."""

import polars as pl

from models.schema.reports import Assumption


class Assumptions:
    """Collects rows of `assumptions`. What concerns no row is not recorded."""

    def __init__(self) -> None:
        self._rows: dict[str, dict[str, object]] = {}

    def note(self, subject: str, rows: int, message: str, kind: str = "assumed") -> None:
        if rows:
            row = {"subject": subject, "kind": kind, "rows": rows, "message": message}
            self._rows[subject] = row

    def fill(
        self, frame: pl.DataFrame, subject: str, default: pl.Expr, message: str
    ) -> pl.DataFrame:
        """The frame with the empty cells of `subject`, which is `table.column`, defaulted."""
        name = subject.partition(".")[2]
        filled = frame.with_columns(pl.col(name).fill_null(default).cast(frame.schema[name]))
        self.note(subject, frame[name].null_count() - filled[name].null_count(), message)
        return filled

    def frame(self) -> pl.DataFrame:
        return Assumption.frame(self._rows.values())
