"""`railtakt proposals` and `railtakt accept`, from files to a scenario that plans again."""

import json
from shutil import copytree

import polars as pl
import pytest

from pipelines.results import current_snapshot
from pipelines.workspace.layout import Workspace
from tests.shared_data import needs_shared, referee
from tests.workspaces import (
    SMALL_RAILWAY,
    kpi,
    planned,
    planned_workspace,
    railtakt,
    write_scenario,
)

SETTINGS = """\
keep_timetable = true
simulation.runs = 20
proposals = { enabled = true, priced_changes = 12, most = 3, extra_train_minutes = 20 }
"""
FILES = SMALL_RAILWAY | {
    "scenario.toml": SETTINGS,
    "stations.csv": "station_id,name,tracks\nA,=Aa,4\nB,[b]Be,4\nC,,4\nD,,4\n",
    "calls.csv": SMALL_RAILWAY["calls.csv"].replace("IC1,3", "IC1,30"),
    "possessions.csv": "possession_id,station_id\n",
}


@pytest.fixture(scope="module")
def proposed(tmp_path_factory):
    root = tmp_path_factory.mktemp("proposals")
    write_scenario(root / "inputs" / "base", FILES)
    planned(Workspace(root))
    return root


@pytest.fixture
def workspace(proposed, tmp_path):
    return Workspace(copytree(proposed, tmp_path / "workspace"))


def test_the_list_says_what_to_do_what_it_saves_and_for_whom(workspace):
    rows = json.loads(railtakt(workspace, "proposals", "--json").stdout)
    text = " ".join(railtakt(workspace, "proposals", "--top", 1).stdout.split())
    for column in "action", "winners", "losers", "cost":
        assert rows[0][column] in text
    assert "hours over the whole demand" in text
    assert "not checked for full trains" in text
    gain = kpi(current_snapshot(workspace, "base"), "proposals_gain_percent", "proposed")
    assert gain == rows[-1]["total_gain_percent"]


def test_an_accepted_scenario_plans_like_any_other_and_is_better(workspace):
    folder = workspace.inputs / "december"
    result = railtakt(workspace, "accept", "--scenario", "base", "--top", 9, "--to", folder)
    assert result.exit_code == 0
    assert "The list has only" in result.stderr
    planned(workspace, "december", keep_timetable=True)
    before, after = (current_snapshot(workspace, name) for name in ("base", "december"))
    minutes = [kpi(one, "minutes_per_passenger", "published") for one in (before, after)]
    assert minutes[1] < minutes[0] - 1
    assert after.table("violations").is_empty()
    assert after.table("network_stations").equals(before.table("network_stations"))
    assert not after.settings.proposals.enabled
    assert "import: accepted proposals" in after.table("assumptions")["subject"]


@needs_shared
def test_the_referee_reads_and_passes_an_accepted_scenario(workspace, tmp_path):
    assert railtakt(workspace, "accept", "1", "--to", tmp_path / "new").exit_code == 0
    inputs = referee().Inputs(tmp_path / "new")
    runs = referee().runs_of(inputs.calls.values())
    assert not list(referee().broken_rules(inputs, runs))
    assert referee().score(inputs, runs)["assigned_trips"] == pytest.approx(230)
    platforms = referee().check_platforms(
        inputs, runs, referee().read(tmp_path / "new" / "calls.csv")
    )
    assert not platforms["broken"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["P99"], "There is no proposal 'P99'"),
        ([], "either the ids of proposals, or --top"),
        (["P1", "--top", "1"], "either the ids of proposals, or --top"),
        ([","], "either the ids of proposals, or --top"),
    ],
)
def test_a_wrong_choice_is_refused_and_nothing_is_written(workspace, tmp_path, arguments, words):
    result = railtakt(workspace, "accept", *arguments, "--to", tmp_path / "new")
    assert (result.exit_code, words in result.stderr) == (2, True)
    assert not (tmp_path / "new").exists()


def test_a_folder_that_holds_something_is_not_overwritten(workspace):
    result = railtakt(workspace, "accept", "--top", 1, "--to", workspace.inputs / "base")
    assert (result.exit_code, "not empty" in result.stderr) == (2, True)
    assert pl.read_csv(workspace.inputs / "base" / "calls.csv").height == 8


def test_a_scenario_planned_without_proposals_says_how_to_get_them(tmp_path):
    result = railtakt(planned_workspace(tmp_path), "proposals")
    assert (result.exit_code, "`enabled = true` under `[proposals]`" in result.stderr) == (2, True)
