"""`railtakt run` on Belgium with a time limit of 60 s, judged by the referee."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from benchmarks.pipeline.commands import Rows, railtakt
from pipelines.results import run_history
from pipelines.workspace.layout import Workspace

_EXPORTS = {
    "timetable": "timetable.csv",
    "platforms": "platform_assignments.csv",
    "adjusted": "adjusted_timetable.csv",
}


def measure(data: Path, scratch: Path, quick: bool) -> Rows:
    names = ["belgium-2019"] if quick else ["belgium-2019", "belgium-2019-slack"]
    columns = [_figures(data / name, scratch / name, 5 if quick else 60) for name in names]
    return [("", *names), *((key, *(column[key] for column in columns)) for key in columns[0])]


def _figures(inputs: Path, scratch: Path, time_limit_s: int) -> dict[str, object]:
    workspace = Workspace(scratch)
    run = railtakt(workspace, "run", inputs, "--time-limit", time_limit_s)
    railtakt(workspace, "export", "--scenario", inputs.name, "--to", scratch / "export")
    report, broken = refereed(inputs, scratch / "export")
    record = next(run_history(workspace, inputs.name))
    own = {kpi.timetable: kpi.value for kpi in record.kpis if kpi.kpi == "minutes_per_passenger"}
    parts = {name: part for name, part in report.items() if isinstance(part, dict)}
    figures = {
        "Whole run, s": f"{run.seconds:.0f}",
        "Times the search's limit": f"{run.seconds / time_limit_s:.2f}",
        "Peak memory, GB": f"{run.gigabytes:.2f}",
        "Gain, %": f"{report['minutes_per_passenger_gain_percent']:.2f}",
        "Broken rules": broken,
        "Unplatformed calls": report["platforms"]["unplatformed"],
    }
    for name, judged in ("published", "published"), ("optimised", "timetable"):
        both = f"{own[name]:.4f} / {report[judged]['minutes_per_passenger']:.4f}"
        figures[f"Minutes per passenger, {name}: railtakt / referee"] = both
    for name in (name for name in parts if name.startswith("plan ")):
        figures[f"Train minutes kept, {name}"] = f"{parts[name]['train_minutes_kept']:.1%}"
    return figures | {f"{asset.name}, s": f"{asset.seconds:.1f}" for asset in record.assets}


def refereed(inputs: Path, export: Path) -> tuple[dict[str, Any], int]:
    """The referee's report, and the rules broken in all that was planned."""
    options = [f"--{option}={export / file}" for option, file in _EXPORTS.items()]
    command = [sys.executable, str(inputs.parents[1] / "referee.py"), str(inputs), *options]
    report = json.loads(subprocess.run(command, stdout=subprocess.PIPE).stdout)
    plans = [
        part for name, part in report.items() if isinstance(part, dict) and name != "published"
    ]
    return report, sum(sum(plan["broken"].values()) for plan in plans)
