"""BART's June to December 2018, backfilled with one command while the dashboard is being read."""

import json
import time
from pathlib import Path

from benchmarks.pipeline.commands import Rows, open_dashboard, railtakt, start
from pipelines.results import published_scenarios, run_history
from pipelines.workspace.layout import Workspace


def measure(data: Path, scratch: Path, quick: bool) -> Rows:
    workspace, bart = Workspace(scratch), data / "raw" / "us-bart"
    months = [bart / f"Ridership_2018{month:02}.xlsx" for month in range(6, 8 if quick else 13)]
    railtakt(
        workspace,
        *("import", "gtfs", bart / "bart-2018.zip", "--date", "2018-10-16", "--hour", 11),
        *("--sales", months[0], "--aliases", bart / "station_codes.csv"),
        *("--to", workspace.inputs / "bart"),
    )
    railtakt(workspace, "seasons", *months, "--extends", "bart")
    command = "backfill", "2018-06..", "--time-limit", 1 if quick else 3, "--json"

    began, visits, errors = time.perf_counter(), 0, 0
    backfill = start(workspace, *command)
    while backfill.poll() is None:
        visits, errors = visits + 1, errors + len(open_dashboard(workspace))
        time.sleep(0.5)
    seconds = time.perf_counter() - began

    second = railtakt(workspace, *command)
    published = published_scenarios(workspace)
    return [
        ("", "Result"),
        ("Exit code", backfill.returncode),
        ("Months published", f"{len(published)} of {len(months)}"),
        ("Seconds", f"{seconds:.0f}"),
        ("Visits to the dashboard / errors", f"{visits} / {errors}"),
        ("Second backfill", ", ".join({each["state"] for each in json.loads(second.stdout)})),
        ("Its seconds", f"{second.seconds:.1f}"),
        ("Runs of both", sum(len(list(run_history(workspace, name))) for name in published)),
    ]
