"""Many simulated runs of one timetable.

Run i of any timetable draws the same random numbers, so differences between two timetables are
known better than the figures of either. The results do not depend on the number of cores.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from models.arrays import Floats, Ints
from models.flows.choice import trees_by_group
from models.flows.objective import Evaluation, Objective
from models.flows.simulation.passengers import Demand, Passengers, draw_passengers, follow, ways_of
from models.flows.simulation.trains import DelayGraph, Samples, delay_graph, spread_delays
from models.network.network import Timetable
from models.solving.runtime import Executor

PUNCTUAL_MINUTES = (3, 6)

_BATCH_RUNS = 250
_BATCH_BYTES = 300_000_000
_PASSENGER_BYTES = 150


@dataclass(frozen=True)
class Simulation:
    """`runs` has a row of means per run; `arrivals` one per arrival at a stop, over all runs."""

    formula: Evaluation
    runs: pl.DataFrame
    arrivals: pl.DataFrame


@dataclass(frozen=True)
class _Setting:
    objective: Objective
    formula: Evaluation
    graph: DelayGraph
    demand: Demand
    stops: Ints  # the calls whose arrivals count
    warm_up: int


def simulate(objective: Objective, timetable: Timetable, executor: Executor) -> Simulation:
    network, options = objective.network, objective.settings.simulation
    formula, trains, calls = objective.evaluate(timetable), network.trains, network.calls
    running = timetable.arrival[trains.last_call] - timetable.departure[trains.first_call]
    setting = _Setting(
        objective=objective,
        formula=formula,
        graph=delay_graph(objective, timetable),
        demand=_served_demand(objective.trips, formula),
        stops=np.flatnonzero((calls.stops | calls.is_last) & ~calls.is_first),
        warm_up=int(running.max(initial=0)) // network.period_s + 1,
    )
    run_bytes = (
        8 * len(calls.train) * options.periods + _PASSENGER_BYTES * options.passengers_per_run
    )
    size, runs = min(max(_BATCH_BYTES // run_bytes, 1), _BATCH_RUNS), range(options.runs)
    batches = [runs[first : first + size] for first in runs[::size]]
    results = executor.map(partial(_simulate_batch, setting), batches, compiled=True)
    arrivals = pl.concat(sums for _, sums in results).group_by("call", maintain_order=True).sum()
    return Simulation(
        formula=formula,
        runs=pl.concat(means for means, _ in results),
        arrivals=arrivals.with_columns(pl.exclude("call") / options.runs),
    )


def _served_demand(trips: Floats, formula: Evaluation) -> Demand:
    destination, origin = np.nonzero(((trips > 0) & np.isfinite(formula.loads.pair_cost)).T)
    return Demand(origin, destination, np.cumsum(trips[origin, destination]))


def _simulate_batch(setting: _Setting, runs: range) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The means of each run, and for each arrival the sum of its means in each run."""
    settings, nodes = setting.objective.settings, setting.graph.node[2 * setting.stops]
    delays = np.empty((len(runs), settings.simulation.periods, len(setting.graph.node)), np.float32)
    by_run, by_arrival = np.zeros((3, len(runs))), np.zeros((3, len(nodes)))
    for place, run in enumerate(runs):
        delays[place] = _train_delays(setting, np.random.default_rng([settings.seed, 0, run]))
        late = delays[place][:, nodes]
        figures = np.mean([late, *(late < 60 * minutes for minutes in PUNCTUAL_MINUTES)], axis=1)
        by_run[:, place] = figures.mean(axis=1)
        by_arrival += figures
    names = ["mean_delay_s", *(f"within_{minutes}_minutes" for minutes in PUNCTUAL_MINUTES)]
    means = dict(zip(names, by_run, strict=True))
    if len(setting.demand.origin):
        random = np.random.default_rng([settings.seed, 1, runs.start])
        means |= _passenger_means(setting, delays, random)
    sums = {"call": setting.stops} | dict(zip(names, by_arrival, strict=True))
    return pl.DataFrame(means), pl.DataFrame(sums)


def _train_delays(setting: _Setting, random: np.random.Generator) -> Samples:
    """delays[period, node] in the measured periods of one run."""
    periods = setting.warm_up + setting.objective.settings.simulation.periods
    # The last period is drawn first, so that a longer warm-up leaves the other draws alone.
    draws = random.standard_exponential((periods, len(setting.graph.node)), np.float32)[::-1]
    delays = np.zeros(draws.shape, np.float32)
    spread_delays(setting.graph, draws, delays)
    return delays[setting.warm_up :]


def _passenger_means(
    setting: _Setting, delays: Samples, random: np.random.Generator
) -> dict[str, Floats]:
    objective, graph = setting.objective, setting.formula.priced.graph
    (runs, periods, _), per_run = delays.shape, objective.settings.simulation.passengers_per_run
    people = draw_passengers(setting.demand, runs, per_run, periods * graph.period, random)
    ways = ways_of(objective, setting.formula.priced, setting.graph.node)
    for tree, rows in trees_by_group(graph, people.destination):
        follow(graph, ways, tree, delays, Passengers._make(values[rows] for values in people))
    outcomes = {
        "late_s": people.late_s,
        "transfers": people.transfers,
        "extra_transfers": people.extra_transfers,
        "missed": people.missed,
    } | {
        f"passengers_within_{minutes}_minutes": (people.late_s < 60 * minutes).astype(float)
        for minutes in PUNCTUAL_MINUTES
    }
    return {name: np.bincount(people.run, values) / per_run for name, values in outcomes.items()}
