"""The railway model as the search sees it."""

from typing import Any, NamedTuple

import numpy as np

from models.arrays import Ints
from models.flows.objective import PARTS, Objective
from models.network.controls import train_set_cap
from models.network.network import Timetable
from models.schema.railway import NetworkTrain
from models.timetabling.railway import costs, ties
from models.timetabling.railway.flows import Flows, reflow
from models.timetabling.railway.runs import Runs
from models.timetabling.railway.separation import Separation, Windows
from models.timetabling.railway.waiting import gaps_of
from models.timetabling.search.knob import KNOB
from models.timetabling.search.landscape import UNLIMITED, Blueprint, Survey
from models.timetabling.search.links import activity_costs
from models.timetabling.search.problem import new_activities, slack_of

# As shares of the mean train's passengers: flows too thin to price, what keeps an empty train
# from dawdling, what keeps a train from moving for nothing, and the range of the price that steers
# the search under the cap on train sets.
_NEGLIGIBLE, _EMPTY_TRAIN, _ANCHORING = 4e-5, 2e-4, 1e-4
_LOWEST_STEERING, _HIGHEST_STEERING = 2e-3, 10.0


class _Memory(NamedTuple):
    flows: Flows
    steering: float


class RailwayLandscape:
    """The value is minutes per passenger, with the price of the train sets and freight time.

    Without any demand it is the distance from the published times, so that a repair changes little.
    """

    def __init__(self, objective: Objective) -> None:
        network, settings = objective.network, objective.settings
        self.objective, self.runs, self.sweeps = objective, Runs.of(network), KNOB("sweeps", 6.0)
        self._separation = Separation(
            network, self.runs, objective.followers, settings.resolution_s
        )
        self._gaps, self._turns = gaps_of(objective), ties.turns(network)
        rigid = np.flatnonzero(self.runs.follows & ~self.runs.flexible)
        controls = ties.controls(network, settings)
        self._fixed = np.concatenate(
            [
                ties.couplings(network),
                new_activities(rigid - 1, rigid, 0, 0),
                controls,
                self._separation.on_exit(),
            ]
        )
        train = np.repeat(network.calls.train, 2)
        self._turning = (network.trains.turns_into >= 0)[train]
        self._train_load = (objective.trips.sum() or 1.0) / len(network.trains.ids)
        is_freight = network.tables[NetworkTrain]["freight"].fill_null(False).to_numpy()
        self._freight = is_freight[train] * settings.timetabling.freight_weight * self._train_load
        self._has_demand = bool(objective.trips.any())
        anchoring = _ANCHORING if self._has_demand else 1.0
        self._anchors = costs.anchors(network, anchoring * self._train_load)
        cap = train_set_cap(network, settings) * network.period_s
        self._cap = int(min(cap + 1e-6, UNLIMITED))
        windows = self._separation.windows(self.runs.minimum, np.random.default_rng(0))
        self.blueprint = Blueprint(
            period=network.period_s,
            events=len(train) + 1,
            rules=np.concatenate([*self._sliding_rules(windows), self._turns, self._fixed]),
            tight=np.arange(self.runs.flexible.sum()),
            resolution=settings.resolution_s,
            occupations=ties.occupations(network),
            station_tracks=network.stations.tracks,
        )

    def timetable(self, times: Ints) -> Timetable:
        return self.runs.timetable(times, self.objective.network.published)

    def survey(self, times: Ints, memory: Any, random: np.random.Generator) -> Survey:
        objective, period = self.objective, self.blueprint.period
        evaluation, flows = reflow(objective, self._gaps, self.timetable(times))
        durations = self.runs.durations(times)
        turns = slack_of(self._turns, times, period) + self._turns["lower"]
        set_seconds = int(durations[self._turning].sum() + (turns % period).sum())
        steering = _LOWEST_STEERING if memory is None else memory.steering
        steering *= 1.15 if self._cap - set_seconds < period else 0.95
        steering = min(max(steering, _LOWEST_STEERING), _HIGHEST_STEERING)
        flows = flows if memory is None else memory.flows.blended(flows)
        trips = evaluation.assigned_trips or 1.0
        set_price = objective.settings.timetabling.train_set_price_s * trips / period
        total = (
            evaluation.total_seconds + set_price * set_seconds + (self._freight * durations).sum()
        )
        if not self._has_demand:
            total += activity_costs(
                self._anchors, slack_of(self._anchors, times, period), period
            ).sum()
        windows = self._separation.windows(durations, random)
        return Survey(
            value=float(total / trips / 60),
            activities=self._activities(
                windows, flows, set_price + steering * self._train_load, times
            ),
            budget_left=self._cap - set_seconds,
            parts=tuple(evaluation.seconds[part] / trips / 60 for part in PARTS),
            memory=_Memory(flows, steering),
        )

    def _sliding_rules(self, windows: Windows) -> list[np.ndarray]:
        separation = self._separation
        return [
            separation.minimum_times(windows),
            separation.on_entry(windows),
            separation.without_overtaking(windows),
        ]

    def _activities(self, windows: Windows, flows: Flows, set_price: float, times) -> np.ndarray:
        objective, least_load = self.objective, KNOB("neg", _NEGLIGIBLE) * self._train_load
        running, entries, queues = self._sliding_rules(windows)
        turns = self._turns.copy()
        turns["weight"] = set_price
        running["spends"] = self._turning[running["head"]]
        running["weight"] = set_price * running["spends"] + self._freight[running["head"]]
        running["weight"] += _EMPTY_TRAIN * self._train_load
        costs.price_running(running, objective, self.runs, flows)
        costs.price_knock_on(entries, objective, flows)
        transfers = costs.transfers(objective, flows, least_load)
        gaps = costs.origin_gaps(objective, self._gaps, flows, least_load)
        P = self.blueprint.period
        if KNOB("cap", 0):
            transfers["cap"] = (
                activity_costs(transfers, slack_of(transfers, times, P), P)
                + KNOB("cap", 0) * transfers["weight"]
            )
        if KNOB("gcap", 0):
            gaps["cap"] = (
                activity_costs(gaps, slack_of(gaps, times, P), P)
                + KNOB("gcap", 0) * gaps["curve"] * 4 * P
            )
        return np.concatenate(
            [running, entries, queues, turns, self._fixed, transfers, gaps, self._anchors]
        )
