import csv
import json

import openpyxl
import polars as pl
import pytest

from tests.workspaces import planned, railtakt, small_workspace, write_scenario

CONTRACT = {
    "station_od": "origin_station_id destination_station_id trips",
    "timetable": "train_id sequence station_id arrival_s departure_s",
    "platform_assignments": "train_id sequence station_id platform_id",
    "adjusted_timetable": "plan train_id sequence station_id arrival_s departure_s track",
    "kpis": "timetable kpi value unit",
}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    workspace = small_workspace(tmp_path_factory.mktemp("workspace"))
    stations = "station_id,latitude,longitude\nA,50,4\nB,50,4.1\nC,50,4.2\nD,50.1,4.1\n"
    write_scenario(workspace.inputs / "base", {"stations.csv": stations})
    planned(workspace, keep_timetable=True)
    return workspace


def export(workspace, folder, *options):
    return railtakt(workspace, "export", "--to", folder, *options)


def test_every_table_format_holds_the_promised_tables_and_columns(workspace, tmp_path):
    for format in "csv", "parquet", "xlsx":
        assert export(workspace, tmp_path, "--scenario", "base", "--format", format).exit_code == 0
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    for name, columns in CONTRACT.items():
        exact = pl.read_parquet(tmp_path / f"{name}.parquet")
        assert exact.height > 0
        assert set(columns.split()) <= set(exact.columns)
        assert pl.read_csv(tmp_path / f"{name}.csv", schema=exact.schema).equals(exact)
        assert book[name].max_row == exact.height + 1


def test_only_the_chosen_tables_are_written(workspace, tmp_path):
    result = export(workspace, tmp_path, "--table", "kpis", "--table", "stations", "--json")
    assert sorted(map(str, tmp_path.iterdir())) == json.loads(result.stdout)["files"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["kpis.csv", "stations.csv"]


def test_a_plans_feed_leaves_out_what_the_plan_closes(workspace, tmp_path):
    served = []
    for options in ["--timetable", "published"], ["--plan", "P"]:
        folder = tmp_path / options[1]
        assert export(workspace, folder, "--format", "gtfs", *options).exit_code == 0
        rows = csv.DictReader((folder / "stop_times.txt").read_text().splitlines())
        served.append({row["stop_id"][0] for row in rows})
    assert served == [set("ABCD"), set("ABD")]


@pytest.mark.parametrize("format", ["netzgrafik", "lintim"])
def test_the_timetable_is_written_for_other_tools(workspace, tmp_path, format):
    files = json.loads(export(workspace, tmp_path, "--format", format, "--json").stdout)["files"]
    assert (
        sorted(files) == sorted(str(path) for path in tmp_path.rglob("*") if path.is_file()) != []
    )


def test_the_documents_for_people_are_written(workspace, tmp_path):
    for options in ["book"], ["summary"], ["netgraph"], ["netgraph", "--station", "d"], ["clock"]:
        assert export(workspace, tmp_path, "--format", *options).exit_code == 0
    assert {path.name for path in tmp_path.iterdir()} == {
        *("timetable-book.html", "timetable-book.xlsx", "summary.html"),
        *("netgraph.svg", "netgraph-around-d.svg", "clock-b.svg"),
    }
    assert "The published timetable is kept" in (tmp_path / "summary.html").read_text("utf-8")


def test_a_plans_book_leaves_out_what_the_plan_closes(workspace, tmp_path):
    served = []
    for options in ["--timetable", "published"], ["--plan", "P"]:
        assert export(workspace, tmp_path, "--format", "book", *options).exit_code == 0
        book = openpyxl.load_workbook(tmp_path / "timetable-book.xlsx")
        served.append({row[0] for sheet in book for row in sheet.values if row[1:2] == ("arr",)})
    assert served[0] - served[1] == {"C"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--scenario", "bse"], "Did you mean base?"),
        (["--table", "kpi"], "kpis"),
        (["--format", "gtfs", "--plan", "Q"], "Choose from 'P'."),
        (["--plan", "P"], "go with gtfs"),
        (["--format", "summary", "--timetable", "published"], "go with gtfs"),
        (["--format", "book", "--station", "B"], "goes with netgraph, clock"),
        (["--format", "book", "--plan", "Q"], "Choose from 'P'."),
        (["--format", "clock", "--station", "../X"], "No passenger train calls at '../X'."),
    ],
)
def test_a_wrong_choice_is_refused_and_nothing_is_written(workspace, tmp_path, options, cause):
    result = export(workspace, tmp_path, *options)
    assert (result.exit_code, cause in result.stderr, list(tmp_path.iterdir())) == (2, True, [])


def test_an_export_never_overwrites_the_inputs(workspace):
    result = export(workspace, workspace.inputs / "base", "--table", "stations")
    assert (result.exit_code, "holds the scenario's inputs" in result.stderr) == (2, True)
