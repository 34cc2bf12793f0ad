"""The railway model as the search sees it."""

from typing import Any, NamedTuple

import numpy as np

from models.arrays import Ints
from models.flows.objective import PARTS, Evaluation, Objective
from models.network.bounds import train_set_cap
from models.network.network import Timetable
from models.schema.railway import NetworkTrain
from models.timetabling.railway import costs, fixed_rules
from models.timetabling.railway.flows import Flows, Routed, hold_flows, reflow
from models.timetabling.railway.runs import Runs
from models.timetabling.railway.separation import Headways, Windows
from models.timetabling.railway.waiting import gaps_of
from models.timetabling.search.incidence import costs_at
from models.timetabling.search.model import UNLIMITED, Instance, Surrogate
from models.timetabling.search.problem import new_activities, slack_of

# As shares of a train's trips: what keeps a train from moving for nothing, and the range of the
# price on running and turning that steers the search under the cap on train sets.
_ANCHORING, _STEERING = 1e-4, (2e-3, 10.0)
_STEERING_UP, _STEERING_DOWN = 1.15, 0.95
# Destinations x arcs: beyond this, routing takes several times as long as the moves of a round.
_LARGE_ROUTING = 5e7


class _Memory(NamedTuple):
    flows: Flows
    steering: float
    routed: Routed


class RailwayModel:
    """The value is minutes per passenger, with the price of the train sets and freight time.

    Without any demand it is the distance from the published times, so that a repair changes little.
    """

    reroutes = True

    def __init__(self, objective: Objective) -> None:
        network, settings = objective.network, objective.settings
        self.objective, self.runs = objective, Runs.of(network)
        self._headways = Headways(objective, self.runs)
        self._gaps, self._turns = gaps_of(objective), fixed_rules.turns(network)
        passes = np.flatnonzero(self.runs.follows & ~self.runs.flexible)
        self._fixed_rules = np.concatenate(
            [
                fixed_rules.couplings(network),
                new_activities(passes - 1, passes, 0, 0),
                fixed_rules.controls(network, settings),
                self._headways.on_exit(),
            ]
        )
        train, self._unit = np.repeat(network.calls.train, 2), costs.trips_per_train(objective)
        self._turning = (network.trains.turns_into >= 0)[train]
        is_freight = network.tables[NetworkTrain]["freight"].fill_null(False).to_numpy()
        self._freight = is_freight[train] * settings.timetabling.freight_weight * self._unit
        anchoring = _ANCHORING if objective.total_trips else 1.0
        self._anchors = costs.anchors(network, anchoring * self._unit)
        self._cap = int(min(train_set_cap(network, settings) * network.period_s + 1e-6, UNLIMITED))
        windows = self._headways.windows(self.runs.minimum, np.random.default_rng(0))
        self.instance = Instance(
            period=network.period_s,
            events=len(train) + 1,
            rules=np.concatenate(self._rules(windows)),
            tight=np.arange(self.runs.flexible.sum()),
            resolution=settings.resolution_s,
            occupations=fixed_rules.occupations(network),
            station_tracks=network.stations.tracks,
        )

    def timetable(self, times: Ints) -> Timetable:
        return self.runs.timetable(times, self.objective.network.published)

    def evaluate(self, times: Ints, memory: Any, random: np.random.Generator) -> Surrogate:
        evaluation, flows = reflow(self.objective, self._gaps, self.timetable(times))
        return self._priced(times, evaluation, flows, memory, random)

    def _priced(
        self,
        times: Ints,
        evaluation: Evaluation,
        flows: Flows,
        memory: _Memory | None,
        random: np.random.Generator,
    ) -> Surrogate:
        objective, period = self.objective, self.instance.period
        durations, trips = self.runs.durations(times), evaluation.assigned_trips or 1.0
        turns = (slack_of(self._turns, times, period) + self._turns["lower"]) % period
        set_seconds = int(durations[self._turning].sum() + turns.sum())
        set_price = objective.settings.timetabling.train_set_price_s * trips / period
        total = evaluation.total_seconds + set_price * set_seconds
        total += (self._freight * durations).sum()
        if not objective.total_trips:
            total += costs_at(self._anchors, times, period).sum()
        at_the_cap = self._cap - set_seconds < period
        memory = _remembered(memory, flows, Routed.of(evaluation, flows), at_the_cap)
        windows = self._headways.windows(durations, random)
        set_price += memory.steering * self._unit
        return Surrogate(
            value=float(total / trips / 60),
            activities=self._activities(times, windows, memory.flows, set_price),
            budget_left=self._cap - set_seconds,
            parts=tuple(evaluation.seconds[part] / trips / 60 for part in PARTS),
            memory=memory,
            value_per_cost=1 / trips / 60,
        )

    def _rules(self, windows: Windows) -> list[np.ndarray]:
        return [
            self._headways.minimum_times(windows),
            self._headways.on_entry(windows),
            self._turns.copy(),
            self._headways.without_overtaking(windows),
            self._fixed_rules,
        ]

    def _activities(
        self, times: Ints, windows: Windows, flows: Flows, set_price: float
    ) -> np.ndarray:
        objective, rules = self.objective, self._rules(windows)
        running, entries, turns = rules[:3]
        turns["weight"] = set_price
        running["spends"] = self._turning[running["head"]]
        running["weight"] = set_price * running["spends"] + self._freight[running["head"]]
        costs.price_running(running, objective, self.runs, flows)
        costs.price_knock_on(entries, objective, flows)
        transfers = costs.transfers(objective, flows, times)
        gaps = costs.origin_gaps(objective, self._gaps, flows, times)
        return np.concatenate([*rules, transfers, gaps, self._anchors])


class LargeRailwayModel(RailwayModel):
    """Passengers keep their routes through several rounds."""

    def estimate(self, times: Ints, memory: Any, random: np.random.Generator) -> Surrogate:
        evaluation, flows = hold_flows(self.objective, memory.routed, self.timetable(times))
        return self._priced(times, evaluation, flows, memory, random)


def model_of(objective: Objective) -> RailwayModel:
    routing = objective.trips.any(axis=0).sum() * len(objective.legs.arc_head)
    return (LargeRailwayModel if routing > _LARGE_ROUTING else RailwayModel)(objective)


def _remembered(earlier: _Memory | None, flows: Flows, routed: Routed, at_the_cap: bool) -> _Memory:
    if earlier is None:
        return _Memory(flows, _STEERING[0], routed)
    steering = earlier.steering * (_STEERING_UP if at_the_cap else _STEERING_DOWN)
    return _Memory(earlier.flows.blended(flows), float(np.clip(steering, *_STEERING)), routed)
