"""Possession plans: python -m benchmarks.possessions DATA [--plans AB] [--aggregations]

DATA holds belgium-2019. Its plans are adjusted one after another: on the published times, and on
an optimised timetable as a run platforms it. Solver seconds are wall-clock time, and CPU seconds
also cover building the problem and the final platforms. The independent check counts broken rules.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click
import polars as pl

from benchmarks.baselines import planning_tables
from models.platforming.stage import plan_platforms
from models.possessions.checks.rules import broken_plan_rules
from models.possessions.stage import adjust_timetables
from models.schema.possessions import AdjustedCall, Possession, PossessionPlan
from models.schema.railway import NetworkCall, OptimisedCall
from models.schema.reports import SolverRun
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime
from models.timetabling.optimise import optimise_timetable

AGGREGATIONS: dict[str, dict[str, Any]] = {
    "through events not merged": {"merge_through_events": False},
    "all plain timing points removed": {"remove_timing_points": 1},
    "all headways written": {"drop_inessential_headways": False},
    "the paper's weights": {"weights": "trains"},
}
COLUMNS = (
    *("Timetable", "Plan", "Train minutes kept", "Cost", "Gap", "Solver seconds", "CPU seconds"),
    *("Calls without a platform", "Broken rules"),
)


class TimedPlans:
    """An executor that notes the CPU time of each plan, by its name."""

    def __init__(self) -> None:
        self.cpu_s: dict[str, float] = {}

    def map(
        self, function: Callable[[Any], Any], items: Sequence[Any], *, compiled: bool = False
    ) -> list[Any]:
        results = []
        for plan in items:
            began = time.process_time()
            results.append(function(plan))
            self.cpu_s[plan.name] = time.process_time() - began
        return results


def figures(tables: Tables, settings: Settings) -> Iterator[tuple[object, ...]]:
    timed = TimedPlans()
    results = adjust_timetables(tables, settings, Runtime(timed))
    faults = list(broken_plan_rules(tables | results, settings))
    for plan, kept in (
        results[PossessionPlan].select("plan", "train_minutes_kept").sort("plan").rows()
    ):
        unplatformed = results[AdjustedCall].filter(plan=plan)["platform_id"].null_count()
        run = results[SolverRun].filter(problem=f"plan {plan}").row(0, named=True)
        broken = sum(fault.startswith(f"Plan {plan}:") for fault in faults)
        solved = f"{run['objective']:,.0f}", f"{run['gap']:.2%}", f"{run['seconds']:.1f}"
        yield plan, f"{kept:.2%}", *solved, f"{timed.cpu_s[plan]:.1f}", unplatformed, broken


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--plans", default="ABCD", show_default=True)
@click.option("--time-limit", default=20.0, show_default=True, help="Seconds for each plan.")
@click.option("--search", default=60.0, show_default=True, help="Seconds to optimise the times.")
@click.option(
    "--timetable",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="An exported timetable.csv, in place of the search.",
)
@click.option("--profile", type=click.Choice(["railway", "papers"]), default="railway")
@click.option("--aggregations", is_flag=True, help="Also switch each one, on the published times.")
def main(
    data: Path,
    plans: str,
    time_limit: float,
    search: float,
    timetable: Path | None,
    profile: str,
    aggregations: bool,
) -> None:
    def settings(*, keep_timetable: bool = False, **options: Any) -> Settings:
        chosen = {"profile": profile, "time_limit_s": search, "keep_timetable": keep_timetable}
        return Settings.model_validate(
            chosen | {"possessions": {"time_limit_s": time_limit} | options}
        )

    tables = planning_tables(data / "belgium-2019", settings())
    tables |= Tables({Possession: tables[Possession].filter(pl.col("plan").is_in(list(plans)))})
    if timetable:
        optimised = pl.read_csv(
            timetable, schema_overrides=dict.fromkeys(("train_id", "station_id"), pl.String)
        )
    else:
        optimised = optimise_timetable(tables, settings(), Runtime())[OptimisedCall]
    bases = {}
    for name, calls in ("optimised", optimised), ("published", tables[NetworkCall]):
        timed = tables | Tables({OptimisedCall: calls})
        kept = settings(keep_timetable=name == "published")
        bases[name] = timed | plan_platforms(timed, kept, Runtime())
    cases = [(name, base, settings()) for name, base in bases.items()]
    for variant, options in AGGREGATIONS.items() if aggregations else ():
        cases.append((f"published, {variant}", bases["published"], settings(**options)))
    print(f"| {' | '.join(COLUMNS)} |\n|{'---|' * len(COLUMNS)}")
    for name, base, chosen in cases:
        for row in figures(base, chosen):
            print(f"| {name} | {' | '.join(map(str, row))} |", flush=True)


if __name__ == "__main__":
    main()
