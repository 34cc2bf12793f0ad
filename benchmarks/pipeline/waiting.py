"""Where users wait: a railway of two trains with its times kept, and the first run of all.

The two trains' times are medians of five, each in a new workspace. The first run plans the example
with 10 s of search and an empty cache of kernels, and then once more with the cache filled.
"""

import os
from pathlib import Path
from statistics import median

from benchmarks.pipeline.commands import Rows, railtakt
from pipelines.results import current_snapshot
from pipelines.workspace.layout import Workspace

_TWO_TRAINS = {
    "stations": "station_id\nA\nB\nC\n",
    "trains": "train_id\nout\nback\n",
    "calls": """\
train_id,sequence,station_id,arrival_s,departure_s
out,1,A,,0
out,2,B,600,660
out,3,C,1260,
back,1,C,,1800
back,2,B,2400,2460
back,3,A,3060,
""",
    "ticket_sales": "origin_zone_id,destination_zone_id,trips\nA,C,100\nC,A,80\n",
}


def measure(data: Path, scratch: Path, quick: bool) -> Rows:
    (inputs := scratch / "two-trains").mkdir()
    for table, text in _TWO_TRAINS.items():
        (inputs / f"{table}.csv").write_text(text)
    _twice(inputs, scratch / "compiling")
    first, again = zip(
        *(_twice(inputs, scratch / str(n)) for n in range(1 if quick else 5)), strict=True
    )
    return [
        ("Run", "Whole run, s", "Steps of the search"),
        ("Two trains, times kept", f"{median(first):.1f}", ""),
        ("The same again, with nothing changed", f"{median(again):.1f}", ""),
        *([] if quick else _first_runs(scratch)),
    ]


def _twice(inputs: Path, root: Path) -> list[float]:
    return [railtakt(Workspace(root), "run", inputs, "--keep-timetable").seconds for _ in range(2)]


def _first_runs(scratch: Path) -> Rows:
    rows: Rows = []
    environment = os.environ | {"NUMBA_CACHE_DIR": str(scratch / "kernels")}
    for name in "nothing compiled", "compiled":
        workspace = Workspace(scratch / name)
        run = railtakt(workspace, "demo", "--no-serve", env=environment)
        steps = current_snapshot(workspace, "2026-1-winter").table("search_history")
        rows.append((f"The example, {name}", f"{run.seconds:.0f}", steps.height))
    return rows
