"""Any file as a grid of text cells, so that all formats share one way of being understood."""

import zipfile
from pathlib import Path
from typing import NamedTuple

import polars as pl

from models.settings.files import FileSettings
from pipelines.formats.limits import check_rows, check_size, check_unpacked
from pipelines.formats.tables.delimited import read_delimited
from pipelines.formats.tables.packed import unpacked
from pipelines.formats.tables.source import ROW, Source
from pipelines.formats.tables.workbook import read_sheet

HEAD_ROWS = 60
"""The header is looked for this far down."""

_BLANKS = " \t\r\n\u00a0\u2007\u2009\u202f\u200b\u200e\u200f\u3000\ufeff\x1a"
_ZIP, _OLD_EXCEL, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"


class Grid(NamedTuple):
    """Trimmed text in columns named "1", "2"... and `ROW`. Blank rows and columns are gone."""

    cells: pl.DataFrame
    stored_numbers: frozenset[str]  # The columns where the file stored fractions as numbers.
    separator: str | None

    @property
    def columns(self) -> list[str]:
        return [name for name in self.cells.columns if name != ROW]

    def head(self) -> list[tuple[int, dict[str, str]]]:
        """The first rows: each one's number, and its filled cells by column."""
        return [
            (row.pop(ROW), {column: cell for column, cell in row.items() if cell is not None})
            for row in self.cells.head(HEAD_ROWS).iter_rows(named=True)
        ]

    def below(self, row: int) -> pl.DataFrame:
        return self.cells.slice(int(self.cells[ROW].search_sorted(row, "right")))


def read_grid(source: Source, limits: FileSettings) -> Grid:
    """Read a file by what it holds, whatever its suffix says."""
    stored_numbers: frozenset[str] = frozenset()
    separator, first_row = None, 1
    try:
        check_size(source.path, limits)
        with unpacked(source, limits) as path:
            check_size(path, limits)
            with path.open("rb") as file:
                signature = file.read(4)
            if signature in (_ZIP, _OLD_EXCEL):
                cells, stored_numbers = read_sheet(source, path, limits)
            elif signature == _PARQUET:
                cells, stored_numbers = _read_parquet(source, path, limits)
                first_row = 0  # The column names are no row of the file.
            else:
                cells, separator = read_delimited(source, path, limits)
    except (OSError, zipfile.BadZipFile, pl.exceptions.PolarsError) as error:
        cause = getattr(error, "strerror", None) or str(error).partition("\n")[0]
        cure = "Check that it is complete and may be read, or save it again."
        raise source.refusal(f"The file cannot be read: {cause}.", cure) from None
    return Grid(_tidy(cells, first_row), stored_numbers, separator)


def _tidy(cells: pl.DataFrame, first_row: int) -> pl.DataFrame:
    trimmed = pl.all().str.strip_chars(_BLANKS)
    cells = cells.select(pl.when(trimmed != "").then(trimmed))
    filled = [column.name for column in cells if column.null_count() < cells.height]
    if not filled:
        return pl.DataFrame(schema={ROW: pl.UInt32})
    numbered = cells.select(filled).with_row_index(ROW, first_row)
    return numbered.filter(pl.any_horizontal(pl.col(filled).is_not_null()))


def _read_parquet(
    source: Source, path: Path, limits: FileSettings
) -> tuple[pl.DataFrame, frozenset[str]]:
    from pyarrow import ArrowException, parquet  # Slow to import, and seldom needed.

    try:
        metadata = parquet.read_metadata(path)
    except ArrowException as error:
        raise OSError(str(error).rstrip(".")) from None
    check_rows(source.path, metadata.num_rows, limits)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    check_unpacked(source.path, sum(group.total_byte_size for group in groups), limits)
    frame = pl.read_parquet(path, glob=False)
    columns = {
        str(position): pl.concat([pl.Series([values.name]), _as_text(values)])
        for position, values in enumerate(frame, 1)
        if not values.dtype.is_nested()
    }
    numbers = [
        str(position) for position, dtype in enumerate(frame.dtypes, 1) if dtype.is_numeric()
    ]
    return pl.DataFrame(columns), frozenset(numbers)


def _as_text(values: pl.Series) -> pl.Series:
    if values.dtype == pl.Duration:
        values = values.dt.total_seconds()
    if values.dtype.is_float():
        return values.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    return values.cast(pl.String)
