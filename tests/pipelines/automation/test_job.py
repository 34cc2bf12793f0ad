import dagster as dg
import pytest

from pipelines.automation.definitions import defs
from pipelines.automation.instance import open_instance
from pipelines.planning.records import CheckError
from pipelines.results import current_snapshot
from pipelines.warehouse.store import Warehouse
from tests.workspaces import (
    edit,
    kpi,
    planned_by_dagster,
    planned_workspace,
    railtakt,
    small_workspace,
)


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("RAILTAKT_WORKSPACE", str(tmp_path))
    return planned_workspace(tmp_path)


def test_the_code_location_has_the_graph_and_the_checks_that_runs_record(workspace):
    dg.Definitions.validate_loadable(defs())
    graph = defs().resolve_asset_graph()
    for asset in current_snapshot(workspace, "base").run.assets:
        node = graph.get(dg.AssetKey(asset.name))
        assert {key.path[0] for key in node.parent_keys} == set(asset.upstream)
        assert {key.name for key in node.check_keys} == {check.name for check in asset.checks}
        assert node.description and node.partitions_def.name == "scenario"
    assert {key.name for key in graph.asset_check_keys} >= {
        "references_resolve",
        "trips_are_conserved",
        "flow_is_conserved",
        "timetable_keeps_the_rules",
    }


def test_a_run_is_recorded_in_dagster_with_rows_and_solver_status(workspace):
    run = planned_by_dagster(workspace)
    with open_instance(workspace) as instance:
        assert instance.get_run_by_id(run.run_id).is_success
        event = instance.get_latest_materialization_event(dg.AssetKey("optimised_timetable"))
    metadata = event.asset_materialization.metadata
    assert event.asset_materialization.partition == "base"
    assert metadata["rows"].data["optimised_timetable"] == 8
    assert (
        "feasible" in metadata["solver_status"].text or "optimal" in metadata["solver_status"].text
    )


def test_a_failed_check_blocks_the_publication_in_dagster(workspace):
    with Warehouse(workspace).partition("base") as partition:
        partition.connection.execute("DELETE FROM timetable")
    with pytest.raises(CheckError):
        planned_by_dagster(workspace)
    key = dg.AssetCheckKey(dg.AssetKey("kpis"), "results_cover_every_call")
    with open_instance(workspace) as instance:
        assert not instance.get_latest_asset_check_evaluation_record(key).evaluation.passed
        assert instance.get_latest_materialization_event(dg.AssetKey("publication")) is None


def test_materialising_the_publication_alone_never_mixes_old_with_new(workspace):
    edit(workspace.inputs / "base" / "ticket_sales.csv", "A,C,100", "A,C,200")
    with open_instance(workspace) as instance:
        instance.add_dynamic_partitions("scenario", ["base"])
        defs().resolve_implicit_global_asset_job_def().execute_in_process(
            instance=instance, partition_key="base", asset_selection=[dg.AssetKey("publication")]
        )
    assert kpi(current_snapshot(workspace, "base"), "assigned_trips") == pytest.approx(330)


def test_dagster_shows_columns_and_the_timetables_kpis(workspace):
    graph = defs().resolve_asset_graph()
    columns = graph.get(dg.AssetKey("demand_source")).metadata["dagster/column_schema"].columns
    assert {column.name: column.type for column in columns}["ticket_sales.trips"] == "float64"
    planned_by_dagster(workspace)
    with open_instance(workspace) as instance:
        found = instance.fetch_materializations(dg.AssetKey("optimised_timetable"), limit=5)
    # Dagster plots the last materialisation of each partition.
    last, first = (record.asset_materialization for record in found.records)
    minutes = kpi(current_snapshot(workspace, "base"), "minutes_per_passenger")
    assert (last.partition, last.metadata["minutes_per_passenger"].value) == ("base", minutes)
    assert last.tags["dagster/data_version"] == first.tags["dagster/data_version"]


@pytest.mark.parametrize("name", ["my%20plans [1]*", "why? #2"])
def test_a_workspace_may_lie_at_a_path_that_looks_like_a_url(tmp_path, name):
    workspace = small_workspace(tmp_path / name)
    run = planned_by_dagster(workspace, keep_timetable=True)
    with open_instance(workspace) as instance:
        assert instance.get_run_by_id(run.run_id).is_success
    assert "230" in railtakt(workspace, "sql", "SELECT sum(trips) FROM station_od").stdout
    with Warehouse(workspace).partition("base") as partition:
        assert partition.rows("timetable").height == 8
    assert [path.name for path in tmp_path.iterdir()] == [name]
