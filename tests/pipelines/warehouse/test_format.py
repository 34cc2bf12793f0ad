import shutil

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from models.schema import catalogue
from models.schema.railway import PlannedCall
from pipelines.results import current_snapshot, run_history
from pipelines.warehouse import format, revise, sql_files
from pipelines.warehouse.format import current_format, stored_format
from pipelines.warehouse.store import Warehouse
from pipelines.workspace.layout import Workspace
from tests.pipelines.warehouse.kept import KEPT
from tests.workspaces import kpi, planned, planned_workspace, railtakt


@pytest.fixture
def workspace(tmp_path):
    return planned_workspace(tmp_path / "workspace")


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """Adds a migration with the given SQL to a copy of the scripts."""

    def add(statement):
        scripts = shutil.copytree(format.SCRIPTS, tmp_path / "scripts")
        folder = shutil.copytree(sql_files.SQL_FOLDER, tmp_path / "sql")
        for module in format, revise:
            monkeypatch.setattr(module, "SCRIPTS", scripts)
        for module in sql_files, revise:
            monkeypatch.setattr(module, "SQL_FOLDER", folder)
        revise.write_revision("trial", statement)

    return add


def test_the_migrations_build_the_declared_tables():
    assert revise.unmigrated_changes() == "", "run `make migration NAME=...`"


def test_a_snapshot_holds_every_table_as_the_warehouse_does(workspace):
    files = current_snapshot(workspace, "base").files
    with Warehouse(workspace).partition("base") as partition:
        for name in catalogue():
            assert_frame_equal(pl.read_parquet(files[name]), partition.rows(name))


def test_a_newer_warehouse_is_refused_untouched(workspace):
    with duckdb.connect(workspace.warehouse_file) as connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    before = workspace.warehouse_file.read_bytes()
    result = railtakt(workspace, "run")
    assert result.exit_code == 2 and "Upgrade railtakt" in result.stderr
    assert workspace.warehouse_file.read_bytes() == before


def test_an_older_warehouse_is_backed_up_and_then_migrated(workspace, next_release):
    older = current_format()
    next_release("ALTER TABLE timetable ADD COLUMN remark VARCHAR DEFAULT 'old: 100%';")
    with Warehouse(workspace).partition("base") as partition:
        assert partition.rows("timetable")["remark"].to_list() == ["old: 100%"] * 8
    [backup] = workspace.warehouse_file.parent.glob("backup-*")
    assert (stored_format(backup), stored_format(workspace.warehouse_file)) == (older, older + 1)


def test_a_failed_migration_leaves_the_warehouse_as_it_was(workspace, next_release):
    older = current_format()
    next_release("DELETE FROM timetable; SELECT no_such_column FROM timetable;")
    with pytest.raises(Exception, match="no_such_column"):
        Warehouse(workspace)
    assert stored_format(workspace.warehouse_file) == older
    with duckdb.connect(workspace.warehouse_file) as connection:
        assert len(connection.table("timetable")) == 8


@pytest.mark.parametrize("number", range(1, current_format() + 1))
def test_a_workspace_of_each_release_is_still_read_and_planned(tmp_path, number):
    shutil.unpack_archive(KEPT / f"format-{number}.tar.xz", tmp_path)
    workspace = Workspace(tmp_path)
    snapshot = current_snapshot(workspace, "base")
    assert snapshot.tables()[PlannedCall].height == 8
    assert snapshot.settings.timetabling.iterations == 2
    with Warehouse(workspace).partition("base") as partition:
        assert partition.rows("station_od")["trips"].sum() == 230
    planned(workspace)
    assert kpi(current_snapshot(workspace, "base"), "assigned_trips") == pytest.approx(230)
    assert [run.state for run in run_history(workspace, "base")] == ["succeeded"] * 2
