"""Turn columns of text into their declared types.

Each distinct text is parsed once, which is what keeps ten million rows quick.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import polars as pl

from models.schema.table import Column
from models.wording import listing
from pipelines.formats.tables import numbers
from pipelines.formats.tables.source import ROW, Source
from pipelines.formats.tables.times import date_readings, parse_seconds

EMPTY_MARK = r"(?i)^([-\u{2013}\u{2014}]+|#?n/a|na|<na>|nan|nat|null|none|\\N)$"
"""What people and programs write for nothing. In a column of ids, these may be ids."""

_TRUE = r"(?i)^(true|t|yes|y|1([.,]0+)?|x|on|ja|j|oui|s[ií]|waar|wahr|vrai)\.?$"
_FALSE = r"(?i)^(false|f|no|n|0([.,]0+)?|off|nee|nein|non|onwaar|falsch|faux)\.?$"


class Cells(NamedTuple):
    """Text in columns named as the table's, with `ROW`, and what the file says of its numbers."""

    frame: pl.DataFrame
    stored_numbers: Collection[str]
    separator: str | None


def typed_frame(source: Source, cells: Cells, columns: Sequence[Column]) -> pl.DataFrame:
    """The cells in their declared types. One that cannot be read is null, and a problem."""
    given = [column for column in columns if column.name in cells.frame.columns]
    parser = _Parser(source, cells, given)
    if parser.empty_marks:
        message = f"Read {listing(map(repr, sorted(parser.empty_marks)))} as an empty cell."
        source.note("empty cells", "assumed", message)
    return cells.frame.with_columns(map(parser.typed, given))


