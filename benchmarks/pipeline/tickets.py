"""Loading ten million made-up ticket rows between Belgium's zones, from CSV into the warehouse."""

import shutil
import time
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.pipeline.commands import Rows
from pipelines.planning.options import RunOptions
from pipelines.planning.run import PlanningRun
from pipelines.workspace.creation import new_scenario
from pipelines.workspace.layout import Workspace


def measure(data: Path, scratch: Path, quick: bool) -> Rows:
    workspace, rows = Workspace(scratch), 200_000 if quick else 10_000_000
    pairs = pl.read_csv(data / "belgium-2019" / "ticket_sales.csv", infer_schema=False)
    trips = np.random.default_rng(0).integers(1, 10, rows)
    with new_scenario(workspace, "tickets") as folder:
        for file in (data / "belgium-2019").glob("*.csv"):
            shutil.copyfile(file, folder / file.name)
        sales = pairs.sample(rows, with_replacement=True, seed=0).with_columns(trips=trips)
        sales.write_csv(folder / "ticket_sales.csv")
    began = time.perf_counter()
    with PlanningRun(workspace, "tickets", RunOptions()) as run:
        run.update("inputs")
        seconds = time.perf_counter() - began
        with run.context.partition() as partition:
            stored = partition.rows("ticket_sales")
    return [
        ("Rows", "Seconds", "Pairs stored", "Trips stored less trips in the file"),
        (f"{rows:,}", f"{seconds:.1f}", f"{stored.height:,}", stored["trips"].sum() - trips.sum()),
    ]
