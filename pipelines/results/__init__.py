"""Reading what has been published. Nothing here opens the warehouse or imports a solver."""

from pipelines.results.history import AssetRecord, RunRecord, last_run, run_history
from pipelines.results.snapshots import (
    Snapshot,
    current_snapshot,
    find_snapshot,
    published_scenarios,
)
from pipelines.results.status import Status, all_scenarios, scenario_status
from pipelines.results.what_if import BackgroundRun, start_what_if
from pipelines.workspace.layout import Workspace

__all__ = [
    "AssetRecord",
    "BackgroundRun",
    "RunRecord",
    "Snapshot",
    "Status",
    "Workspace",
    "all_scenarios",
    "current_snapshot",
    "find_snapshot",
    "last_run",
    "published_scenarios",
    "run_history",
    "scenario_status",
    "start_what_if",
]
