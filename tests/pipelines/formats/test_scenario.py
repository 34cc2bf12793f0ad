from pathlib import Path

import pytest

from models.problems import InputError
from models.schema.demand import TicketSale
from models.schema.railway import Call, Station, Train
from models.schema.reports import Assumption
from models.settings import Settings
from pipelines.formats.scenario import read_inputs
from pipelines.formats.templates import write_templates
from tests.input_files import RAILWAY, notes, read_railway, refusal, workbook, write_files
from tests.shared_data import DATA, needs_shared, reference_tables

CALLS = "train_id,sequence,station_id,arrival_s,departure_s\n"
SALES = "origin_zone_id,destination_zone_id,trips\n"


def places(problems):
    return [(Path(problem.file).name, problem.row, problem.column) for problem in problems]


def test_all_problems_come_at_once_each_with_file_row_and_column(tmp_path):
    files = {
        "stations.csv": "Our stations\n\nstation_id,tracks\n007,many\nNA,0\nB,\nB,\n",
        "calls.csv": f"{CALLS}T,3,B,500,\n\nT,1,007,,0\nT,2,NAM,600,660\n",
        "ticket_sales.csv": f"{SALES}007,B,lots\n",
        "platforms.csv": "station_id\nB\n",
    }
    problems = refusal(tmp_path, files)
    assert places(problems) == [
        ("calls.csv", 2, "arrival_s"),
        ("calls.csv", 5, "station_id"),
        ("platforms.csv", 1, None),
        ("stations.csv", 4, "tracks"),
        ("stations.csv", 5, "tracks"),
        ("stations.csv", 7, "station_id"),
        ("ticket_sales.csv", 2, "trips"),
    ]
    assert "Did you mean 'NA'?" in problems[1].cure


@pytest.mark.parametrize("name", RAILWAY)
def test_a_missing_table_is_one_problem(tmp_path, name):
    problems = refusal(tmp_path, {name: None, "ticket_sales.csv": f"{SALES}Z,B,1\n"})
    assert places(problems) == [(name, None, None)]


def test_a_missing_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="no folder"):
        read_inputs([tmp_path / "absent"], Settings())


@pytest.mark.parametrize(
    ("files", "options", "cause"),
    [
        ({"Trains.tsv": "train_id\nT\n"}, {}, "holds the table trains too"),
        ({"ticket_sales.csv": SALES, "ticket_sales.tsv": SALES}, {}, "ticket_sales too"),
        ({"ticket_sales.csv": ""}, {}, "The file is empty"),
        ({}, {"ticket_sale": {"sheet": "a"}}, "Did you mean 'ticket_sales'"),
        ({}, {"ticket_sales": {"file": "od.xlsx"}}, "'od.xlsx', which is not there"),
        ({}, {"trains": {"columns": {"line": "L"}}}, "Did you mean 'line_id'"),
    ],
)
def test_a_doubtful_choice_of_files_is_refused(tmp_path, files, options, cause):
    (problem,) = refusal(tmp_path, files, tables=options)
    assert cause in str(problem)


def test_a_later_folders_table_replaces_the_earlier_one(tmp_path):
    sales = {"ticket_sales_a.csv": f"{SALES}Z,B,1\n", "ticket_sales_b.csv": "broken"}
    base = write_files(tmp_path / "base", RAILWAY | sales)
    season = write_files(tmp_path / "season", {"Ticket Sales.CSV": f"{SALES}B,Z,2\n"})
    tables = read_inputs([base, season], Settings())
    assert (tables[TicketSale].rows(), tables[Station].height) == ([("B", "Z", 2)], 4)


def test_one_workbook_may_hold_several_tables(tmp_path):
    book = workbook(Trains=[["train_id", "category"], ["T", "IC"]], Notes=[["none"]])
    tables = read_railway(tmp_path, {"trains.csv": None, "railway.xlsx": book})
    assert tables[Train]["category"].to_list() == ["IC"]


def test_references_survive_a_spreadsheet(tmp_path):
    files = {
        "calls.csv": f"{CALLS}t,1,7,,0\nT,2,8.895E+06,60,60\nT,3,namur,120,\n",
        "trains.csv": "train_id,turns_into\nT,NULL\n",
    }
    tables = read_railway(tmp_path, files)
    assert tables[Call]["station_id"].to_list() == ["007", "8895000", "NA"]
    assert tables[Train]["turns_into"].to_list() == [None]
    assert "'7' as '007'" in notes(tables)


def test_no_guess_is_made_between_two_ids(tmp_path):
    files = {
        "stations.csv": "station_id\n007\n07\nNA\n",
        "calls.csv": f"{CALLS}T,1,7,,0\nT,2,NA,9,\n",
    }
    assert places(refusal(tmp_path, files)) == [("calls.csv", 2, "station_id")]


def test_a_station_named_total_is_no_total_row(tmp_path):
    files = {
        "stations.csv": "station_id\nNA\nSUM\n",
        "calls.csv": f"{CALLS}T,1,SUM,,0\nT,2,NA,9,\n",
    }
    assert read_railway(tmp_path, files)[Call]["station_id"].to_list() == ["SUM", "NA"]


def test_unread_files_and_columns_are_reported_with_the_likely_name(tmp_path):
    files = {
        "platform.csv": "station_id\n",
        "trains.csv": "train_id,catgory\nT,IC\n",
        "~$x.xlsx": "",
    }
    told = notes(read_railway(tmp_path, files))
    assert "Did not read platform.csv (is it platforms?):" in told
    assert "'catgory' (Did you mean 'category'?)" in told


def test_made_up_inputs_are_labelled(tmp_path):
    tables = read_inputs([write_files(tmp_path, RAILWAY)], Settings(made_up=True))
    assert tables[Assumption]["kind"].to_list() == ["made up"]


def test_templates_spare_existing_files_and_are_read_as_empty(tmp_path):
    written = write_templates(write_files(tmp_path, RAILWAY))
    assert tmp_path / "possessions.csv" in written
    tables = read_inputs([tmp_path], Settings())
    assert {table for table in tables if tables[table].height} == {Station, Train, Call}


@needs_shared
def test_a_clean_folder_is_read_exactly_and_nothing_is_assumed():
    tables = read_inputs([DATA / "belgium-2019"], Settings())
    assert tables[Assumption].is_empty()
    assert tables[TicketSale].height == 195_194
    for table in set(tables) - {Assumption}:
        columns = tables[table].columns
        assert tables[table].sort(columns).equals(reference_tables()[table].sort(columns))
