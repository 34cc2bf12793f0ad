import csv
from datetime import datetime

import openpyxl
import polars as pl
import pytest

from models.schema.railway import Station
from pipelines.formats import spreadsheet
from pipelines.formats.export import export_tables
from tests.input_files import read_file

TEXTS = ["=1+1", "+SUM(A1)", "-A1", "@x", "{=1}", "http://x", "007", "-5", 'a "b", <c> & é']
FRAME = pl.DataFrame({"station_id": TEXTS, "name": TEXTS, "longitude": -1.5})


def test_csv_holds_no_formula_and_negative_numbers_stay_numbers(tmp_path):
    (path,) = export_tables({"stations": FRAME}, tmp_path, "csv")
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert [row["name"] for row in rows] == ["'=1+1", "'+SUM(A1)", "'-A1", "'@x", *TEXTS[4:]]
    assert {row["longitude"] for row in rows} == {"-1.5"}


@pytest.mark.parametrize("format", ["csv", "parquet", "xlsx"])
def test_an_exported_table_is_read_back_unchanged(tmp_path, format):
    (path,) = export_tables({"stations": FRAME}, tmp_path, format)
    frame, _ = read_file(tmp_path, Station, path.read_bytes())
    assert frame.select(FRAME.columns).equals(FRAME)


def test_a_workbook_keeps_each_cells_type(tmp_path):
    other = pl.DataFrame({"at": datetime(2026, 4, 3), "yes": True, "gap": [float("inf")], "n": -3})
    other = other.with_columns(bell=pl.lit("a\x07"), nothing=pl.lit(None, pl.String), small=1e-9)
    (path,) = export_tables({"stations": FRAME, "other": other}, tmp_path, "xlsx")
    book = openpyxl.load_workbook(path)
    cells = book["stations"]["A"][1:]
    assert [(c.value, c.data_type, c.hyperlink) for c in cells] == [(t, "s", None) for t in TEXTS]
    assert list(book["other"].values)[1] == (
        datetime(2026, 4, 3),
        True,
        None,
        -3,
        "a\ufffd",
        None,
        1e-9,
    )
    assert openpyxl.load_workbook(path, read_only=True)["stations"].max_row == len(TEXTS) + 1


def test_a_table_too_long_for_a_sheet_goes_on_over_several(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheet, "SHEET_ROWS", 5)
    (path,) = export_tables({"x" * 40: FRAME}, tmp_path, "xlsx")
    sheets = openpyxl.load_workbook(path).worksheets[1:]
    assert [[cell.value for cell in sheet["A"][1:]] for sheet in sheets] == [TEXTS[:5], TEXTS[5:]]
