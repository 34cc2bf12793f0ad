"""Run the commands of docs/recipes.md on the publishers' files, and print times and results.

python benchmarks/recipes.py DATA [--time-limit SECONDS] [--only NAME]
"""

import json
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click
import polars as pl

from models.schema.demand import StationOd
from models.schema.platforming import PlatformAssignment
from models.schema.reports import Violation
from pipelines.results import Workspace, current_snapshot

RECIPES = Path(__file__).resolve().parents[1] / "docs" / "recipes.md"
HEADINGS = (
    *("Recipe", "Trains", "Stations", "Trips", "Import s", "Run s"),
    *("Broken rules, published", "Broken rules, optimised", "Calls without a platform"),
    *("Minutes per passenger, published", "Minutes per passenger, optimised"),
)


def recipes() -> dict[str, list[list[str]]]:
    """By heading, the arguments of its commands."""
    text = RECIPES.read_text(encoding="utf-8").replace("\\\n", "")
    blocks = re.findall(r"^## ([^\n]+)\n.*?```sh\n(.*?)```", text, re.MULTILINE | re.DOTALL)
    return {name: [shlex.split(line)[1:] for line in block.splitlines()] for name, block in blocks}


def timed(arguments: list[str], folder: Path) -> tuple[dict[str, Any], float]:
    start = time.perf_counter()
    command = [sys.executable, "-m", "pipelines.cli", *arguments, "--json"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise click.ClickException(f"railtakt {shlex.join(arguments)}\n{done.stderr}")
    return json.loads(done.stdout), time.perf_counter() - start


def results(commands: list[list[str]], data: Path, folder: Path, time_limit_s: float) -> list[str]:
    importing, running = commands
    files = {path.name: str(path.resolve()) for path in data.rglob("*")}
    named = [files.get(word, word) for word in importing[2:-1]]
    report, import_s = timed([*importing[:2], *named, importing[-1]], folder)
    _, run_s = timed([*running, "--time-limit", str(time_limit_s)], folder)
    snapshot = current_snapshot(Workspace(folder), running[1])
    broken = snapshot.table(Violation)["timetable"].to_list()  # platform conflicts included
    kpis = snapshot.table("kpis").filter(pl.col("kpi") == "minutes_per_passenger")
    minutes = dict(kpis.select("timetable", "value").drop_nulls().rows())
    timetables = "published", "optimised"
    return [
        f"{report['trains']:,}",
        f"{report['tables']['stations']:,}",
        f"{snapshot.table(StationOd)['trips'].sum():,.0f}",
        f"{import_s:.1f}",
        f"{run_s:.1f}",
        *(str(broken.count(name)) for name in timetables),
        str(snapshot.table(PlatformAssignment)["platform_id"].null_count()),
        *(f"{minutes[name]:.2f}" if minutes.get(name) else "no demand" for name in timetables),
    ]


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--time-limit", default=10.0, show_default=True, help="Seconds for each search.")
@click.option("--only", multiple=True, type=click.Choice(list(recipes())))
def main(data: Path, time_limit: float, only: tuple[str, ...]) -> None:
    click.echo(f"| {' | '.join(HEADINGS)} |\n|---|{'---:|' * (len(HEADINGS) - 1)}")
    for name, commands in recipes().items():
        if name in only or not only:
            with TemporaryDirectory() as folder:
                row = results(commands, data, Path(folder), time_limit)
            click.echo(f"| {name} | {' | '.join(row)} |")


if __name__ == "__main__":
    main()
