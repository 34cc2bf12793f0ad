import json
import signal

import pytest

from pipelines.results import current_snapshot, last_run
from pipelines.workspace.layout import Workspace
from tests.workspaces import (
    SMALL_RAILWAY,
    edit,
    eventually,
    planned_workspace,
    railtakt,
    small_workspace,
    start_railtakt,
    write_scenario,
)


def test_a_folder_elsewhere_is_planned_under_its_name_and_only_read(tmp_path):
    workspace, folder = Workspace(tmp_path / "new"), write_scenario(tmp_path / "my railway")
    result = railtakt(workspace, "run", folder, "--keep-timetable", "--seed", 3)
    assert result.exit_code == 0 and "minutes_per_passenger" in result.stdout
    assert {file.name: file.read_text() for file in folder.iterdir()} == SMALL_RAILWAY
    settings = current_snapshot(workspace, "my railway").settings
    assert (settings.keep_timetable, settings.seed) == (True, 3)

    [status] = json.loads(railtakt(workspace, "status", "--json").stdout)
    assert (status["scenario"], status["state"]) == ("my railway", "fresh")
    edit(folder / "ticket_sales.csv", "100", "101")
    assert "my railway/ticket_sales.csv changed." in railtakt(workspace, "status").stdout

    trace = railtakt(workspace, "history", "my railway", "--run", status["published_by"][:4])
    assert "my railway/calls.csv" in trace.stdout and "seed = 3" in trace.stdout
    assert "succeeded" in railtakt(workspace, "history", "my railway").stdout


@pytest.mark.parametrize(
    ("damage", "place"),
    [
        (lambda folder: edit(folder / "calls.csv", "L1,2,D", "L1,2,X"), "calls.csv, row 9"),
        (lambda folder: edit(folder / "calls.csv", "D,2700", "D,2000"), "calls.csv, row 9"),
        (lambda folder: (folder / "stations.csv").unlink(), "stations.csv"),
    ],
    ids=["unknown station", "times run backwards", "missing table"],
)
def test_bad_input_exits_with_2_and_leaves_the_last_good_results(tmp_path, damage, place):
    workspace = planned_workspace(tmp_path)
    before = current_snapshot(workspace, "base")
    damage(workspace.inputs / "base")
    result = railtakt(workspace, "run")
    assert result.exit_code == 2
    assert place in result.stderr and "Traceback" not in result.output
    assert current_snapshot(workspace, "base") == before
    assert place in railtakt(workspace, "status").stdout


def test_ctrl_c_keeps_the_best_timetable_and_finishes(tmp_path):
    workspace = planned_workspace(tmp_path)
    (workspace.inputs / "base" / "scenario.toml").unlink()
    before = current_snapshot(workspace, "base")
    process = start_railtakt(workspace, "run", "--time-limit", 100_000)
    try:
        eventually(lambda: last_run(workspace, "base").run_id != before.run.run_id)
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=300)
    finally:
        process.kill()
    assert process.returncode == 0 and "best timetable so far" in output
    assets = current_snapshot(workspace, "base").run.assets
    assert any(asset.cut_short for asset in assets if asset.name == "optimised_timetable")


def test_init_adds_what_is_missing_and_overwrites_nothing(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.settings_file.write_text("keep_snapshots = 5")
    assert railtakt(workspace, "init", "--example").exit_code == 0
    assert workspace.settings_file.read_text() == "keep_snapshots = 5"
    assert list((tmp_path / "templates").glob("calls.*"))
    states = [row["state"] for row in json.loads(railtakt(workspace, "status", "--json").stdout)]
    assert states == ["new"] * 4


def test_inputs_may_be_the_name_of_a_scenario_but_no_file(tmp_path, monkeypatch):
    workspace, planned = small_workspace(tmp_path), []
    monkeypatch.setattr("pipelines.cli.run.plan_one", lambda _, name, *rest: planned.append(name))
    assert railtakt(workspace, "run", "base").exit_code == 0 and planned == ["base"]
    assert "Did you mean 'base'?" in railtakt(workspace, "run", "bsae").stderr
    assert "`railtakt import`" in railtakt(workspace, "run", __file__).stderr
