"""Runs that die, in processes of their own. benchmarks/recovery.py kills them at random."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from pipelines.results import current_snapshot, last_run, scenario_status
from tests.workspaces import computed, edit, kpi, planned, planned_workspace

_RUN = """
import os, resource, signal, sys
from pipelines.planning.options import RunOptions
from pipelines.planning.run import PlanningRun
from pipelines.warehouse import publication, store
from pipelines.workspace.layout import Workspace

def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)

with PlanningRun(Workspace(sys.argv[1]), "base", RunOptions()) as run:
    {mishap}
    run.update("publication")
"""


@pytest.fixture
def workspace(tmp_path):
    """Published with 230 trips, while the inputs now hold 330."""
    workspace = planned_workspace(tmp_path)
    edit(workspace.inputs / "base" / "ticket_sales.csv", "A,C,100", "A,C,200")
    return workspace


def start(workspace, mishap="pass"):
    command = [sys.executable, "-c", _RUN.format(mishap=mishap), workspace.root]
    return subprocess.run(command, capture_output=True, text=True)


def published_trips(workspace):
    """From the first table of the pipeline to the last: all must be of one run."""
    snapshot = current_snapshot(workspace, "base")
    trips = {round(snapshot.table(name)["trips"].sum()) for name in ("ticket_sales", "station_od")}
    return trips | {round(kpi(snapshot, "assigned_trips"))}


@pytest.mark.parametrize(
    "mishap",
    ["store.Partition._enter = die", "publication.write_atomically = die"],
    ids=["within a transaction", "while publishing"],
)
def test_a_killed_run_loses_nothing_and_the_next_succeeds(workspace, mishap):
    assert start(workspace, mishap).returncode == -signal.SIGKILL
    assert published_trips(workspace) == {230}
    assert last_run(workspace, "base").state == "interrupted"
    assert scenario_status(workspace, "base").state == "failed"
    planned(workspace)
    assert published_trips(workspace) == {330}
    assert not list(Path(workspace.published).rglob(".*"))


def test_a_full_disk_loses_nothing_and_the_next_run_succeeds(workspace):
    result = start(workspace, "resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))")
    assert "File too large" in result.stderr
    assert published_trips(workspace) == {230}
    planned(workspace)
    assert published_trips(workspace) == {330}


def test_of_two_runs_at_once_one_waits_and_finds_the_work_done(workspace):
    with ThreadPoolExecutor(2) as threads:
        runs = list(threads.map(planned, [workspace, workspace]))
    assert sorted(bool(computed(run)) for run in runs) == [False, True]
    assert published_trips(workspace) == {330}
