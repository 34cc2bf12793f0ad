import dagster as dg
import pytest

from models.problems import InputError
from models.schema.inputs import input_tables
from pipelines.assets.sources import SOURCES, source_of
from pipelines.automation.instance import open_instance
from pipelines.results import current_snapshot, scenario_status
from pipelines.results.freshness import asset_freshness
from tests.workspaces import computed, edit, planned, planned_by_dagster, planned_workspace

NAMES = {source.name for source in SOURCES}


@pytest.fixture
def workspace(tmp_path):
    return planned_workspace(tmp_path)


def freshness(workspace):
    status = scenario_status(workspace, "base")
    return asset_freshness(workspace, status, status.snapshot.run)


def test_every_input_table_falls_to_one_source():
    owned = [table.table_name() for source in SOURCES for table in source.tables()]
    assert sorted(owned) == sorted(input_tables())
    expected = {
        "demand": "ticket_sales station_counts station_aliases",
        "infrastructure": "stations sections platforms open_lines routes walks",
        "timetable": "trains calls couplings even_spacing platform_pins dated_calls",
        "possessions": "possessions possession_windows",
    }
    for name, tables in expected.items():
        assert {source_of(input_tables()[t]).name for t in tables.split()} == {f"{name}_source"}


def test_a_new_ticket_file_leaves_the_other_sources_fresh(workspace):
    more = workspace.inputs / "base" / "ticket_sales_online.csv"
    more.write_text("origin_zone_id,destination_zone_id,trips\nB,C,5\n")
    states = freshness(workspace)
    assert {name for name in NAMES if states[name] == "stale"} == {"demand_source"}
    assert (states["network"], states["station_od"]) == ("fresh", "stale")
    assert computed(planned(workspace)) & NAMES == {"demand_source"}
    demand = current_snapshot(workspace, "base").run.asset("demand_source")
    assert sorted(demand.read) == ["base/ticket_sales.csv", "base/ticket_sales_online.csv"]
    assert demand.rows["ticket_sales"] == 4 and demand.checks[0].passed


def test_a_bad_row_fails_its_own_source_and_no_other(workspace):
    edit(workspace.inputs / "base" / "ticket_sales.csv", "A,C,100", "A,C,many")
    with pytest.raises(InputError, match=r"ticket_sales\.csv, row 2"):
        planned_by_dagster(workspace)
    states = freshness(workspace)
    assert {n: states[n] for n in NAMES if states[n] != "fresh"} == {"demand_source": "failed"}
    with open_instance(workspace) as instance:
        keys = [dg.AssetCheckKey(dg.AssetKey(name), "rows_are_valid") for name in NAMES]
        checks = [instance.get_latest_asset_check_evaluation_record(key).evaluation for key in keys]
    [failed] = [check for check in checks if not check.passed]
    assert (
        failed.asset_key.path == ["demand_source"] and "row 2" in failed.metadata["faults"].data[0]
    )
