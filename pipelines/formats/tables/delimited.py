"""Text files, with any usual separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, zip_longest
from pathlib import Path

import polars as pl

from models.problems import InputError
from models.settings.files import FileSettings
from pipelines.formats.limits import check_rows
from pipelines.formats.tables.encodings import as_utf8
from pipelines.formats.tables.source import Source

_SEPARATORS = "\t;,|"
_SAMPLE_BYTES, _SAMPLE_ROWS, _BATCH_ROWS = 4_000_000, 200, 20_000
_WIDEST = 20_000


def read_delimited(source: Source, path: Path, limits: FileSettings) -> tuple[pl.DataFrame, str]:
    """The cells of a text file, a row for each of its records, and its separator."""
    data = as_utf8(source, path.read_bytes())
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    check_rows(source.path, data.count(b"\n") - 1, limits)
    if declared := re.match(rb'"?sep=([\t;,|])"?[\t;,|]*(?=\n)', data, re.IGNORECASE):
        data, separator = data[declared.end() :], declared[1].decode()
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _regularity(data, candidate))
    split = _split_strictly if _has_regular_quotes(data, separator) else _split_leniently
    return split(source, data, separator), separator


def _records(data: bytes, separator: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="replace", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _widths(data: bytes, separator: str) -> list[int]:
    try:
        records = islice(_records(data[:_SAMPLE_BYTES], separator), _SAMPLE_ROWS)
        return [len(record) for record in records]
    except csv.Error:
        return []


def _regularity(data: bytes, separator: str) -> int:
    """How many of the first rows this separator cuts into the same number of cells."""
    widths = [width for width in _widths(data, separator) if width > 1]
    # Rows that lack their empty last cells vary in width, so every cut row counts for something.
    return len(widths) + max(Counter(widths).values(), default=0)


def _has_regular_quotes(data: bytes, separator: str) -> bool:
    """Every quote opens a cell, closes one, or is doubled inside one."""
    if b'"' not in data:
        return True
    cell = f'("([^"]|"")*"|[^"\n{separator}]*)'
    text = pl.Series([data]).cast(pl.String)
    return bool(text.str.contains(f"^{cell}([\n{separator}]{cell})*$").item())


def _split_strictly(source: Source, data: bytes, separator: str) -> pl.DataFrame:
    # One column to spare, in which a row further down shows that it has too many cells.
    width = _checked_width(source, max(_widths(data, separator), default=0) + 1)
    return pl.read_csv(
        data or b"\n",
        has_header=False,
        separator=separator,
        schema={str(position + 1): pl.String for position in range(width)},
        truncate_ragged_lines=True,
        missing_columns="insert",
        extra_columns="ignore",
    )


def _split_leniently(source: Source, data: bytes, separator: str) -> pl.DataFrame:
    """Far slower, but it takes a stray quote or a space before one as spreadsheets do."""
    records, batches = _records(data, separator), []
    try:
        while batch := list(islice(records, _BATCH_ROWS)):
            _checked_width(source, max(map(len, batch)))
            columns = zip_longest(*(record or [""] for record in batch))
            named = {str(at): cells for at, cells in enumerate(columns, 1)}
            batches.append(pl.DataFrame(named, dict.fromkeys(named, pl.String)))
    except csv.Error:
        raise _open_quote(source, data) from None
    cells = pl.concat(batches, how="diagonal")
    # An open quote swallows the rows after it, separators and all, into one cell.
    swallows = pl.all().str.contains(f"\n[^\n]*[{separator}]").any()
    if data.count(b'"') % 2 and cells.select(pl.any_horizontal(swallows)).item():
        raise _open_quote(source, data)
    return cells


def _open_quote(source: Source, data: bytes) -> InputError:
    row = next((at for at, line in enumerate(io.BytesIO(data), 1) if line.count(b'"') % 2), None)
    return source.refusal("A quote is never closed.", 'Close or remove the ".', row)


def _checked_width(source: Source, width: int) -> int:
    if width > _WIDEST:
        cure = "Give one row a line, and demand of this size in long form."
        raise source.refusal(f"A row has over {_WIDEST:,} cells.", cure)
    return width
