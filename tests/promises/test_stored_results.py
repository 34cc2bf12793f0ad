"""What release 1.0 published opens in every reader, though it lacks the later tables and columns.

tests/pipelines/warehouse/test_format.py migrates the same workspace, and plans it again.
"""

import json
import shutil

import polars as pl
import pytest

import railtakt as api
from models.schema import catalogue
from pipelines.results import current_snapshot
from pipelines.workspace.layout import WORKSPACE_VARIABLE, Workspace
from tests.dashboards.app import opened, text
from tests.pipelines.warehouse.kept import KEPT
from tests.workspaces import railtakt
from tools.browser import VIEWS


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    root = tmp_path_factory.mktemp("format-1")
    shutil.unpack_archive(KEPT / "format-1.tar.xz", root)
    return Workspace(root)


def test_python_reads_every_stored_row_and_the_later_tables_as_empty(workspace):
    frames, snapshot = api.read_results(workspace.root, "base"), current_snapshot(workspace, "base")
    for file in snapshot.folder.glob("*.parquet"):
        stored = pl.read_parquet(file).drop("scenario")
        assert frames[file.stem].select(stored.columns).equals(stored)
    for name, table in catalogue().items():
        assert set(frames[name].columns) >= set(table.frame_schema())
    assert "walks" not in snapshot.files and frames["walks"].is_empty()


def test_it_was_planned_as_the_papers_do(workspace):
    assert current_snapshot(workspace, "base").settings.profile == "papers"
    [status] = json.loads(railtakt(workspace, "status", "--json").stdout)
    assert status["state"] == "stale"
    assert not any("from None" in reason for reason in status["reasons"])


def test_sql_knows_every_declared_column(workspace):
    counts = [
        f"SELECT count(({', '.join(map(json.dumps, table.frame_schema()))})) FROM {name}"
        for name, table in catalogue().items()
    ]
    result = railtakt(workspace, "sql", " UNION ALL ".join(counts), "--json")
    assert len(json.loads(result.stdout)) == len(catalogue()), result.output


@pytest.mark.parametrize(
    "call",
    [
        "history base",
        "history base --run {run}",
        "journeys A D",
        "export --to {folder}",
        "export --format xlsx --to {folder}",
        "export --format netzgrafik --to {folder}",
        "export --format lintim --to {folder}",
    ],
)
def test_commands_read_it(workspace, tmp_path, call):
    run = current_snapshot(workspace, "base").run.run_id
    result = railtakt(workspace, *call.format(folder=tmp_path, run=run).split())
    assert result.exit_code == 0 and result.stdout, result.output


def test_every_view_of_the_dashboard_opens_it(workspace, monkeypatch):
    monkeypatch.setenv(WORKSPACE_VARIABLE, str(workspace.root))
    scan = "streamlit.components.v2.manifest_scanner.scan_component_manifests"
    monkeypatch.setattr(scan, list, raising=False)
    for page, views in VIEWS.items():
        for view in views:
            assert "cannot be shown" not in text(opened(page, view=view)), view
