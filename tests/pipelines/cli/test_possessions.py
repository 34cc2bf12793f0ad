"""`railtakt possessions`, on a scenario that has been run."""

import json

import polars as pl
import pytest

from pipelines.workspace.layout import Workspace
from tests.workspaces import SMALL_RAILWAY, planned, railtakt, write_scenario

POSSESSIONS = """\
possession_id,station_id,to_station_id,starts,ends
bridge,B,C,2026-05-02,2026-05-04
branch,B,D,2026-05-03 08:00,2026-05-05
"""


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    root = tmp_path_factory.mktemp("workspace")
    write_scenario(root / "inputs" / "base", SMALL_RAILWAY | {"possessions.csv": POSSESSIONS})
    planned(Workspace(root), keep_timetable=True)
    return Workspace(root)


def answer(workspace, *arguments):
    result = railtakt(workspace, "possessions", *arguments, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_show_lists_the_plans_and_what_one_changes(workspace):
    assert "bridge+branch" in railtakt(workspace, "possessions", "show").stdout
    changes = railtakt(workspace, "possessions", "show", "bridge+branch").stdout
    assert "L1 is cancelled because of possession branch." in changes


def test_rank_orders_combinations_by_impact_and_writes_their_timetables(workspace, tmp_path):
    plans = answer(workspace, "rank", "bridge+branch", "bridge", "branch", "--to", tmp_path)[
        "plans"
    ]
    stranded = [(plan["plan"], plan["stranded_trips"]) for plan in plans]
    assert stranded == [("branch", 50), ("bridge", 180), ("bridge+branch", 230)]
    assert pl.read_csv(tmp_path / "adjusted_timetable.csv")["plan"].n_unique() == 3


def test_rank_can_choose_the_combinations(workspace):
    plans = answer(workspace, "rank", "--choose", 2)["plans"]
    assert [plan["plan"] for plan in plans] == ["bridge+branch"]


def test_propose_gives_the_quiet_window_to_the_worse_closure(workspace):
    windows = "--window", "May", "--window", "July=0.5", "--at-most", 1
    printed = railtakt(workspace, "possessions", "propose", *windows).stdout
    assert "Proposed for May: branch\nProposed for July: bridge" in printed


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["show", "bridge+brunch"], "Did you mean 'bridge+branch'?"),
        (["rank", "bridge+brunch"], "Did you mean 'branch'"),
        (["rank", "--choose", "3"], "0 ways"),
        (["propose"], "no candidate windows"),
        (["propose", "--window", "May", "--at-most", "1"], "no room"),
        (["propose", "--window", "May=much"], "June=0.8"),
    ],
)
def test_a_bad_question_is_refused(workspace, arguments, words):
    result = railtakt(workspace, "possessions", *arguments)
    assert result.exit_code == 2
    assert words in result.output


def test_a_possession_on_an_unknown_section_stops_the_run(tmp_path):
    rows = "possession_id,station_id,to_station_id\nworks,A,D\n"
    folder = write_scenario(tmp_path / "railway", SMALL_RAILWAY | {"possessions.csv": rows})
    result = railtakt(Workspace(tmp_path), "check", folder)
    assert result.exit_code == 2
    assert "possessions.csv, row 2" in result.output
    assert "From 'A' a section leads to 'B'" in result.output
