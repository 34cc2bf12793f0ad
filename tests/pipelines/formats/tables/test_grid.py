import io
import zipfile
from datetime import time, timedelta

import polars as pl
import pytest
import xlwt

from models.problems import InputError
from models.schema.railway import Call, Station
from tests.input_files import read_file, refusal, workbook

CLEAN = "station_id,name,latitude,tracks\n007,Liège,50.625,4\nNA,Namur gare,50.47,2\n"
EXPECTED = [("007", "Liège", 50.625, 4), ("NA", "Namur gare", 50.47, 2)]
CELLS = [["station_id", "name", "latitude", "tracks"], *map(list, EXPECTED)]


def old_workbook():
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Blad1")
    for row, cells in enumerate(CELLS):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(file)
    return file.getvalue()


def parquet():
    file = io.BytesIO()
    frame = pl.DataFrame(CELLS[1:], CELLS[0], orient="row")
    frame.cast({"tracks": pl.Float32}).write_parquet(file)
    return file.getvalue()


FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("è", "e\u0300"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "stray spaces": CLEAN.replace(",", " ,\u00a0").replace("\n", " \r\n"),
    "a space before a quote": CLEAN.replace("Namur gare", ' "Namur gare"'),
    "quoted": CLEAN.replace("50.47", '"50,47"').replace("007", '"=""007"""'),
    "other headings": CLEAN.replace("station_id", "Station ID").replace("latitude", "LAT"),
    "titles and totals": f"Stations, 2026\n\n{CLEAN}\n,,,\nTotal,,,6\nSource: our own list\n",
    "units": CLEAN.replace("tracks\n", "tracks\n,,(deg),-\n"),
    "two files joined": CLEAN.replace("\nNA", "\nstation_id,name,latitude,tracks\nNA"),
    "xlsx": workbook(Notes=[["Read me"]], Data=[["Stations"], [], *([None, *r] for r in CELLS)]),
    "xls": old_workbook(),
    "Parquet": parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_as_people_save_it_equals_the_clean_one(tmp_path, form):
    frame, source = read_file(tmp_path, Station, FORMS[form])
    assert frame.select(CELLS[0]).rows() == EXPECTED
    assert source.problems == []


def test_whatever_is_skipped_is_reported_with_its_row(tmp_path):
    _, source = read_file(tmp_path, Station, FORMS["titles and totals"])
    assert [row["message"] for row in source.assumptions] == [
        "Skipped what stands above the header: row 1.",
        "Skipped totals: row 8.",
        "Skipped remarks: row 9.",
    ]


@pytest.mark.parametrize(
    ("name", "encoding", "options"),
    [
        ("Москва Ленинградская пассажирская", "cp1251", {}),
        ("Łódź Widzew, Białystok, Gdańsk Główny", "cp1250", {}),
        ("Győr", "cp1250", {"encoding": "cp1250"}),
    ],
)
def test_a_code_page_is_recognised_or_set(tmp_path, name, encoding, options):
    content = f'station_id,name\nA,"{name}"\n'.encode(encoding)
    assert read_file(tmp_path, Station, content, **options)[0]["name"].to_list() == [name]


def test_one_stray_byte_does_not_spoil_a_unicode_file(tmp_path):
    content = "station_id\nLiège\nZürich\n".encode() + "Genève\n".encode("cp1252")
    frame, _ = read_file(tmp_path, Station, content)
    assert frame["station_id"].to_list() == ["Liège", "Zürich", "Genève"]


def test_a_spreadsheets_own_times_and_numbers_are_read(tmp_path):
    rows = [
        ["train_id", "sequence", "station_id", "arrival_s", "departure_s", "stops"],
        [112.0, 1, 8895000, time(7, 5, 30), timedelta(hours=25, minutes=1), False],
    ]
    frame, _ = read_file(tmp_path, Call, workbook(calls=rows))
    assert frame.select(rows[0]).rows() == [("112", 1, "8895000", 25530, 90060, False)]


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1"])
def test_a_formula_without_a_value_is_no_empty_cell(tmp_path, cell):
    _, source = read_file(tmp_path, Station, workbook(s=[["station_id", "tracks"], ["A", cell]]))
    assert [(p.row, p.column, cell in p.message) for p in source.problems] == [(2, "tracks", True)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('station_id,name\nA,"Aalst\nB,Brugge\n', "row 2: A quote is never closed"),
        ("station_id,tracks,Tracks\nA,1,2\n", "Two columns are headed"),
        ("staton_id,name\nA,Aalst\n", "Did you mean 'staton_id'"),
        ("<!DOCTYPE html><html></html>", "holds no table"),
        (bytes(range(256)), "holds no table"),
        (FORMS["xlsx"][:900], "cannot be read"),
        (FORMS["Parquet"][:200], "cannot be read"),
    ],
    ids=range(7),
)
def test_a_broken_file_is_refused_with_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read_file(tmp_path, Station, content)


def test_a_row_with_too_many_cells_is_a_problem_however_far_down(tmp_path):
    rows = "".join(f"S{number},x\n" for number in range(500))
    _, source = read_file(tmp_path, Station, f"station_id,name\n{rows}N,Namur, gare\n")
    assert [(problem.row, "'gare'" in problem.message) for problem in source.problems] == [
        (502, True)
    ]


def zipped_zeros():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2_000_000))
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        ("x" * 2000, {"max_file_mb": 0.001}),
        ("x\n" * 20, {"max_rows": 10}),
        (zipped_zeros(), {"max_unpacked_mb": 1}),
        (workbook(s=[["x"], *[[]] * 99, {"ALL": 1}]), {"max_rows": 99_999}),
    ],
    ids=["size", "rows", "unpacked size", "cells"],
)
def test_a_file_over_a_limit_is_refused_and_the_limit_named(tmp_path, content, limit):
    (problem,) = refusal(tmp_path, {"platforms.xlsx": content}, **limit)
    assert f"files.{next(iter(limit))}" in problem.cure
