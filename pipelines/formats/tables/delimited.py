"""Text files, in any usual encoding and with any usual separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, zip_longest

import polars as pl

from models.settings.files import FileSettings
from pipelines.formats.limits import check_rows
from pipelines.formats.tables.source import Source

_SEPARATORS = "\t;,|"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SAMPLE_BYTES, _SAMPLE_ROWS, _BATCH_ROWS = 4_000_000, 200, 20_000
_WIDEST = 20_000


def read_delimited(source: Source, limits: FileSettings) -> tuple[pl.DataFrame, str]:
    """The cells of a text file, a row for each of its records, and its separator."""
    data = _as_utf8(source, source.path.read_bytes())
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    check_rows(source.path, data.count(b"\n") - 1, limits)
    if declared := re.match(rb'"?sep=([\t;,|])"?[\t;,|]*(?=\n)', data, re.IGNORECASE):
        data, separator = data[declared.end() :], declared[1].decode()
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _regularity(data, candidate))
    if b'"' in data:
        return _split_quoted(source, data, separator), separator
    return _split_plain(source, data, separator), separator


def _as_utf8(source: Source, data: bytes) -> bytes:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) // 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    if encoding is None and not data.isascii():
        encoding = _code_page(source, data)
    try:
        data = data.decode(encoding).encode() if encoding else data
    except UnicodeDecodeError as error:
        cure = f"Save it as UTF-8, or set {source.setting('encoding')}."
        row = data.count(b"\n", 0, error.start) + 1
        raise source.refusal(f"The file is not {encoding} text.", cure, row) from None
    data = data.rstrip(b"\0")
    if b"\0" in data or re.match(rb"\s*<(\?xml|!doctype|html|table)", data[:200], re.IGNORECASE):
        raise source.refusal("The file holds no table.", "Save it as CSV, xlsx or Parquet.")
    return data


def _code_page(source: Source, data: bytes) -> str | None:
    """The encoding of a file without a byte-order mark; None if it is UTF-8 already."""
    try:
        data.decode()
    except UnicodeDecodeError as error:
        if source.options.encoding:
            return source.options.encoding
        line = data[data.rfind(b"\n", 0, error.start) + 1 : error.start + 20].partition(b"\n")[0]
        source.note(
            "encoding",
            "assumed",
            f"The file is not Unicode and was read as Western European (cp1252), as in "
            f"{line.decode('cp1252', 'replace').strip()[-60:]!r}. If that looks wrong, set "
            f"{source.setting('encoding')}.",
        )
        return "cp1252"
    return None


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


def _split_plain(source: Source, data: bytes, separator: str) -> pl.DataFrame:
    # One column to spare, in which a row further down shows that it has too many cells.
    width = _checked_width(source, max(_widths(data, separator), default=0) + 1)
    return pl.read_csv(
        data or b"\n",
        has_header=False,
        separator=separator,
        quote_char=None,
        schema={str(position + 1): pl.String for position in range(width)},
        truncate_ragged_lines=True,
        missing_columns="insert",
        extra_columns="ignore",
    )


def _split_quoted(source: Source, data: bytes, separator: str) -> pl.DataFrame:
    """Slower than Polars, but it takes a stray quote or a space before one as spreadsheets do."""
    records, batches, row = _records(data, separator), [], 0
    try:
        while batch := list(islice(records, _BATCH_ROWS)):
            _checked_width(source, max(map(len, batch)))
            columns = {str(at): cells for at, cells in enumerate(zip_longest(*batch), 1)}
            blank = {"1": [None] * len(batch)}
            batches.append(pl.DataFrame(blank | columns, dict.fromkeys(blank | columns, pl.String)))
            row += len(batch)
    except csv.Error:
        line = _first_line_with_open_quote(data)
        raise source.refusal("A quote is never closed.", 'Close or remove the ".', line) from None
    cells = pl.concat(batches, how="diagonal")
    # An open quote swallows the rows after it, separators and all, into one cell.
    swallowed = pl.any_horizontal(pl.all().str.contains(f"\n[^\n]*[{separator}]"))
    if data.count(b'"') % 2 and cells.select(swallowed.any()).item():
        line = _first_line_with_open_quote(data)
        raise source.refusal("A quote is never closed.", 'Close or remove the ".', line)
    return cells


def _first_line_with_open_quote(data: bytes) -> int | None:
    return next((at for at, line in enumerate(io.BytesIO(data), 1) if line.count(b'"') % 2), None)


def _checked_width(source: Source, width: int) -> int:
    if width > _WIDEST:
        cure = "Give one row a line, and demand of this size in long form."
        raise source.refusal(f"A row has over {_WIDEST:,} cells.", cure)
    return width
