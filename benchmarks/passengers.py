"""Routing and simulating all of Belgium: python -m benchmarks.passengers DATA [--timetable FILE]

DATA holds belgium-2019. Each time is the median of several calls, after one that compiles. With
an exported timetable.csv, a second table sets the simulation's gain beside the formula's.
"""

import statistics
import timeit
from collections.abc import Callable
from pathlib import Path

import click
import polars as pl

from models.demand.station_od import derive_station_od
from models.flows.comparison import compare
from models.flows.journeys import journeys
from models.flows.objective import objective_of
from models.flows.simulation.runs import Simulator
from models.flows.simulation.stage import simulate_timetables
from models.flows.stages import published_flows
from models.network.completion import complete_network
from models.schema.demand import TicketSale
from models.schema.evaluation import SimulationResult
from models.schema.flows import OdTime
from models.schema.railway import PlannedCall
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime
from pipelines.formats.scenario import read_inputs
from pipelines.formats.timetable import read_timetable


def print_times(tables: Tables, settings: Settings, repeats: int) -> None:
    objective = objective_of(tables, settings)
    network, published = objective.network, objective.network.published
    if published is None:
        raise click.ClickException("The benchmark needs published times.")
    times, counts = published_flows(tables, settings)[OdTime], tables | Tables({TicketSale: []})
    ends = times.select(OdTime.key[1:]).row(0)
    tasks: dict[str, Callable[[], object]] = {
        "Ticket sales to station OD": lambda: derive_station_od(tables, settings),
        "Gravity estimate from the counts": lambda: derive_station_od(counts, settings),
        f"Routing {len(times):,} pairs, with the objective": lambda: objective.evaluate(published),
        "All loads and evaluations of a timetable": lambda: published_flows(tables, settings),
        "Comparing two timetables": lambda: compare(times, times),
        "The journeys of one pair": lambda: journeys(network, published, settings, *ends),
        f"{Simulator.of(objective).runs:,} simulation runs": lambda: Simulator.of(
            objective
        ).simulate(published, Runtime().executor),
    }
    print("| Task | Seconds |\n|---|---|")
    for name, task in tasks.items():
        seconds = timeit.repeat(task, number=1, repeat=repeats + 1)[1:]
        print(f"| {name} | {statistics.median(seconds):.3f} |", flush=True)


def print_second_opinion(tables: Tables, settings: Settings, file: Path) -> None:
    network = objective_of(tables, settings).network
    planned = network.timetable_frame(read_timetable(file, network, settings.files))
    results = simulate_timetables(tables | Tables({PlannedCall: planned}), settings, Runtime())
    print("\n| Figure | Timetable | Formula | Simulation | 95% interval |\n|---|---|---|---|---|")
    rows = results[SimulationResult].sort(pl.col("kpi"), maintain_order=True)
    for timetable, kpi, value, low, high, formula, _ in rows.iter_rows():
        expected = "" if formula is None else f"{formula:.4f}"
        print(f"| {kpi} | {timetable} | {expected} | {value:.4f} | {low:.4f} to {high:.4f} |")


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--timetable", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--instance", default="belgium-2019", show_default=True)
@click.option("--runs", type=click.IntRange(min=2), default=1000, show_default=True)
@click.option("--repeats", type=click.IntRange(min=0), default=5, help="0 skips the timing.")
def main(data: Path, timetable: Path | None, instance: str, runs: int, repeats: int) -> None:
    settings = Settings.model_validate({"simulation": {"runs": runs}})
    tables = read_inputs([data / instance], settings)
    tables |= complete_network(tables, settings)
    tables |= derive_station_od(tables, settings)
    if repeats:
        print_times(tables, settings, repeats)
    if timetable:
        print_second_opinion(tables, settings, timetable)


if __name__ == "__main__":
    main()
