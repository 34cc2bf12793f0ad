"""Strategic timetabling against its bounds, for the intercity trains and for all trains.

python -m benchmarks.strategic DATA/belgium-2019 [--seconds 60 | --rounds N] [--like-for-like]

--like-for-like follows den Dulk: intercity trains, with search and bound both on the largest OD
pairs that hold 90% of the trips. It then shows how far a better bound could go. A bound that takes
each OD pair, or each origin, by itself cannot exceed what a timetable made for it alone reaches.
With --period 1800, every train runs twice an hour, as most of his do.
"""

import time
from pathlib import Path

import click
import numpy as np

from benchmarks.baselines import planning_tables
from models.arrays import Floats, Ints
from models.flows.objective import Objective
from models.network.events import event_times, timetable_at
from models.network.network import Timetable
from models.schema.reports import Measure
from models.schema.strategic import StrategicCall
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime
from models.timetabling.bounds.report import report_bounds
from models.timetabling.milp.start import evenly_spread_timetable
from models.timetabling.strategic.route_table import priced, route_table
from models.timetabling.strategic.search import search, with_largest_pairs
from models.timetabling.strategic.shifts import anneal_steps, shifts_of
from models.timetabling.strategic.spot import spot_objective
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
_KEPT_TRIPS, _SAMPLED_PAIRS, _SAMPLED_ORIGINS = 0.9, 120, 40


def like_for_like(tables: Tables, settings: Settings) -> None:
    whole = spot_objective(tables, settings)
    any_times = evenly_spread_timetable(whole.network, settings.resolution_s, 0)
    objective = with_largest_pairs(whole, whole.evaluate(any_times).loads.pair_cost, _KEPT_TRIPS)
    began, (timetable, _) = time.process_time(), search(objective, Runtime())
    evaluation = objective.evaluate(timetable)
    value = evaluation.minutes_per_passenger
    print(f"Timetable: {value:.2f}, in {time.process_time() - began:.0f} CPU seconds")
    pairs = report_bounds(objective, evaluation, "strategic", with_estimate=True).pairs
    share, origin = (
        (pairs["trips"] / pairs["trips"].sum()).to_numpy(),
        np.nonzero(objective.trips)[0],
    )
    proven, estimate = (
        pairs[f"{name}_minutes"].to_numpy() for name in ("lower_bound", "route_combinations")
    )
    for name, bound in ("Proven bound", proven @ share), ("Route combinations", estimate @ share):
        print(f"{name}: {bound:.2f}, gap {value / bound - 1:.1%}")
    drawn = np.random.default_rng(0).choice(len(share), _SAMPLED_PAIRS, p=share)
    samples = {
        "Each pair alone": list(drawn[:, None]),
        "Each origin alone": [
            np.flatnonzero(origin == origin[k]) for k in drawn[:_SAMPLED_ORIGINS]
        ],
    }
    for name, groups in samples.items():
        above = [
            np.average(_alone(objective, timetable, rows) - estimate[rows], weights=share[rows])
            for rows in groups
        ]
        most, error = estimate @ share + np.mean(above), np.std(above) / len(above) ** 0.5
        print(f"{name}: {most:.2f} (standard error {error:.2f}), gap {value / most - 1:.1%}")


def _alone(objective: Objective, start: Timetable, rows: Ints) -> Floats:
    """The minutes of some OD pairs, after annealing for them alone."""
    pairs = tuple(ends[rows] for ends in np.nonzero(objective.trips))
    trips = np.zeros_like(objective.trips)
    trips[pairs] = objective.trips[pairs]
    table = route_table(objective, trips)
    shifts, state = shifts_of(objective, table), priced(table, event_times(start))
    hot, steps = (60, 3000) if len(rows) == 1 else (10, 8000)
    for seed, temperature in enumerate(np.geomspace(hot, 0.1, 10)):
        anneal_steps(table, shifts, state, steps, temperature, seed)
    return objective.evaluate(timetable_at(state.times)).loads.pair_cost[pairs] / 60


@click.command(help=__doc__)
@click.argument("inputs", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--seconds", default=60.0, help="Time for each search.")
@click.option("--rounds", type=int, help="In place of seconds: repeatable, under any load.")
@click.option("--seed", default=0)
@click.option("--category", default="IC", help="The category of the intercity trains.")
@click.option("--like-for-like", "as_den_dulk", is_flag=True)
@click.option("--period", default=3600, help="Seconds after which every train runs again.")
def main(
    inputs: Path,
    seconds: float,
    rounds: int | None,
    seed: int,
    category: str,
    as_den_dulk: bool,
    period: int,
) -> None:
    def settings(categories: list[str]) -> Settings:
        strategic = {"enabled": True, "categories": categories, "time_limit_s": seconds}
        chosen = {"seed": seed, "strategic": strategic, "timetabling": {"iterations": rounds}}
        return Settings.model_validate(chosen | {"period_s": period})

    tables = planning_tables(inputs, Settings())
    if as_den_dulk:
        like_for_like(tables, settings([category]))
        return
    print("| Trains |", " | ".join(COLUMNS), "| Seconds with bounds |")
    print("|---" * (len(COLUMNS) + 2) + "|")
    for categories in [category], []:
        began = time.perf_counter()
        result = plan_strategically(tables, settings(categories), Runtime())
        figures = dict(result[Measure].select("kpi", "value").iter_rows())
        cells = [format(figures[kpi], style) for kpi, style in COLUMNS.values()]
        name = f"{result[StrategicCall]['train_id'].n_unique()} ({', '.join(categories) or 'all'})"
        print(f"| {name} | {' | '.join(cells)} | {time.perf_counter() - began:.0f} |", flush=True)


if __name__ == "__main__":
    main()
