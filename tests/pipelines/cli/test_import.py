import json
import tomllib

import polars as pl
import pytest

from models.schema.demand import TicketSale
from models.settings import Settings
from pipelines.formats.scenario import read_inputs
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import load_scenario
from tests.feeds import write_feed
from tests.workspaces import railtakt

TRIPS = {"up": "A 7:00, B 7:10/7:11, C 7:20", "down": "C 7:30, B 7:40/7:41, A 7:50"}


@pytest.fixture
def run_import(tmp_path):
    feed = write_feed(tmp_path / "feed", TRIPS)
    workspace = Workspace(tmp_path / "workspace")
    return lambda *options: railtakt(
        workspace, "import", "gtfs", feed, "--to", tmp_path / "out", *options
    )


def test_a_feed_and_a_spreadsheet_become_a_folder_that_can_be_planned(tmp_path, run_import):
    (tmp_path / "od.csv").write_text(",Aton,Cton\nAton,0,40\nCton,25,0\n")
    result = run_import("--sales", tmp_path / "od.csv", "--window", "6-9:30", "--json")
    assert result.exit_code == 0, result.output
    report = json.loads(result.stdout)
    assert (report["trains"], report["start"], report["violations"]) == (2, "07:00", [])
    assert report["tables"]["ticket_sales"] >= 2
    assert "import: sections.tracks" in [row["subject"] for row in report["assumptions"]]
    settings = tomllib.loads((tmp_path / "out" / "scenario.toml").read_text())
    assert settings["platforming"] == {"window_h": [6, 9.5]}
    assert settings["gtfs"]["agency_timezone"] == "Europe/Brussels"


def test_without_demand_the_user_is_told_what_is_missing(run_import):
    result = run_import("--date", "2026-03-17", "--hour", "7")
    assert "neither ticket sales nor station counts" in result.output
    assert "Imported 2 trains that start from 07:00 on 2026-03-17" in result.output


def test_a_second_import_replaces_the_first_and_keeps_the_users_settings(tmp_path, run_import):
    run_import("--hour", "7")
    settings = tmp_path / "out" / "scenario.toml"
    settings.write_text("seed = 5\n" + settings.read_text())
    assert run_import("--hour", "7:30", "--period", "30").exit_code == 0
    assert (tmp_path / "out" / "trains.csv").read_text().count("\n") == 2
    assert tomllib.loads(settings.read_text()).items() >= {"seed": 5, "period_s": 1800}.items()


def test_the_users_own_tables_are_never_overwritten(tmp_path, run_import):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "calls.csv").write_text("mine")
    assert run_import().exit_code == 2
    assert (tmp_path / "out" / "calls.csv").read_text() == "mine"


@pytest.mark.parametrize(
    "options",
    [("--date", "2027-01-05"), ("--date", "5/1/27"), ("--hour", "99"), ("--window", "9-6")],
)
def test_a_bad_choice_exits_with_2_and_writes_nothing(tmp_path, run_import, options):
    assert run_import(*options).exit_code == 2
    assert not (tmp_path / "out").exists()


def test_a_single_line_has_one_track_all_the_way_and_the_option_is_offered(tmp_path, run_import):
    assert "--single-track FROM TO" in run_import().stdout
    result = run_import("--single-track", "cton", "A")
    assert result.exit_code == 0 and "Cton - Bton - Aton" in result.stdout
    assert pl.read_csv(tmp_path / "out" / "sections.csv")["tracks"].to_list() == [1, 1]
    assert pl.read_csv(tmp_path / "out" / "stations.csv")["tracks"][1] == 1


@pytest.mark.parametrize(("end", "told"), [("Ctn", "Did you mean 'Cton'"), ("A", "no line leads")])
def test_a_single_line_needs_two_known_ends(run_import, end, told):
    result = run_import("--single-track", "A", end)
    assert result.exit_code == 2 and told in result.stderr


def test_other_sales_replace_those_of_an_earlier_import_which_are_kept_aside(tmp_path, run_import):
    for name in "may.csv", "june.tsv":
        (tmp_path / name).write_text("from,to,trips\nA,C,10\n")
    run_import("--sales", tmp_path / "may.csv", "--sales", tmp_path / "june.tsv")
    (tmp_path / "out" / "ticket_sales_passes.csv").write_text("from,to,trips\nA,C,1\n")
    assert run_import("--sales", tmp_path / "out" / "ticket_sales_2.tsv").exit_code == 0
    assert read_inputs([tmp_path / "out"], Settings())[TicketSale].rows() == [("A", "C", 11)]
    assert (tmp_path / "out" / "ticket_sales_1.csv~").exists()


def test_faulty_sales_leave_a_folder_to_mend_and_say_so(tmp_path, run_import):
    (tmp_path / "od.csv").write_text("from,to,trips\nA,Ctn,10\n")
    result = run_import("--sales", tmp_path / "od.csv")
    assert result.exit_code == 2 and "station_aliases.csv" in result.stderr
    assert "Imported 2 trains" in result.stdout and "railtakt check" in result.stdout


def test_seasons_read_their_files_with_the_options_of_an_import(tmp_path, run_import):
    workspace = Workspace(tmp_path / "workspace")
    assert run_import("--to", workspace.inputs / "base").exit_code == 0
    sales = tmp_path / "sales_2026-summer.csv"
    sales.write_text("Day,X,Y,Sold,Used\nSunday,Cton,Aton,9,8\nWeekday,Cton,Aton,50,40\n")
    options = ["--column", "trips=Used", "--column", "origin_zone_id=Y", "--rows", "Day=Weekday"]
    options += ["--column", "destination_zone_id=X"]
    assert railtakt(workspace, "seasons", sales, "--extends", "base", *options).exit_code == 0
    settings = load_scenario(workspace, "2026-summer").settings
    tables = read_inputs([workspace.inputs / name for name in ("base", "2026-summer")], settings)
    assert tables[TicketSale]["origin_zone_id", "destination_zone_id", "trips"].rows() == [
        ("A", "C", 40)
    ]
