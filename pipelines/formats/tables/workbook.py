"""Sheets of Excel and OpenDocument workbooks."""

import zipfile
from datetime import date, datetime, time, timedelta
from itertools import zip_longest
from pathlib import Path
from typing import Any

import polars as pl
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from models.problems import InputError
from models.settings.files import FileSettings
from models.wording import listing
from pipelines.formats.limits import check_rows, check_size
from pipelines.formats.tables.names import loosely
from pipelines.formats.tables.source import Source
from pipelines.formats.tables.xlsx import failed_formulas, largest_extent

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")

_DAY_ZERO = datetime(1899, 12, 31)


def sheet_names(path: Path, limits: FileSettings) -> list[str]:
    """A workbook's sheets; none if it cannot be opened."""
    try:
        check_size(path, limits)
        with path.open("rb") as file:
            return CalamineWorkbook.from_filelike(file).sheet_names
    except (CalamineError, InputError, OSError, zipfile.BadZipFile):
        return []


def read_sheet(
    source: Source, path: Path, limits: FileSettings
) -> tuple[pl.DataFrame, frozenset[str]]:
    """The cells of the source's sheet as text, and the columns that hold stored fractions."""
    check_rows(source.path, largest_extent(path), limits, "cells in one sheet")
    try:
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        source.sheet = source.sheet or _choose_sheet(source, workbook)
        sheet = workbook.get_sheet_by_name(source.sheet)
    except CalamineError as error:
        cure = "Save it again as xlsx or CSV, without a password."
        raise source.refusal(f"The workbook cannot be read: {error}.", cure) from None
    check_rows(source.path, sheet.total_height * sheet.total_width, limits, "cells in one sheet")
    rows = sheet.to_python(skip_empty_area=False)
    for (row, column), failure in failed_formulas(path, source.sheet).items():
        rows += ([] for _ in range(row - len(rows)))
        rows[row - 1] += [""] * (column - len(rows[row - 1]))
        rows[row - 1][column - 1] = failure
    columns = {str(at): cells for at, cells in enumerate(zip_longest(*rows, fillvalue=""), 1)}
    text = {name: list(map(_as_text, cells)) for name, cells in columns.items()}
    fractions = [name for name, cells in columns.items() if any(map(_is_fraction, cells))]
    return pl.DataFrame(text, dict.fromkeys(text, pl.String)), frozenset(fractions)


def _choose_sheet(source: Source, workbook: CalamineWorkbook) -> str:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    by_name = {loosely(str(at)): name for at, name in enumerate(names, 1)}
    wanted = source.options.sheet
    if not isinstance(wanted, int):
        by_name |= {loosely(name): name for name in names}
    if found := by_name.get(loosely(str(wanted or source.table.table_name()))):
        return found
    if wanted or not names:
        cure = f"Choose from {listing(map(repr, names), 20)} with {source.setting('sheet')}."
        raise source.refusal(f"The workbook has no sheet {wanted!r}.", cure)
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    chosen = max(visible or names, key=lambda name: _fit(source, workbook.get_sheet_by_name(name)))
    if others := [repr(name) for name in names if name != chosen]:
        message = f"Read the sheet {chosen!r}, not {listing(others)}. To choose, set "
        source.note("sheet", "assumed", f"{message}{source.setting('sheet')}.")
    return chosen


def _fit(source: Source, sheet: CalamineSheet) -> tuple[bool, bool, bool]:
    """How well a sheet suits the table: by its headings, or at least by being no page of notes."""
    headings = {loosely(str(cell)) for row in sheet.to_python(nrows=20) for cell in row}
    required = {loosely(column.name) for column in source.table.columns() if column.required}
    return required <= headings, sheet.width > 1 and sheet.height > 1, sheet.height > 0


def _is_fraction(cell: Any) -> bool:
    return isinstance(cell, float) and not cell.is_integer()


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, time):
        cell = datetime.combine(_DAY_ZERO, cell)
    elif type(cell) is date and cell.year <= 1900:
        cell = datetime.combine(cell, time())
    # A spreadsheet keeps a time past 24:00 as a date in January 1900.
    if isinstance(cell, datetime) and cell.year <= 1900:
        cell -= _DAY_ZERO
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' if cell.days < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
