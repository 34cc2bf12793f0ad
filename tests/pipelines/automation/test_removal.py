import pytest

from pipelines.results import all_scenarios
from pipelines.warehouse.store import Warehouse
from tests.workspaces import SMALL_RAILWAY, add_season, planned_workspace, railtakt


@pytest.fixture
def workspace(tmp_path):
    return planned_workspace(tmp_path)


def test_removal_deletes_the_results_and_keeps_the_inputs(workspace):
    assert railtakt(workspace, "remove", "base").exit_code == 0
    assert all_scenarios(workspace) == []
    with Warehouse(workspace).partition("base") as partition:
        assert partition.rows("timetable").is_empty() and partition.rows("stored_assets").is_empty()
    [calls] = workspace.root.glob("removed/base-*/inputs/calls.csv")
    assert calls.read_text() == SMALL_RAILWAY["calls.csv"]


def test_a_base_is_not_removed_from_under_its_seasons(workspace):
    add_season(workspace, "summer")
    result = railtakt(workspace, "remove", "base")
    assert result.exit_code == 2 and "'summer' builds on 'base'" in result.stderr
    assert all_scenarios(workspace) == ["base", "summer"]
