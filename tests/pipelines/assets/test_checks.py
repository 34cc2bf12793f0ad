import pytest

from models.schema.railway import Call, NetworkCall, PlannedCall
from models.schema.tables import Tables
from models.settings import Settings
from pipelines.assets.inputs import dangling_references
from pipelines.assets.rules import timetable_faults
from pipelines.planning.records import CheckError
from pipelines.warehouse.store import Warehouse
from tests.railways import railway_tables
from tests.workspaces import planned, planned_workspace


def test_a_reference_to_nothing_is_a_fault():
    tables = railway_tables({"IC": "A 0, B 600"})
    assert list(dangling_references(tables, Settings())) == []
    stray = tables | Tables({Call: [{"train_id": "IC", "sequence": 1, "station_id": "X"}]})
    assert list(dangling_references(stray, Settings())) == [
        "calls names X, which is not in stations."
    ]


def test_a_broken_rule_is_a_fault_unless_the_timetable_is_the_published_one():
    tables = railway_tables({"IC": "A 0, B 600", "L": "A 60, B 660"})
    tables |= Tables({PlannedCall: tables[NetworkCall]})
    assert "miss their headway" in timetable_faults(PlannedCall, tables, Settings())[0]
    assert timetable_faults(PlannedCall, tables, Settings(keep_timetable=True)) == []


@pytest.mark.parametrize(
    ("damage", "check"),
    [
        ("DELETE FROM platform_assignments WHERE train_id = 'L1'", "results_cover_every_call"),
        ("INSERT INTO timetable FROM timetable LIMIT 1", "results_cover_every_call"),
        ("INSERT INTO measures FROM measures LIMIT 1", "each_kpi_has_one_value"),
        ("UPDATE adjusted_timetable SET arrival_s = -9999", "adjusted_calls_are_planned_calls"),
    ],
)
def test_a_damaged_warehouse_is_not_published(tmp_path, damage, check):
    workspace = planned_workspace(tmp_path)
    with Warehouse(workspace).partition("base") as partition:
        partition.connection.execute(damage)
    with pytest.raises(CheckError, match=check):
        planned(workspace)
