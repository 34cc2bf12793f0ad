"""Publishing one more scenario and opening the dashboard, with 2 and with 100 scenarios stored.

Each scenario extends the example and changes nothing, so all the time goes into storing and
publishing, and none into solving. Times are medians of three.
"""

import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import streamlit as st

from benchmarks.pipeline.commands import Rows, open_dashboard
from pipelines.automation.job import plan
from pipelines.planning.options import RunOptions
from pipelines.planning.run import PlanningRun
from pipelines.results import published_scenarios
from pipelines.workspace.creation import add_example, new_scenario
from pipelines.workspace.layout import Workspace

_OPTIONS = RunOptions({"time_limit_s": 1})


def measure(data: Path, scratch: Path, quick: bool) -> Rows:
    workspace = Workspace(scratch)
    base = add_example(workspace)[0]
    plan(workspace, base, _OPTIONS)
    _visit(workspace)  # its imports are not to count against the first row
    rows: Rows = [("Scenarios stored", "One more, s", "Dashboard, s", "Warehouse, MB")]
    for stored in 2, 7 if quick else 100:
        while len(published_scenarios(workspace)) < stored:
            with PlanningRun(workspace, _another(workspace, base), _OPTIONS) as run:
                run.update("publication")
        visit_s = _timed(lambda: _visit(workspace))
        publish_s = _timed(lambda: plan(workspace, _another(workspace, base), _OPTIONS))
        size = workspace.warehouse_file.stat().st_size / 1e6
        rows.append((stored, f"{publish_s:.2f}", f"{visit_s:.2f}", f"{size:.0f}"))
    return rows


def _another(workspace: Workspace, base: str) -> str:
    name = f"2027-{len(published_scenarios(workspace))}"
    with new_scenario(workspace, name, {"extends": base}):
        return name


def _visit(workspace: Workspace) -> None:
    st.cache_data.clear()
    st.cache_resource.clear()
    if errors := open_dashboard(workspace):
        raise RuntimeError(errors[0])


def _timed(work: Callable[[], object]) -> float:
    seconds = []
    for _ in range(3):
        began = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - began)
    return median(seconds)
