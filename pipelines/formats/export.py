"""Write tables as CSV files, Parquet files or one workbook. No text ever becomes a formula."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

WORKBOOK = "results.xlsx"

_SHEET_ROWS = 1_048_575
_SHEET_NAME_LENGTH = 31


def export_tables(tables: Mapping[str, pl.DataFrame], folder: Path, format: str) -> list[Path]:
    """Write the tables into a folder as `csv`, `parquet` or `xlsx`, and return the files."""
    folder.mkdir(parents=True, exist_ok=True)
    if format == "xlsx":
        write_workbook(tables, folder / WORKBOOK)
        return [folder / WORKBOOK]
    write = {"csv": write_csv, "parquet": pl.DataFrame.write_parquet}[format]
    paths = [folder / f"{name}.{format}" for name in tables]
    for frame, path in zip(tables.values(), paths, strict=True):
        write(frame, path)
    return paths


def write_csv(frame: pl.DataFrame, path: Path) -> None:
    """Write a frame as `csv_text` gives it, in UTF-8."""
    path.write_text(csv_text(frame), encoding="utf-8", newline="")


def csv_text(frame: pl.DataFrame) -> str:
    """A frame as CSV. Text that a spreadsheet would run gets a `'` in front."""
    text = pl.col(pl.String)
    runs = text.str.contains(r"^\s*[=+\-@]") & ~text.str.contains(r"^[+-]([0-9]+(\.[0-9]+)?)?$")
    guarded = frame.with_columns(pl.when(runs).then("'" + text).otherwise(text).name.keep())
    return guarded.write_csv(datetime_format="%Y-%m-%d %H:%M:%S")


def write_workbook(tables: Mapping[str, pl.DataFrame], path: Path) -> None:
    """One sheet a table, after a sheet of contents. A table too long for a sheet gets several."""
    sheets: dict[str, tuple[str, pl.DataFrame]] = {}
    for name, frame in tables.items():
        for start in range(0, frame.height or 1, _SHEET_ROWS):
            sheets[_sheet_name(name, sheets)] = name, frame.slice(start, _SHEET_ROWS)
    contents = pl.DataFrame(
        [(sheet, name, frame.height) for sheet, (name, frame) in sheets.items()],
        schema=["sheet", "table", "rows"],
        orient="row",
    )
    options = {
        "constant_memory": True,
        "default_date_format": "yyyy-mm-dd hh:mm",
        "use_zip64": True,
    }
    try:
        with Workbook(path, options) as workbook:
            _write_sheet(workbook, "contents", contents)
            for sheet, (_, frame) in sheets.items():
                _write_sheet(workbook, sheet, frame)
    except FileCreateError as error:
        raise error.args[0] from None


def _sheet_name(name: str, taken: Mapping[str, object]) -> str:
    sheet, number = name[:_SHEET_NAME_LENGTH], 1
    while sheet in taken:
        number += 1
        sheet = f"{name[: _SHEET_NAME_LENGTH - 4]} {number}"
    return sheet


def _write_sheet(workbook: Workbook, name: str, frame: pl.DataFrame) -> None:
    sheet, bold = workbook.add_worksheet(name), workbook.add_format({"bold": True})
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, frame.height, frame.width - 1)
    for column, heading in enumerate(frame.columns):
        sheet.set_column(column, column, max(len(heading) + 4, 16))
        sheet.write_string(0, column, heading, bold)
    # Each type has its own writer, because the general one makes formulas and links of text.
    writers: list[Any] = [_writer(sheet, dtype) for dtype in frame.dtypes]
    fractions = pl.col(pl.Float32, pl.Float64)
    finite = frame.with_columns(pl.when(fractions.is_finite()).then(fractions))
    for row, values in enumerate(finite.iter_rows(), 1):
        for column, value in enumerate(values):
            if value is not None:
                writers[column](row, column, value)


def _writer(sheet: Any, dtype: pl.DataType) -> Any:
    if dtype == pl.Boolean:
        return sheet.write_boolean
    if dtype.is_numeric():
        return sheet.write_number
    if dtype in (pl.Date, pl.Datetime):
        return sheet.write_datetime
    return lambda row, column, value: sheet.write_string(row, column, str(value))
