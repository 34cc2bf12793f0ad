"""Strategic timetabling against its bounds, for the intercity trains and for all trains.

python -m benchmarks.strategic DATA/belgium-2019 [--seconds 60] [--seed 0]
"""

import time
from pathlib import Path

import click

from benchmarks.baselines import planning_tables
from models.schema.reports import Measure
from models.schema.strategic import StrategicCall
from models.settings import Settings
from models.settings.strategic import StrategicSettings
from models.solving.runtime import Runtime
from models.timetabling.strategic.stage import plan_strategically

COLUMNS = {
    "Published": ("published_perceived_minutes", ".2f"),
    "Strategic": ("perceived_minutes", ".2f"),
    "Proven bound": ("lower_bound_minutes", ".2f"),
    "Gap to it": ("lower_bound_gap", ".1%"),
    "Route combinations": ("estimated_bound_minutes", ".2f"),
    "Gap to them": ("estimated_bound_gap", ".1%"),
    "Preselection error": ("preselection_error_minutes", ".3f"),
}


@click.command(help=__doc__)
@click.argument("inputs", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--seconds", default=60.0, help="Time for each search.")
@click.option("--seed", default=0)
@click.option("--category", default="IC", help="The category of the intercity trains.")
def main(inputs: Path, seconds: float, seed: int, category: str) -> None:
    tables = planning_tables(inputs, Settings())
    print("| Trains |", " | ".join(COLUMNS), "| Seconds with bounds |")
    print("|---" * (len(COLUMNS) + 2) + "|")
    for categories in [category], []:
        strategic = StrategicSettings(enabled=True, categories=categories, time_limit_s=seconds)
        began = time.perf_counter()
        result = plan_strategically(tables, Settings(strategic=strategic, seed=seed), Runtime())
        figures = dict(result[Measure].select("kpi", "value").iter_rows())
        cells = [format(figures[kpi], style) for kpi, style in COLUMNS.values()]
        name = f"{result[StrategicCall]['train_id'].n_unique()} ({', '.join(categories) or 'all'})"
        print(f"| {name} | {' | '.join(cells)} | {time.perf_counter() - began:.0f} |", flush=True)


if __name__ == "__main__":
    main()
