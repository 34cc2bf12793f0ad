import pytest

from pipelines.workspace.scenarios import load_scenario, scenario_names
from tests.workspaces import add_season, railtakt, small_workspace, write_scenario


@pytest.fixture
def workspace(tmp_path):
    return small_workspace(tmp_path / "workspace")


@pytest.fixture
def sales(tmp_path):
    files = {"Ridership_201806.csv": "june", "sales_2018-autumn.csv": "autumn", "codes.csv": ""}
    return write_scenario(tmp_path / "sales", files)


def test_each_dated_file_becomes_a_scenario(workspace, sales):
    result = railtakt(workspace, "seasons", sales, "--extends", "base", "--chain")
    assert "Left out codes.csv" in result.output
    assert scenario_names(workspace) == ["base", "2018-06", "2018-autumn"]
    assert (workspace.inputs / "2018-06" / "ticket_sales.csv").read_text() == "june"
    assert load_scenario(workspace, "2018-autumn").settings.timetabling.start_from == "2018-06"


def test_a_second_call_takes_only_what_has_changed(workspace, sales):
    railtakt(workspace, "seasons", sales, "--extends", "base")
    (sales / "Ridership_201806.csv").write_text("june, corrected")
    output = railtakt(workspace, "seasons", sales, "--extends", "base").output
    assert "2018-06: updated" in output and "2018-autumn: unchanged" in output
    assert (workspace.inputs / "2018-06" / "ticket_sales.csv").read_text() == "june, corrected"


def test_a_scenario_of_another_base_is_not_overwritten(workspace, sales):
    write_scenario(workspace.inputs / "other")
    before = (add_season(workspace, "2018-autumn") / "ticket_sales.csv").read_text()
    assert railtakt(workspace, "seasons", sales, "--extends", "other").exit_code == 2
    assert (workspace.inputs / "2018-autumn" / "ticket_sales.csv").read_text() == before
    assert "2018-06" not in scenario_names(workspace)
