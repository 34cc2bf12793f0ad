from pipelines.results import current_snapshot
from tests.workspaces import kpi, planned, small_workspace

STRATEGIC = """
[timetabling]
iterations = 10

[strategic]
enabled = true
starts_optimiser = true
"""


def test_a_strategic_run_publishes_both_timetables_beside_their_bounds(tmp_path):
    workspace = small_workspace(tmp_path)
    (workspace.inputs / "base" / "scenario.toml").write_text(STRATEGIC)
    planned(workspace)
    snapshot = current_snapshot(workspace, "base")
    assert len(snapshot.table("strategic_timetable")) == len(snapshot.table("timetable"))
    assert 0 < kpi(snapshot, "lower_bound_minutes") <= kpi(snapshot, "minutes_per_passenger")
    strategic, bound = (
        kpi(snapshot, name, "strategic") for name in ("perceived_minutes", "lower_bound_minutes")
    )
    assert 0 < bound <= strategic + 1e-6
    assert snapshot.table("violations").filter(timetable="optimised").is_empty()
