"""Every command that judges a plan gives the realised gain first."""

import json
from shutil import copytree

import pytest

from pipelines.results import Workspace, current_snapshot, scenario_status
from tests.workspaces import computed, planned, railtakt, search_until_it_gains, small_workspace


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    workspace = small_workspace(tmp_path_factory.mktemp("verdict"))
    (workspace.inputs / "base" / "possessions.csv").unlink()
    workspace.settings_file.write_text(
        "[defaults]\nsimulation.runs = 30\n[executor]\nworkers = 1\n"
    )
    search_until_it_gains(workspace)
    planned(workspace)
    return workspace


@pytest.mark.parametrize(
    "command",
    [
        ("run", "base"),
        ("status",),
        ("history", "base"),
        ("compare", "published", "optimised"),
        ("backfill",),
    ],
    ids=lambda command: command[0],
)
def test_the_gain_is_told_with_its_interval_in_each_weather_before_the_formula(workspace, command):
    simulated = current_snapshot(workspace, "base").table("simulation_results")
    shown, places = railtakt(workspace, *command).stdout, []
    for prefix in "calm_", "", "rough_":
        row = simulated.filter(kpi=f"{prefix}gain_percent").select("value", "low", "high").row(0)
        places.append(shown.index("{:.2f}% ({:.2f} to {:.2f})".format(*row)))
    assert places == sorted(places)
    assert shown.lower().index("rough") < shown.index("formula")
    assert "Belgian" in shown


def test_scripts_get_the_verdict_too(workspace):
    run = json.loads(railtakt(workspace, "run", "base", "--json").stdout)
    (status,) = json.loads(railtakt(workspace, "status", "--json").stdout)
    assert run["verdict"] == status["verdict"]
    (gain,) = (kpi["value"] for kpi in run["kpis"] if kpi["kpi"] == "simulated_gain_percent")
    assert run["verdict"]["gain_percent"]["ordinary"]["value"] == gain


def test_a_run_ends_with_the_acceptance_sheet_and_no_made_up_train_sets(workspace):
    lines = railtakt(workspace, "run", "base").stdout.splitlines()
    assert any(line.startswith("Habits kept: whole minutes") for line in lines)
    assert ["train_sets", "unknown", "unknown"] in [line.split() for line in lines]


def test_new_delay_records_plan_again_and_a_kept_timetable_says_so(workspace, tmp_path):
    workspace = Workspace(copytree(workspace.root, tmp_path / "copy"))
    delays = "".join(f"{delay}\n" for delay in [0, 10, 20, 30, 50, 70, 100, 150, 240, 500] * 30)
    (workspace.inputs / "base" / "delay_records.csv").write_text("arrival_delay_s\n" + delays)
    assert scenario_status(workspace, "base").reasons == ["base/delay_records.csv is new."]
    anew = computed(planned(workspace))
    assert {"delay_records_source", "delay_calibration", "optimised_timetable"} <= anew
    assert not {"demand_source", "station_od", "published_flows"} & anew
    planned(workspace, keep_timetable=True)
    shown = railtakt(workspace, "run", "base", "--keep-timetable").stdout
    assert shown.lstrip().startswith("The published timetable is kept")
    assert "At least 3 minutes late: 20.0% measured" in shown
    assert "Belgian" not in shown
