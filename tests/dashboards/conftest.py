from shutil import copytree

import polars as pl
import pytest

from pipelines.workspace.layout import WORKSPACE_VARIABLE
from tests.dashboards.app import ODD_NAME, ROOT, SUMMER, WINTER
from tests.workspaces import (
    SMALL_RAILWAY,
    edit,
    planned,
    search_until_it_gains,
    small_workspace,
    write_scenario,
)

QUICK = """\
[defaults]
timetabling = { iterations = 2, chains = 1 }
simulation = { runs = 20 }
possessions = { gap = 0.2 }
[executor]
workers = 1
"""
LINE_PLAN = "train_id,sequence,station_id,min_ride_s\nIC1,1,A,\nIC1,2,B,600\nIC1,3,C,600\n"
RAILWAY_ALONE = {name: SMALL_RAILWAY[name] for name in ("stations.csv", "trains.csv", "calls.csv")}
VARIANTS = {
    "studies": {
        "scenario.toml": 'extends = "base"\nstrategic.enabled = true\n'
        'platforming = { window_h = [6, 8], capacity_stations = ["B"] }\n'
        "proposals = { enabled = true, priced_changes = 6, most = 2 }\n"
    },
    "no-demand": RAILWAY_ALONE,
    "line-plan": SMALL_RAILWAY | {"trains.csv": "train_id\nIC1\n", "calls.csv": LINE_PLAN},
    "conflict": SMALL_RAILWAY
    | {
        "stations.csv": "station_id,tracks\nA,4\nB,1\nC,4\nD,4\n",
        "calls.csv": SMALL_RAILWAY["calls.csv"].replace("L1,1,B,,2100", "L1,1,B,,2450"),
        "scenario.toml": "keep_timetable = true\n",
    },
}


@pytest.fixture(scope="session")
def planned_workspace(tmp_path_factory):
    """Two seasons of the example, one station oddly named, and variants of a small railway."""
    workspace = small_workspace(tmp_path_factory.mktemp("dashboard"))
    workspace.settings_file.write_text(QUICK)
    search_until_it_gains(workspace)
    for season in WINTER, SUMMER:
        copytree(ROOT / "data" / "example" / season, workspace.inputs / season)
    edit(workspace.inputs / WINTER / "scenario.toml", "enabled = true", "enabled = false")
    stations = workspace.inputs / WINTER / "stations.csv"
    pl.read_csv(stations).with_columns(pl.col("name").replace("Leuven", ODD_NAME)).write_csv(
        stations
    )
    (workspace.inputs / SUMMER / "possessions.csv").write_text("possession_id,station_id\n")
    for name, files in VARIANTS.items():
        write_scenario(workspace.inputs / name, files)
    for name in WINTER, "base", *VARIANTS:
        planned(workspace, name)
    planned(workspace, SUMMER, keep_timetable=True)
    return workspace


@pytest.fixture(autouse=True)
def no_search_for_components(monkeypatch):
    """Each AppTest would read the metadata of every installed package, at 0.3 s a time."""
    scan = "streamlit.components.v2.manifest_scanner.scan_component_manifests"
    monkeypatch.setattr(scan, list, raising=False)


@pytest.fixture
def workspace(planned_workspace, monkeypatch):
    monkeypatch.setenv(WORKSPACE_VARIABLE, str(planned_workspace.root))
    return planned_workspace


@pytest.fixture
def own_workspace(tmp_path, monkeypatch):
    """The small railway, not yet planned, for a test that changes things."""
    monkeypatch.setenv(WORKSPACE_VARIABLE, str(tmp_path))
    workspace = small_workspace(tmp_path)
    workspace.settings_file.write_text(QUICK)
    return workspace
