"""Write tables as one xlsx workbook, in which no text becomes a formula or a link.

XlsxWriter lays out the sheets and their headers. The rows are added by Polars, because a national
network has millions of cells, and writing those one by one takes minutes.
"""

import io
from collections.abc import Container, Mapping
from datetime import datetime
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import polars as pl
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name, xl_range

SHEET_ROWS = 1_048_575
"""What a sheet holds under its header."""

_NAME_LENGTH, _TEXT_LENGTH, _BATCH_ROWS = 31, 32_767, 50_000
_DAY_ZERO = datetime(1899, 12, 30)
_ROW = pl.col("_row")


def write_workbook(tables: Mapping[str, pl.DataFrame], path: Path) -> None:
    """One sheet a table, after a sheet of contents. A table too long for a sheet gets several."""
    sheets = _sheets(tables)
    layout, date_style = _layout(sheets)
    frames = {f"xl/worksheets/sheet{n}.xml": frame for n, frame in enumerate(sheets.values(), 1)}
    with ZipFile(layout) as parts, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=3) as workbook:
        for name in parts.namelist():
            with workbook.open(name, "w") as part:
                if name not in frames:
                    part.write(parts.read(name))
                    continue
                frame = frames[name]
                header, closing, rest = parts.read(name).partition(b"</sheetData>")
                part.write(header.replace(_extent(frame.clear()), _extent(frame)))
                for batch in frame.with_row_index("_row", 2).iter_slices(_BATCH_ROWS):
                    part.write(batch.select(_rows(frame.schema, date_style)).item().encode())
                part.write(closing + rest)


def _sheets(tables: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    sheets, contents = {"contents": pl.DataFrame()}, []
    for name, frame in tables.items():
        for start in range(0, frame.height or 1, SHEET_ROWS):
            sheet = free_sheet_name(name, sheets)
            sheets[sheet] = frame.slice(start, SHEET_ROWS)
            contents.append((sheet, name, sheets[sheet].height))
    sheets["contents"] = pl.DataFrame(contents, ["sheet", "table", "rows"], orient="row")
    return sheets


def free_sheet_name(name: str, taken: Container[str]) -> str:
    """`taken` is in lower case, as names that differ in case alone count as one."""
    sheet, number = name[:_NAME_LENGTH], 1
    while sheet.lower() in taken:
        number += 1
        sheet = f"{name[: _NAME_LENGTH - 1 - max(len(str(number)), 3)]} {number}"
    return sheet


def _layout(sheets: Mapping[str, pl.DataFrame]) -> tuple[io.BytesIO, int]:
    """The workbook without its rows, and the number of the style that shows a date."""
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        date = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for name, frame in sheets.items():
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, frame.height, frame.width - 1)
            for at, (heading, dtype) in enumerate(frame.schema.items()):
                sheet.set_column(
                    at, at, max(len(heading) + 4, 17), date if dtype.is_temporal() else None
                )
                sheet.write_string(0, at, heading, bold)
    return file, date.xf_index or 0


def _extent(frame: pl.DataFrame) -> bytes:
    return f'<dimension ref="{xl_range(0, 0, frame.height, frame.width - 1)}"/>'.encode()


def _rows(schema: pl.Schema, date_style: int) -> pl.Expr:
    cells = [
        pl.concat_str(
            pl.lit(f'<c r="{xl_col_to_name(at)}'), _ROW, _content(name, dtype, date_style)
        )
        for at, (name, dtype) in enumerate(schema.items())
    ]
    row = pl.format('<row r="{}">{}</row>', _ROW, pl.concat_str(cells, ignore_nulls=True))
    return row.str.join("")


def _content(name: str, dtype: pl.DataType, date_style: int) -> pl.Expr:
    """What follows a cell's address; null for an empty cell."""
    value = pl.col(name)
    if dtype == pl.Boolean:
        return pl.format('" t="b"><v>{}</v></c>', value.cast(pl.Int8))
    if dtype.is_numeric():
        return pl.format('"><v>{}</v></c>', pl.when(value.cast(pl.Float64).is_finite()).then(value))
    if dtype.is_temporal():
        days = (value.cast(pl.Datetime("us")) - _DAY_ZERO).dt.total_seconds() / 86400
        return pl.format(f'" s="{date_style}"><v>{{}}</v></c>', days)
    text = value.cast(pl.String).str.head(_TEXT_LENGTH)
    text = text.str.replace_all(r"[\x00-\x08\x0b\x0c\x0e-\x1f\u{fffe}\u{ffff}]", "\ufffd")
    text = text.str.replace_many({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
    return pl.format('" t="inlineStr"><is><t xml:space="preserve">{}</t></is></c>', text)
