"""Proposals for Belgium: python -m benchmarks.proposals DATA [--judges DIR] [--short]

DATA holds belgium-2019. Its demand is modelled, so the proposals are no advice to Belgium. The
stage is timed with its default settings. The first 20 proposals are accepted, then all, and the
latter scenario is optimised. Gains are in realised minutes per passenger in ordinary weather, on
the published timetable. They are given as claimed and by the simulation, which follows passengers
one by one. `--judges` names a folder with referee.py and audit.py, which then judge the folders.
"""

import json
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import polars as pl

from models.demand.station_od import derive_station_od
from models.flows.objective import objective_of
from models.flows.simulation.figures import figures_of
from models.flows.simulation.runs import Simulator
from models.network.completion import complete_network
from models.network.rules import broken_rules, train_sets
from models.proposals.accepted import accepted_scenario
from models.proposals.stage import propose_changes
from models.schema.proposals import Proposal
from models.schema.railway import NetworkCall, OptimisedCall
from models.schema.tables import Tables
from models.settings import Settings
from models.settings.proposals import ProposalSettings
from models.solving.runtime import Runtime
from models.timetabling.optimise import optimise_timetable
from pipelines.formats.export import write_csv
from pipelines.formats.scenario import read_inputs
from pipelines.planning.accepting import write_accepted
from pipelines.planning.executors import executor_for
from pipelines.workspace.settings import ExecutorSettings

TOP = 20
COLUMNS = (
    "Timetable",
    "Claimed",
    "Simulated",
    "Audit",
    "Broken rules",
    "Train minutes",
    "Train sets",
)


def read(folder: Path) -> Tables:
    tables = read_inputs([folder], Settings())
    tables |= complete_network(tables, Settings())
    return tables | derive_station_od(tables, Settings())


def judged(
    folder: Path, calls: pl.DataFrame | None, judges: Path | None, runtime: Runtime
) -> tuple[float, float, int, float, float]:
    """Minutes by the simulation and by the audit, broken rules, train minutes and train sets."""
    objective = objective_of(tables := read(folder), Settings())
    network = objective.network
    timetable = network.timetable_from(tables[NetworkCall] if calls is None else calls)
    simulation = Simulator.of(objective).simulate(timetable, runtime.executor)
    audited, broken = float("nan"), len(broken_rules(network, timetable))
    if judges:
        other = [] if calls is None else [str(folder.with_suffix(".csv"))]
        for path in other:
            write_csv(OptimisedCall.selected_from(network.timetable_frame(timetable)), Path(path))
        side = "timetable" if other else "published"
        audit = _report(judges / "audit.py", str(folder), *other)
        audited = audit["ordinary"][side]["minutes_per_passenger"]
        referee = _report(judges / "referee.py", str(folder), *["--timetable"] * len(other), *other)
        broken += sum(referee[side]["broken"].values())
    running = (
        timetable.arrival[network.trains.last_call] - timetable.departure[network.trains.first_call]
    )
    minutes = figures_of(objective, simulation)["minutes_per_passenger"].mean
    return minutes, audited, broken, running.sum() / 60, train_sets(network, timetable)


def _report(script: Path, *arguments: str) -> dict:
    command = [sys.executable, str(script), *arguments]
    return json.loads(subprocess.run(command, capture_output=True, check=False).stdout)


def timetables(
    results: Tables, settings: Settings, scratch: Path, runtime: Runtime
) -> Iterator[tuple[str, str, Path, pl.DataFrame | None]]:
    """Each with the gain that is claimed for it, its folder, and its calls if it is optimised."""
    rows = results[Proposal]
    for top in sorted({min(TOP, len(rows)), len(rows)}):
        folder = scratch / f"first-{top}"
        write_accepted(
            accepted_scenario(results, settings, rows["proposal_id"][:top].to_list()), folder
        )
        yield f"The first {top}", f"{rows['total_gain_percent'][top - 1]:.2f}%", folder, None
    calls = optimise_timetable(read(folder), settings, runtime)[OptimisedCall]
    yield f"All {len(rows)}, then {settings.time_limit_s:g} s of search", "", folder, calls


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--judges", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--short", is_flag=True, help="20 proposals of 150 priced, and 10 s of search.")
def main(data: Path, judges: Path | None, short: bool) -> None:
    settings = Settings(proposals=ProposalSettings(enabled=True))
    if short:
        options = ProposalSettings(enabled=True, most=TOP, priced_changes=150)
        settings = Settings(proposals=options, time_limit_s=10)
    tables = read(data / "belgium-2019")
    with executor_for(ExecutorSettings()) as executor, TemporaryDirectory() as scratch:
        runtime, began = Runtime(executor), time.perf_counter()
        results = tables | propose_changes(tables, settings, runtime)
        counts = Counter(results[Proposal]["kind"]).most_common()
        kinds = ", ".join(f"{count} {kind}" for kind, count in counts)
        print(f"Found in {time.perf_counter() - began:.0f} s: {kinds}.")
        print(f"\n| {' | '.join(COLUMNS)} |\n|{'---|' * len(COLUMNS)}")
        today = judged(data / "belgium-2019", None, judges, runtime)
        print(f"| Published | | | | {today[2]} | {today[3]:,.0f} | {today[4]:.2f} |", flush=True)
        for name, claimed, folder, calls in timetables(results, settings, Path(scratch), runtime):
            now = judged(folder, calls, judges, runtime)
            gains = [f"{1 - now[side] / today[side]:.2%}".replace("nan%", "") for side in (0, 1)]
            cells = name, claimed, *gains, str(now[2]), f"{now[3]:,.0f}", f"{now[4]:.2f}"
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
