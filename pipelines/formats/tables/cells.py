"""Turn columns of text into their declared types.

Each distinct text is parsed once, which is what keeps ten million rows quick.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import polars as pl

from models.schema.table import Column
from pipelines.formats.tables import numbers
from pipelines.formats.tables.source import ROW, Source
from pipelines.formats.tables.times import date_readings, parse_seconds

EMPTY_MARKS = (
    "-",
    "--",
    "\u2013",
    "\u2014",
    "na",
    "n/a",
    "nan",
    "nat",
    "null",
    "none",
    "\\n",
    "<na>",
    "#n/a",
)
"""What people and programs write for nothing. In a column of ids, these may be ids."""

_TRUE = [
    "true",
    "t",
    "yes",
    "y",
    "1",
    "1.0",
    "1,0",
    "x",
    "on",
    "ja",
    "j",
    "oui",
    "si",
    "sí",
    "waar",
    "wahr",
    "vrai",
]
_FALSE = [
    "false",
    "f",
    "no",
    "n",
    "0",
    "0.0",
    "0,0",
    "off",
    "nee",
    "nein",
    "non",
    "onwaar",
    "falsch",
    "faux",
]
_TRUTH = dict.fromkeys(_TRUE, True) | dict.fromkeys(_FALSE, False)


class Cells(NamedTuple):
    """Text in columns named as the table's, with `ROW`, and what the file says of its numbers."""

    frame: pl.DataFrame
    stored_numbers: Collection[str]
    separator: str | None


def typed_frame(source: Source, cells: Cells, columns: Sequence[Column]) -> pl.DataFrame:
    """The cells in their declared types. One that cannot be read is null, and a problem."""
    given = [column for column in columns if column.name in cells.frame.columns]
    texts = {c.name: cells.frame[c.name].unique().drop_nulls() for c in given}
    marks: set[str] = set()
    for column in given:
        if column.dtype != pl.String:
            is_mark = texts[column.name].str.to_lowercase().is_in(EMPTY_MARKS)
            marks.update(texts[column.name].filter(is_mark))
            texts[column.name] = texts[column.name].filter(~is_mark)
    parser = _Parser(source, cells, given, texts, marks)
    return cells.frame.with_columns(parser.typed(column) for column in given)


