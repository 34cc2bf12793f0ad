"""Many simulated runs of one timetable.

Run i of any timetable draws the same random numbers, so differences between two timetables are
known better than the figures of either. The results do not depend on the number of cores.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from models.arrays import Floats, Ints
from models.flows.choice import trees_by_group
from models.flows.objective import Evaluation, Objective
from models.flows.simulation.delay_model import DelayModel
from models.flows.simulation.passengers import (
    Demand,
    Ways,
    count_misses,
    draw_passengers,
    follow,
    ways_of,
)
from models.flows.simulation.precedences import Waits, waits_of
from models.flows.simulation.trains import (
    DelayGraph,
    Samples,
    delay_graph,
    draw_primary_delays,
    spread_delays,
)
from models.network.activities.event_network import EventNetwork
from models.network.events import arrival, event_count, event_times
from models.network.network import Network, Timetable
from models.settings.section import given_or
from models.solving.runtime import Executor, InProcessExecutor

PUNCTUAL_MINUTES = (3, 6)

_RUNS, _LEAST_RUNS, _PASSENGERS_PER_RUN, _PASSENGERS_PER_PAIR = 1000, 40, 1000, 20
_EVENTS_FOR_ALL_RUNS = 8000
_BATCH_RUNS, _BATCH_BYTES = 250, 300_000_000  # at most; each batch routes the passengers anew
_THREADED_PARTS = 2  # of a batch; fixed, so that sums do not depend on the machine
_PASSENGER_BYTES = 150
_PERIODS_THROUGH_TURNS = 2  # of further warm-up: the delay of an incident outlasts its train's run


@dataclass(frozen=True)
class TrainDays:
    """Draws the delays of all trains of one timetable, a run at a time."""

    model: DelayModel
    graph: DelayGraph
    periods: int
    warm_up: int

    @classmethod
    def of(
        cls, network: Network, waits: Waits, model: DelayModel, timetable: Timetable, periods: int
    ) -> "TrainDays":
        trains = network.trains
        running = timetable.arrival[trains.last_call] - timetable.departure[trains.first_call]
        warm_up = int(running.max(initial=0)) // network.period_s + 1
        warm_up += _PERIODS_THROUGH_TURNS * bool(model.incidents)
        return cls(model, delay_graph(network, waits, model, timetable), periods, warm_up)

    def delays(self, key: list[int]) -> Samples:
        """delays[period, node] in the measured periods. `graph.node` gives an event's node."""
        primary = draw_primary_delays(self.model, self.warm_up + self.periods, key)
        delays = np.zeros(primary.shape, np.float32)
        spread_delays(self.graph, primary, delays)
        return delays[self.warm_up :]


@dataclass(frozen=True)
class Simulation:
    """`runs` has a row of means per run; `arrivals` one per arrival at a stop, over all runs."""

    formula: Evaluation
    runs: pl.DataFrame
    arrivals: pl.DataFrame
    missed_share: Floats  # by arc, for the transfers that passengers take


