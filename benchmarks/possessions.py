"""Possession plans on the published times: python -m benchmarks.possessions DATA [--plans AB]

DATA holds belgium-2019. Each plan is adjusted with the default settings, with each aggregation
switched the other way, and with the paper's weights. Plans run side by side, one to a core.
Seconds are those of the solver, and broken rules are counted by the independent check.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
import polars as pl

from models.demand.station_od import derive_station_od
from models.network.completion import complete_network
from models.possessions.checks.rules import broken_plan_rules
from models.possessions.stage import adjust_timetables
from models.schema.possessions import Possession, PossessionPlan
from models.schema.railway import NetworkCall, PlannedCall
from models.schema.reports import SolverRun
from models.schema.tables import Tables
from models.settings import Settings
from models.settings.possessions import PossessionSettings
from models.solving.runtime import Runtime
from pipelines.formats.scenario import read_inputs
from pipelines.planning.executors import executor_for
from pipelines.workspace.settings import ExecutorSettings

VARIANTS: dict[str, dict[str, Any]] = {
    "default": {},
    "through events not merged": {"merge_through_events": False},
    "all plain timing points removed": {"remove_timing_points": 1},
    "all headways written": {"drop_inessential_headways": False},
    "the paper's weights": {"weights": "trains"},
}
COLUMNS = "Variant", "Plan", "Train minutes kept", "Cost", "Gap", "Seconds", "Broken rules"


def figures(tables: Tables, settings: Settings, runtime: Runtime) -> Iterator[tuple[str, ...]]:
    results = adjust_timetables(tables, settings, runtime)
    faults = list(broken_plan_rules(tables | results, settings))
    plans = results[PossessionPlan].select("plan", "train_minutes_kept").sort("plan")
    for plan, kept in plans.rows():
        run = results[SolverRun].filter(problem=f"plan {plan}").row(0, named=True)
        broken = sum(fault.startswith(f"Plan {plan}:") for fault in faults)
        solved = f"{run['objective']:,.0f}", f"{run['gap']:.2%}", f"{run['seconds']:.1f}"
        yield plan, f"{kept:.2%}", *solved, str(broken)


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--plans", default="ABCD", show_default=True)
@click.option("--time-limit", default=30.0, show_default=True, help="Seconds for each plan.")
def main(data: Path, plans: str, time_limit: float) -> None:
    tables = read_inputs([data / "belgium-2019"], Settings())
    tables |= complete_network(tables, Settings())
    tables |= derive_station_od(tables, Settings())
    chosen = tables[Possession].filter(pl.col("plan").is_in(list(plans)))
    tables |= Tables({Possession: chosen, PlannedCall: tables[NetworkCall]})
    print(f"| {' | '.join(COLUMNS)} |\n|{'---|' * len(COLUMNS)}")
    with executor_for(ExecutorSettings()) as executor:
        for variant, options in VARIANTS.items():
            settings = Settings(possessions=PossessionSettings(time_limit_s=time_limit, **options))
            for row in figures(tables, settings, Runtime(executor)):
                print(f"| {variant} | {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