class _Parser:
    """Parses one file's columns, letting each settle what is ambiguous in the others."""

    def __init__(
        self,
        source: Source,
        cells: Cells,
        columns: list[Column],
        texts: dict[str, pl.Series],
        empty_marks: set[str],
    ) -> None:
        self.source, self.cells, self.texts, self.empty_marks = source, cells, texts, empty_marks
        self.numbers = {
            c.name: numbers.readings(texts[c.name]) for c in columns if c.dtype.is_numeric()
        }
        self.dates = {
            text: date_readings(text)
            for c in columns
            if c.dtype.is_temporal()
            for text in texts[c.name]
        }

    def typed(self, column: Column) -> pl.Series:
        texts, cells = self.texts[column.name], self.cells.frame[column.name]
        if column.dtype == pl.String:
            values = self._text(column)
            return (
                cells if values.equals(texts) else cells.replace_strict(texts, values, default=None)
            )
        if column.dtype == pl.Boolean:
            values = texts.str.to_lowercase().replace_strict(
                _TRUTH, default=None, return_dtype=pl.Boolean
            )
            wanted = "neither true nor false", "Write true or false, yes or no, 1 or 0."
        elif column.dtype.is_temporal():
            values = self._dates(column)
            wanted = "no date", "Write it as 2026-04-03 or 2026-04-03 22:00."
        elif column.name.endswith("_s"):
            values = self._seconds(column)
            wanted = "no time", "Write whole seconds, HH:MM or HH:MM:SS."
        elif column.dtype == pl.Int64:
            values = _whole(self._numbers(column))
            wanted = "no whole number", "Write one in digits."
        else:
            values = self._numbers(column)
            wanted = "no number", "Write one in digits, without a unit."
        self._reject(column, texts.filter(values.is_null()), f"is {wanted[0]}.", wanted[1])
        if texts.is_empty():
            return cells.clear(len(cells)).cast(column.dtype)
        return cells.replace_strict(texts, values, default=None, return_dtype=column.dtype)

    def _reject(self, column: Column, texts: pl.Series, fault: str, cure: str) -> None:
        if not texts.is_empty():
            rows = self.cells.frame.filter(pl.col(column.name).is_in(texts.implode()))
            shown = rows.select(ROW, cell=pl.col(column.name).str.head(60))
            self.source.reject(shown, column.name, "{cell!r} " + fault, lambda _: cure)

    def _text(self, column: Column) -> pl.Series:
        texts = self.texts[column.name]
        # Undo what keeps a spreadsheet from making a number or a formula of a text.
        values = texts.str.replace(r'^="(.*)"$', "${1}").str.replace(r"^'([=+\-@]|[0-9]+$)", "${1}")
        if column.choices:
            choices = {choice.lower(): choice for choice in column.choices}
            values = values.str.to_lowercase().replace_strict(choices, default=values)
        numeric = values.filter(values.str.contains(r"^[0-9]+([.,][0-9]+)?$"))
        if numeric.str.contains(r"[.,]0$").all():  # Ids that went through a column of floats.
            values = values.str.replace(r"^([0-9]+)[.,]0$", "${1}")
        is_reference = any(column.name in r.columns for r in self.source.table.references)
        if not column.required and not is_reference:
            values = values.set(texts.is_in(list(self.empty_marks)), None)
        return values

    def _numbers(self, column: Column) -> pl.Series:
        read = self.numbers[column.name]
        doubtful = numbers.ambiguous(read)
        mark = "." if doubtful.is_empty() else self._decimal_mark(column, doubtful.sort())
        return numbers.values(read, mark)

    def _decimal_mark(self, column: Column, doubtful: pl.Series) -> str:
        read = self.numbers[column.name]
        if column.name in self.cells.stored_numbers:
            return "."
        if mark := _only(numbers.shown_marks(read)):
            return mark
        likely = numbers.likely_mark(read, column)
        if likely and likely in doubtful[0]:  # A length or a position, never in thousands.
            return likely
        if self.source.options.decimal_mark:
            return self.source.options.decimal_mark
        in_file = set().union(*map(numbers.shown_marks, self.numbers.values()))
        in_quotes = not in_file and self.cells.separator == "," and doubtful.str.contains(",").all()
        setting = self.source.setting("decimal_mark")
        if mark := _only(in_file) or (None if in_file else likely) or ("." if in_quotes else None):
            value = numbers.values(read.filter(text=doubtful[0]), mark)[0]
            message = (
                f"Read {doubtful[0]} as {value:g}, and its like alike. If wrong, set {setting}."
            )
            self.source.note(f"{column.name} decimal mark", "assumed", message)
            return mark
        fault = "may have decimals or thousands, and the rest of the column does not settle which."
        first = self.cells.frame[column.name].filter(
            self.cells.frame[column.name].is_in(doubtful.implode())
        )
        self._reject(column, first.head(1), fault, f'Set {setting} to "." or ",".')
        return "."

    def _seconds(self, column: Column) -> pl.Series:
        plain = _whole(self._numbers(column))
        pairs = zip(self.texts[column.name], plain, strict=True)
        return pl.Series([parse_seconds(t) if n is None else n for t, n in pairs], dtype=pl.Int64)

    def _dates(self, column: Column) -> pl.Series:
        texts = self.texts[column.name]
        shown = {order for found in self.dates.values() if len(found) == 1 for order in found}
        order = self.source.options.date_order or _only(shown)
        if order is None:
            doubtful = pl.Series(
                [t for t in texts if len(set(self.dates[t].values())) > 1], dtype=pl.String
            )
            fault = "may have the day or the month first, and the other dates do not settle which."
            cure = f'Write it as 2026-04-03, or set {self.source.setting("date_order")} to "dmy" or "mdy".'
            self._reject(column, doubtful, fault, cure)
        readings = [self.dates[text] for text in texts]
        moments = [found.get(order or "") or next(iter(found.values()), None) for found in readings]
        return pl.Series(moments, dtype=pl.Datetime("us")).cast(column.dtype)


def _only(found: set[str]) -> str | None:
    return next(iter(found)) if len(found) == 1 else None


def _whole(values: pl.Series) -> pl.Series:
    """Whole numbers, allowing for a spreadsheet's rounding errors; null for any other."""
    rounded = values.round()
    return rounded.set((values - rounded).abs() > 1e-6, None).cast(pl.Int64, strict=False)
