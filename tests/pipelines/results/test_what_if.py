import polars as pl
import pytest

from models.problems import InputError
from pipelines.results import current_snapshot, start_what_if
from tests.workspaces import computed, eventually, planned, planned_workspace

CLOSURE = pl.DataFrame({"possession_id": "bridge", "station_id": "B", "to_station_id": "D"})


def test_a_what_if_is_planned_in_the_background_on_the_timetable_of_its_base(tmp_path):
    workspace = planned_workspace(tmp_path)
    planned(workspace, seed=5)
    run = start_what_if(workspace, "bridge out", extends="base", possessions=CLOSURE)
    eventually(lambda: run.finished)
    assert (run.error, run.progress.share_done) == (None, 1)
    snapshot = current_snapshot(workspace, "bridge out")
    assert "optimised_timetable" not in computed(snapshot.run)
    assert snapshot.table("timetable").equals(
        current_snapshot(workspace, "base").table("timetable")
    )
    assert "L1" not in snapshot.table("adjusted_timetable")["train_id"]


@pytest.mark.parametrize("name", ["base", "../outside"])
def test_a_what_if_needs_a_free_and_safe_name(tmp_path, name):
    workspace = planned_workspace(tmp_path)
    with pytest.raises(InputError):
        start_what_if(workspace, name, extends="base", possessions=CLOSURE)
    assert [folder.name for folder in workspace.inputs.iterdir()] == ["base"]
