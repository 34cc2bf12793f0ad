"""Write tables as CSV files, Parquet files or one workbook. No text ever becomes a formula."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from pipelines.formats.spreadsheet import write_workbook

WORKBOOK = "results.xlsx"


def export_tables(tables: Mapping[str, pl.DataFrame], folder: Path, format: str) -> list[Path]:
    """Write the tables into a folder as `csv`, `parquet` or `xlsx`, and return the files."""
    folder.mkdir(parents=True, exist_ok=True)
    if format == "xlsx":
        write_workbook(tables, folder / WORKBOOK)
        return [folder / WORKBOOK]
    if format not in ("csv", "parquet"):
        raise ValueError(f"tables cannot be written as {format!r}")
    paths = [folder / f"{name}.{format}" for name in tables]
    for frame, path in zip(tables.values(), paths, strict=True):
        if format == "csv":
            write_csv(frame, path)
        else:
            frame.write_parquet(path)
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