class _Parser:
    """Parses one file's columns, letting each settle what is ambiguous in the others."""

    def __init__(self, source: Source, cells: Cells, columns: list[Column]) -> None:
        self.source, self.cells = source, cells
        self.empty_marks: set[str] = set()
        self.texts = {column.name: self._distinct(column) for column in columns}
        numeric = [column.name for column in columns if column.dtype.is_numeric()]
        self.numbers = {name: numbers.readings(self.texts[name]) for name in numeric}
        dated = [column.name for column in columns if column.dtype.is_temporal()]
        self.dates = {text: date_readings(text) for name in dated for text in self.texts[name]}

    def _distinct(self, column: Column) -> pl.Series:
        texts = self.cells.frame[column.name].unique(maintain_order=True).drop_nulls()
        if column.dtype == pl.String:
            return texts
        is_mark = texts.str.contains(EMPTY_MARK)
        self.empty_marks.update(texts.filter(is_mark))
        return texts.filter(~is_mark)

    def typed(self, column: Column) -> pl.Series:
        texts, cells = self.texts[column.name], self.cells.frame[column.name]
        if texts.is_empty():
            return cells.clear(len(cells)).cast(column.dtype)
        if column.dtype == pl.String:
            values = self._text(column)
            return cells if values.equals(texts) else cells.replace_strict(texts, values)
        values, fault, cure = self._values(column)
        self._reject(column, texts.filter(values.is_null()), fault, cure)
        return cells.replace_strict(texts, values, default=None, return_dtype=column.dtype)

    def _values(self, column: Column) -> tuple[pl.Series, str, str]:
        """The value of each distinct text, with the fault and the cure of one that has none."""
        if column.dtype == pl.Boolean:
            true, false = (self.texts[column.name].str.contains(word) for word in (_TRUE, _FALSE))
            cure = "Write true or false, yes or no, 1 or 0."
            return true.set(~true & ~false, None), "is neither true nor false.", cure
        if column.dtype.is_temporal():
            return self._dates(column), "is no date.", "Write it as 2026-04-03 or 2026-04-03 22:00."
        if column.name.endswith("_s") and column.dtype == pl.Int64:
            return self._seconds(column), "is no time.", "Write whole seconds, HH:MM or HH:MM:SS."
        if column.dtype == pl.Int64:
            return _whole(self._numbers(column)), "is no whole number.", "Write one in digits."
        return self._numbers(column), "is no number.", "Write one in digits, without a unit."

    def _reject(self, column: Column, texts: pl.Series, fault: str, cure: str) -> None:
        if not texts.is_empty():
            rows = self.cells.frame.filter(pl.col(column.name).is_in(texts.implode()))
            shown = rows.select(ROW, cell=pl.col(column.name).str.head(60))
            self.source.reject(shown, column.name, "{cell!r} " + fault, lambda _: cure)

    def _text(self, column: Column) -> pl.Series:
        texts = self.texts[column.name]
        values = texts.str.normalize("NFC").str.replace_all("[\u00a0\u202f]", " ")
        # Undo what keeps a spreadsheet from making a number or a formula of a text.
        values = values.str.replace(r'^="(.*)"$', "${1}")
        values = values.str.replace(r"^'(\s*[=+\-@]|[0-9]+$)", "${1}")
        if column.choices:
            choices = {choice.lower(): choice for choice in column.choices}
            values = values.str.to_lowercase().replace_strict(choices, default=values)
        numeric = values.filter(values.str.contains(r"^[0-9]+([.,][0-9]+)?$"))
        if numeric.str.contains(r"[.,]0$").all():  # Ids that went through a column of floats.
            values = values.str.replace(r"^([0-9]+)[.,]0$", "${1}")
        is_reference = any(column.name in link.columns for link in self.source.table.references)
        if self.empty_marks and not column.required and not is_reference:
            values = values.set(texts.is_in(list(self.empty_marks)), None)
        return values

    def _numbers(self, column: Column) -> pl.Series:
        read = self.numbers[column.name]
        if numbers.ambiguous(read).is_empty() or column.name in self.cells.stored_numbers:
            return numbers.values(read, ".")
        mark = numbers.proven_mark(read, column) or self.source.options.decimal_mark
        return numbers.values(read, mark or self._assumed_mark(column))

    def _assumed_mark(self, column: Column) -> str:
        """The decimal mark that the rest of the file speaks for. With none, it is a problem."""
        read, setting = self.numbers[column.name], self.source.setting("decimal_mark")
        first = numbers.ambiguous(read).head(1)
        shown = set().union(*map(numbers.shown_marks, self.numbers.values()))
        mark = _only(shown) if shown else numbers.likely_mark(read, column, self.cells.separator)
        if mark is None:
            fault = "may have decimals or thousands, and the rest of the file does not say which."
            self._reject(column, first, fault, f'Set {setting} to "." or ",".')
            return "."
        value = numbers.values(read.filter(text=first[0]), mark)[0]
        message = f"Read {first[0]} as {value:g}, and others likewise. If wrong, set {setting}."
        self.source.note(f"decimal mark of {column.name}", "assumed", message)
        return mark

    def _seconds(self, column: Column) -> pl.Series:
        pairs = zip(self.texts[column.name], _whole(self._numbers(column)), strict=True)
        seconds = [parse_seconds(text) if number is None else number for text, number in pairs]
        return pl.Series(seconds, dtype=pl.Int64)

    def _dates(self, column: Column) -> pl.Series:
        readings = {text: self.dates[text] for text in self.texts[column.name]}
        shown = {order for found in self.dates.values() if len(found) == 1 for order in found}
        order = _only(shown) or self.source.options.date_order
        if order is None:
            doubtful = [text for text, found in readings.items() if len(set(found.values())) > 1]
            fault = "may have the day or the month first, and the other dates do not say which."
            cure = (
                f'Write year first, or set {self.source.setting("date_order")} to "dmy" or "mdy".'
            )
            self._reject(column, pl.Series(doubtful, dtype=pl.String), fault, cure)
        moments = [
            found.get(order or "") or next(iter(found.values()), None)
            for found in readings.values()
        ]
        return pl.Series(moments, dtype=pl.Datetime("us")).cast(column.dtype)


def _only(found: set[str]) -> str | None:
    return next(iter(found)) if len(found) == 1 else None


def _whole(values: pl.Series) -> pl.Series:
    """Whole numbers, allowing for a spreadsheet's rounding errors; null for any other."""
    rounded = values.round()
    return rounded.set((values - rounded).abs() > 1e-6, None).cast(pl.Int64, strict=False)
