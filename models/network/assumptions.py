"""A running record of what was assumed or left out."""

import polars as pl

from models.schema.reports import Assumption


class Assumptions:
    """Collects rows of `assumptions`, one for each subject. One that affects no row is left out."""

    def __init__(self) -> None:
        self._rows: dict[str, dict[str, object]] = {}

    def note(self, subject: str, rows: int, message: str, kind: str = "assumed") -> None:
        """Record an assumption that affects so many rows of the input."""
        if rows:
            row = {"subject": subject, "kind": kind, "rows": rows, "message": message}
            self._rows[subject] = row

    def fill(
        self, frame: pl.DataFrame, subject: str, default: pl.Expr, message: str
    ) -> pl.DataFrame:
        """Fill the empty cells of `subject`, written `table.column`, and record how many."""
        name = subject.partition(".")[2]
        filled = frame.with_columns(pl.col(name).fill_null(default).cast(frame.schema[name]))
        self.note(subject, frame[name].null_count() - filled[name].null_count(), message)
        return filled

    def frame(self) -> pl.DataFrame:
        return Assumption.frame(self._rows.values())
