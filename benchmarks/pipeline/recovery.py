"""Runs of the example killed with SIGKILL, each followed by a run that must succeed.

Before each run the ticket sales change, so that tables of two runs would show. A third of the
kills come at a random moment, a third while the warehouse is written, a third while publishing.
"""

import math
import multiprocessing
import random
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import polars as pl

from benchmarks.pipeline.commands import Rows, start
from pipelines.automation.job import plan
from pipelines.planning.options import RunOptions
from pipelines.results import current_snapshot
from pipelines.workspace.creation import add_example
from pipelines.workspace.files import visible_entries
from pipelines.workspace.layout import Workspace

_MOMENTS = ("at random", "writing the warehouse", "publishing")
_COLUMNS = ("Runs", "Killed", "Published results whole", "Next run succeeded")
_LANES = 2
_OPTIONS = RunOptions({"keep_timetable": True})


def measure(data: Path, scratch: Path, quick: bool) -> Rows:
    lanes = [
        (scratch / str(seed), seed, 3 if quick else 15) for seed in range(1 if quick else _LANES)
    ]
    with ProcessPoolExecutor(_LANES, multiprocessing.get_context("spawn")) as pool:
        counts: Counter[tuple[str, str]] = sum(
            pool.map(_soak, *zip(*lanes, strict=True)), Counter()
        )
    return [("Moment", *_COLUMNS), *((m, *(counts[m, c] for c in _COLUMNS)) for m in _MOMENTS)]


def _soak(root: Path, seed: int, kills: int) -> Counter[tuple[str, str]]:
    workspace, chance = Workspace.create(root), random.Random(seed)
    name = add_example(workspace)[0]
    # Possessions and proposals only lengthen the wait.
    (workspace.inputs_of(name) / "possessions.csv").unlink()
    settings = workspace.inputs_of(name) / "scenario.toml"
    settings.write_text(settings.read_text().replace("enabled = true", "enabled = false"))
    plan(workspace, name, _OPTIONS)
    trips = _sell_more(workspace, name)
    began = time.perf_counter()
    plan(workspace, name, _OPTIONS)
    run_s = time.perf_counter() - began
    counts: Counter[tuple[str, str]] = Counter()
    for number in range(kills):
        moment, old, trips = _MOMENTS[number % len(_MOMENTS)], trips, _sell_more(workspace, name)
        killed = _kill(workspace, name, moment, chance.uniform(0, 0.6 * run_s))
        whole = _is_whole(workspace, name, old) or _is_whole(workspace, name, trips)
        plan(workspace, name, _OPTIONS)
        outcomes = True, killed, whole, _is_whole(workspace, name, trips)
        counts.update((moment, c) for c, outcome in zip(_COLUMNS, outcomes, strict=True) if outcome)
    return counts


def _sell_more(workspace: Workspace, name: str) -> float:
    file = workspace.inputs_of(name) / "ticket_sales.csv"
    sales = pl.read_csv(file).with_columns(pl.col("trips") + 1)
    sales.write_csv(file)
    return float(sales["trips"].sum())


def _kill(workspace: Workspace, name: str, moment: str, delay_s: float) -> bool:
    """The delay counts from when the run has taken its lock: before that it touches nothing."""
    earlier = visible_entries(workspace.history_of(name))
    process = start(workspace, "run", "--scenario", name, "--keep-timetable")
    sign = {
        "at random": workspace.root,
        "writing the warehouse": Path(f"{workspace.warehouse_file}.wal"),
        "publishing": workspace.snapshots_of(name) / ".draft",
    }[moment]
    while process.poll() is None and visible_entries(workspace.history_of(name)) == earlier:
        time.sleep(0.01)
    time.sleep(delay_s)
    while process.poll() is None and not sign.exists():
        time.sleep(0.001)
    process.kill()
    return process.wait() < 0


def _is_whole(workspace: Workspace, name: str, trips: float) -> bool:
    snapshot = current_snapshot(workspace, name)
    tables = {table: snapshot.table(table) for table in snapshot.names()}
    counted = pl.col("kpi").is_in(["assigned_trips", "unassigned_trips"])
    totals = [
        tables["ticket_sales"]["trips"].sum(),
        tables["station_od"]["trips"].sum(),
        tables["kpis"].filter(counted, timetable="optimised")["value"].sum(),
    ]
    return all(math.isclose(total, trips) for total in totals)
