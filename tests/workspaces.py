"""Workspaces for tests: a small railway as files, and ways to plan it."""

import shutil
import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
from click.testing import CliRunner

from pipelines.automation.job import plan
from pipelines.cli.main import main
from pipelines.planning.options import RunOptions
from pipelines.planning.run import PlanningRun
from pipelines.workspace.layout import Workspace

RAILTAKT = [sys.executable, "-m", "pipelines.cli"]

SMALL_RAILWAY = {
    "stations.csv": "station_id,tracks\nA,4\nB,4\nC,4\nD,4\n",
    "trains.csv": "train_id\nIC1\nIC2\nL1\n",
    "calls.csv": """\
train_id,sequence,station_id,arrival_s,departure_s
IC1,1,A,,0
IC1,2,B,600,660
IC1,3,C,1260,
IC2,1,C,,1800
IC2,2,B,2400,2460
IC2,3,A,3060,
L1,1,B,,2100
L1,2,D,2700,
""",
    "ticket_sales.csv": "origin_zone_id,destination_zone_id,trips\nA,C,100\nA,D,50\nC,A,80\n",
    "possessions.csv": "possession_id,plan,station_id,to_station_id\nworks,P,B,C\n",
    "scenario.toml": "[timetabling]\niterations = 2\n",
}


def write_scenario(folder, files=SMALL_RAILWAY):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def small_workspace(root):
    """A workspace whose scenario `base` is the small railway, not yet planned."""
    write_scenario(root / "inputs" / "base")
    return Workspace(root)


def planned_workspace(root):
    """The same, with `base` planned and published. It is planned once, and then copied."""
    shutil.copytree(_planned_once().name, root, dirs_exist_ok=True)
    return Workspace(root)


@cache
def _planned_once():
    folder = TemporaryDirectory()
    planned(small_workspace(Path(folder.name)))
    return folder


def search_until_it_gains(workspace):
    """Two iterations may keep the small railway's timetable. These mend its transfer."""
    edit(workspace.inputs / "base" / "scenario.toml", "iterations = 2", "iterations = 12")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def add_season(workspace, name, trips=70, settings=""):
    sales = f"origin_zone_id,destination_zone_id,trips\nA,D,{trips}\nC,A,10\n"
    files = {"scenario.toml": f'extends = "base"\n{settings}', "ticket_sales.csv": sales}
    return write_scenario(workspace.inputs / name, files)


def planned(workspace, scenario="base", **overrides):
    """Plan and publish without Dagster, which saves a test two seconds. Returns the run."""
    with PlanningRun(workspace, scenario, RunOptions(overrides)) as run:
        run.update("publication")
    return run.record


def planned_by_dagster(workspace, scenario="base", **overrides):
    return plan(workspace, scenario, RunOptions(overrides))


def computed(run):
    """The names of the assets that a run did not find up to date."""
    return {asset.name for asset in run.assets if not asset.reused} - {"kpis"}


def railtakt(workspace, *arguments):
    """Run a command in this process."""
    return CliRunner().invoke(main, [*map(str, arguments), "--workspace", str(workspace.root)])


def start_railtakt(workspace, *arguments, **options):
    """Start a command in a process of its own."""
    command = [*RAILTAKT, *map(str, arguments), "--workspace", str(workspace.root)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen(command, **pipes | options)


def eventually(condition, timeout_s=300):
    """Wait for a true value, and return it. The limit only ends a test that hangs."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return value


def kpi(snapshot, name, timetable="optimised"):
    kpis = snapshot.table("kpis")
    return kpis.filter(pl.col("kpi") == name, timetable=timetable)["value"].item()
