"""Realised passenger seconds of changed runs, by simulation on fresh random numbers.

One proposal moves a country's mean by a fraction of a second, so two things cut the noise. Every
ride and dwell keeps its own primary delays through all changes of route (common random numbers).
And passengers are not drawn: all of them suffer the simulated delay of their last arrival, and at
each simulated miss the mean loss of the best way on (conditional Monte Carlo).
"""

import zlib
from dataclasses import replace

import numpy as np

from models.arrays import Floats, Ints
from models.flows.simulation.delay_model import DelayModel
from models.flows.simulation.figures import DELAY_PARTS
from models.flows.simulation.passengers import count_misses, ways_of
from models.flows.simulation.trains import Samples, draw_primary_delays, spread_delays
from models.network.events import arrival, by_event, call_of, departure, event_times, is_departure
from models.proposals.pricing.realised import Priced, Pricing
from models.proposals.runs import NEW

_STREAM = 6  # apart from those that report, fit and test a timetable
_EVENT_RUNS = 480_000  # a larger network shows as much in fewer runs
_LEAST_RUNS, _MOST_RUNS = 20, 600


class Confirmation:
    def __init__(self, pricing: Pricing) -> None:
        self._today, simulator = pricing.today, pricing.published.simulator
        self._mean_s = simulator.model.mean_primary_s
        self._runs = int(np.clip(_EVENT_RUNS // len(self._mean_s), _LEAST_RUNS, _MOST_RUNS))
        days = simulator.train_days(self._today.timetable)
        self._warm_up, self._periods = days.warm_up, days.periods
        self._published = self._draw(simulator.model, 0)

    def seconds_by_run(self, priced: Priced) -> Floats:
        objective, estimate = priced.simulator.objective, priced.estimate
        timetable, formula = priced.changed.timetable, estimate.formula
        graph = priced.simulator.train_days(timetable).graph
        ways = ways_of(objective, formula.priced, graph.node, event_times(timetable), 0.0)
        arc, _, chance, loss = estimate.transfers
        weight = chance + 1e-30
        loss_s = (weight * loss).sum(axis=0) / weight.sum(axis=0)
        ends = graph.node[arrival(objective.legs.to_call)]
        alighting = np.bincount(ends, formula.loads.alighting, len(graph.node))
        column, scale, lap, new = self._sources(priced)
        periods = self._warm_up + self._periods
        rolled = np.flatnonzero(lap)
        earlier = (np.arange(periods)[:, None] - lap[rolled]) % periods
        lost = np.zeros(self._runs)
        for run, drawn in enumerate(self._published):
            primary = drawn.take(column, axis=1)
            primary[:, rolled] = drawn[earlier, column[rolled]]
            primary *= scale
            for event, own in new.items():
                primary[:, event] = own[run, :, 0]
            delays, misses = np.zeros_like(primary), np.zeros(len(formula.loads.arc))
            spread_delays(graph, primary, delays)
            count_misses(formula.priced.graph, ways, arc, delays[self._warm_up :], misses)
            late = delays[self._warm_up :].sum(axis=0, dtype=float)
            lost[run] = ((late * alighting).sum() + (misses[arc] * loss_s).sum()) / self._periods
        return priced.seconds - sum(estimate.seconds[part] for part in DELAY_PARTS) + lost

    def _sources(self, priced: Priced) -> tuple[Ints, Samples, Ints, dict[int, Samples]]:
        """By event: the published event whose delays it takes, their scale, and the periods that
        it has moved by. Then the delays of the events that are new."""
        changed, model, period = priced.changed, priced.simulator.model, self._today.period_s
        calls, mean_s = changed.calls, model.mean_primary_s
        column = np.maximum(
            by_event(arrival(calls["arrives_as"]), departure(calls["leaves_as"])), 0
        )
        known = (changed.source != NEW) & (self._mean_s[column] > 0)
        scale = np.divide(mean_s, self._mean_s[column], np.zeros(len(known)), where=known)
        then = event_times(self._today.timetable)[column]
        lap = (
            then + self._today.nearest(event_times(changed.timetable) - then)
        ) // period - then // period
        new = {}
        for event in np.flatnonzero(~known & (mean_s > 0)).tolist():
            train = changed.network.trains.ids[changed.network.calls.train[call_of(event)]]
            name = f"{train} {calls['station'][call_of(event)]} {is_departure(event)}"
            new[event] = self._draw(_of_one_event(model, event), 1 + zlib.crc32(name.encode()))
        return column, scale.astype(np.float32), lap * known, new

    def _draw(self, model: DelayModel, name: int) -> Samples:
        """primary[run, period, event]."""
        periods, key = self._warm_up + self._periods, [self._today.settings.seed, _STREAM, name]
        return draw_primary_delays(model, self._runs * periods, key).reshape(
            self._runs, periods, -1
        )


def _of_one_event(model: DelayModel, event: int) -> DelayModel:
    incidents = tuple(kind._replace(expected=kind.expected[[event]]) for kind in model.incidents)
    return replace(model, everyday_s=model.everyday_s[[event]], incidents=incidents)