@dataclass(frozen=True)
class Simulator:
    """Simulates timetables of one network. Another `stream` draws fresh random numbers."""

    objective: Objective
    model: DelayModel
    waits: Waits
    runs: int
    passengers_per_run: int
    stream: int = 0

    @classmethod
    def of(cls, objective: Objective) -> "Simulator":
        network, settings = objective.network, objective.settings
        waits = waits_of(EventNetwork.of_operation(network))
        model, options = DelayModel.of(network, settings), settings.simulation
        runs = given_or(options.runs, _RUNS)
        passengers = given_or(options.passengers_per_run, _PASSENGERS_PER_RUN)
        return cls(objective, model, waits, runs, passengers)

    def sized(self, runs: int = _RUNS) -> "Simulator":
        """As telling as so many runs of a country. A larger network shows as much in fewer.

        What the settings say stands.
        """
        objective, options = self.objective, self.objective.settings.simulation
        size = max(event_count(objective.network) / _EVENTS_FOR_ALL_RUNS, 1)
        enough = max(round(runs / size), _LEAST_RUNS)
        runs = enough if options.runs is None else options.runs
        most = _PASSENGERS_PER_PAIR * max(int(np.count_nonzero(objective.trips)), 1)
        passengers = int(min(_PASSENGERS_PER_RUN * size, most))
        passengers = given_or(options.passengers_per_run, passengers)
        return replace(self, runs=runs, passengers_per_run=passengers)

    def in_weather(self, factor: float) -> "Simulator":
        return replace(self, model=self.model.in_weather(factor))

    def train_days(self, timetable: Timetable) -> TrainDays:
        network, periods = self.objective.network, self.objective.settings.simulation.periods
        return TrainDays.of(network, self.waits, self.model, timetable, periods)

    def train_key(self, run: int) -> list[int]:
        return [self.objective.settings.seed, 2 * self.stream, run]

    def simulate(self, timetable: Timetable, executor: Executor) -> Simulation:
        return self.simulate_task(self.task_for(timetable), executor)

    def task_for(self, timetable: Timetable) -> "Task":
        """All that is known before the first run. It serves in any weather."""
        objective = self.objective
        formula, days = objective.evaluate(timetable), self.train_days(timetable)
        times, walk_share = event_times(timetable), self.model.walk_share
        ways = ways_of(objective, formula.priced, days.graph.node, times, walk_share)
        return Task(self, formula, days, ways, _served_demand(objective.trips, formula))

    def simulate_task(self, task: "Task", executor: Executor) -> Simulation:
        options = self.objective.settings.simulation
        task = replace(task, simulator=self, days=replace(task.days, model=self.model))
        run_bytes = 4 * len(task.days.graph.node) * options.periods
        run_bytes += _PASSENGER_BYTES * self.passengers_per_run
        size, runs = min(max(_BATCH_BYTES // run_bytes, 1), _BATCH_RUNS), range(self.runs)
        batches = [runs[first : first + size] for first in runs[::size]]
        means, sums, misses = zip(
            *executor.map(partial(_simulate_batch, task), batches, compiled=True), strict=True
        )
        arrivals = pl.concat(sums).group_by("call", maintain_order=True).sum()
        return Simulation(
            formula=task.formula,
            runs=pl.concat(means),
            arrivals=arrivals.with_columns(pl.exclude("call") / self.runs),
            missed_share=np.sum(misses, axis=0) / (self.runs * options.periods),
        )


def measured_stops(network: Network) -> Ints:
    """The calls whose arrivals count towards punctuality."""
    calls = network.calls
    return np.flatnonzero((calls.stops | calls.is_last) & ~calls.is_first)


@dataclass(frozen=True)
class Task:
    simulator: Simulator
    formula: Evaluation
    days: TrainDays
    ways: Ways
    demand: Demand


def _served_demand(trips: Floats, formula: Evaluation) -> Demand:
    is_served = (trips > 0) & np.isfinite(formula.loads.pair_cost)
    destination, origin = np.divmod(np.flatnonzero(is_served.T), len(trips))
    return Demand(origin, destination, np.cumsum(trips[origin, destination]))


def _simulate_batch(task: Task, runs: range) -> tuple[pl.DataFrame, pl.DataFrame, Floats]:
    """The means of each run, the sum of each arrival's means, and the misses of each transfer."""
    objective, days = task.simulator.objective, task.days
    stops = measured_stops(objective.network)
    nodes, arc_load = days.graph.node[arrival(stops)], task.formula.loads.arc
    taken = np.flatnonzero(arc_load * objective.legs.is_transfer)
    delays = np.empty((len(runs), days.periods, len(days.graph.node)), np.float32)
    by_run = np.zeros((3, len(runs)))

    def run_trains(places: Ints) -> tuple[Floats, Floats]:
        by_arrival, misses = np.zeros((3, len(nodes))), np.zeros(len(arc_load))
        for place in places.tolist():
            delays[place] = days.delays(task.simulator.train_key(runs[place]))
            late = delays[place][:, nodes]
            figures = np.mean([late, *(late < 60 * most for most in PUNCTUAL_MINUTES)], axis=1)
            by_run[:, place] = figures.mean(axis=1)
            by_arrival += figures
            count_misses(task.formula.priced.graph, task.ways, taken, delays[place], misses)
        return by_arrival, misses

    parts = np.array_split(np.arange(len(runs)), _THREADED_PARTS)
    done = InProcessExecutor().map(run_trains, parts, compiled=True)
    by_arrival, misses = (np.sum(sums, axis=0) for sums in zip(*done, strict=True))
    names = ["mean_delay_s", *(f"within_{minutes}_minutes" for minutes in PUNCTUAL_MINUTES)]
    means = dict(zip(names, by_run, strict=True))
    if len(task.demand.origin):
        key = [objective.settings.seed, 2 * task.simulator.stream + 1, runs.start]
        means |= _passenger_means(task, delays, np.random.default_rng(key))
    sums = {"call": stops} | dict(zip(names, by_arrival, strict=True))
    return pl.DataFrame(means), pl.DataFrame(sums), misses


def _passenger_means(task: Task, delays: Samples, random: np.random.Generator) -> dict[str, Floats]:
    graph, (runs, periods, _) = task.formula.priced.graph, delays.shape
    per_run = task.simulator.passengers_per_run
    people = draw_passengers(task.demand, runs, per_run, periods * graph.period, random)

    def follow_to(stations: Ints) -> None:
        first, end = np.searchsorted(people.destination, [stations[0], stations[-1] + 1])
        part = people.take(slice(first, end))
        for tree, rows in trees_by_group(graph, part.destination):
            follow(graph, task.ways, tree, delays, part.take(rows))

    destinations = np.unique(people.destination)
    parts = np.array_split(destinations, min(_THREADED_PARTS, len(destinations)))
    InProcessExecutor().map(follow_to, parts, compiled=True)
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
