"""What `--from-last` saves, after one control or the ticket sales have changed.

Belgium is planned with 60 s of search, and without its possessions, which take the same time
either way. Then the train that has moved most is frozen at its published times, or each pair's
sales change at random by up to 30%.
"""

import shutil
from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.pipeline.commands import Rows, railtakt
from models.schema.railway import NetworkCall, PlannedCall
from pipelines.results import Snapshot, current_snapshot
from pipelines.workspace.creation import new_scenario
from pipelines.workspace.layout import Workspace

_NAME = "belgium-2019"
_MOVED_S = 60


def measure(data: Path, scratch: Path, quick: bool) -> Rows:
    base, long_s = Workspace(scratch / "base"), 10 if quick else 60
    base.root.mkdir()
    with new_scenario(base, _NAME) as folder:
        for file in (data / _NAME).glob("*.csv"):
            if file.stem != "possessions":
                shutil.copyfile(file, folder / file.name)
    railtakt(base, "run", "--time-limit", long_s)
    last = current_snapshot(base, _NAME)
    ways = [("--from-last", 5), *(("--afresh", s) for s in ([5] if quick else [5, 15, long_s]))]
    rows: Rows = [
        ("Change", "Start", "Limit, s", "Whole run, s", "Realised gain, %", "Trains moved since"),
        ("none", "--afresh", long_s, "", _gain(last), ""),
    ]
    for name, change in _CHANGES.items():
        for start, limit_s in ways:
            workspace = Workspace(shutil.copytree(base.root, scratch / str(len(rows))))
            change(workspace.inputs_of(_NAME), last)
            run = railtakt(workspace, "run", start, "--time-limit", limit_s)
            new = current_snapshot(workspace, _NAME)
            shifts = _shifts(new, last.table(PlannedCall))
            moved = shifts.filter(pl.col("shift_s") > _MOVED_S).height
            rows.append((name, start, limit_s, f"{run.seconds:.0f}", _gain(new), moved))
    return rows


def _gain(snapshot: Snapshot) -> str:
    gains = [kpi.value for kpi in snapshot.run.kpis if kpi.kpi == "simulated_gain_percent"]
    return f"{gains[0]:.2f}"


def _shifts(snapshot: Snapshot, others: pl.DataFrame) -> pl.DataFrame:
    """How far each train's departures lie from those in another timetable, at most."""
    half = snapshot.settings.period_s // 2
    later = pl.col("departure_s") - pl.col("departure_s_right")
    return (
        snapshot.table(PlannedCall)
        .join(others, on=["train_id", "sequence"])
        .group_by("train_id")
        .agg(shift_s=((later + half) % (2 * half) - half).abs().max())
    )


def _freeze_a_train(folder: Path, last: Snapshot) -> None:
    most = _shifts(last, last.table(NetworkCall)).sort("shift_s", "train_id")["train_id"][-1]
    trains = pl.read_csv(folder / "trains.csv", infer_schema=False)
    trains.with_columns(frozen=pl.col("train_id") == most).write_csv(folder / "trains.csv")


def _change_the_sales(folder: Path, _last: Snapshot) -> None:
    sales = pl.read_csv(folder / "ticket_sales.csv", infer_schema=False)
    factors = np.random.default_rng(0).uniform(0.7, 1.3, sales.height)
    sales = sales.with_columns((pl.col("trips").cast(float) * pl.Series(factors)).round(3))
    sales.write_csv(folder / "ticket_sales.csv")


_CHANGES: dict[str, Callable[[Path, Snapshot], None]] = {
    "one control": _freeze_a_train,
    "ticket sales": _change_the_sales,
}
