"""A railway as the search sees it.

Method: reflow and retime (Sels et al. 2011). After each round of moves the passengers are routed
anew. Their flows, averaged over the latest rounds, weigh the activities for the next round.

Two caps bind sums of many durations: that on train sets, and that on a train's run. A move that
exceeds one is refused, and a price on time that grows at the cap steers the moves away from it.
"""

from typing import Any, NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.flows.objective import PARTS, Evaluation, Objective
from models.flows.simulation.precedences import waits_of
from models.network.activities.event_network import EventNetwork
from models.network.events import by_event, call_of, event_times
from models.network.network import Timetable
from models.network.patterns import MINUTE_S
from models.schema.railway import NetworkTrain
from models.timetabling.railway import costs, rules
from models.timetabling.railway.change import change_prices
from models.timetabling.railway.costs import PARAMETERS
from models.timetabling.railway.flows import Flows, Routing, hold_flows, reflow
from models.timetabling.railway.habits import (
    DurationCaps,
    HabitRules,
    search_resolution,
)
from models.timetabling.railway.pricing import Pricing, RiskBearers
from models.timetabling.railway.runs import Runs
from models.timetabling.railway.separation import SlidingWindows
from models.timetabling.railway.waiting import gaps_of
from models.timetabling.search.incidence import costs_at
from models.timetabling.search.model import UNLIMITED, Instance, Surrogate


class Memory(NamedTuple):
    """What a chain carries from round to round."""

    routing: Routing
    flows: Flows
    of_pricing: Any
    set_steering: float
    run_steering: Floats  # by train


class RailwayModel:
    """The value is minutes per passenger, with the prices of train sets, freight and change.

    Without any demand it is the distance from the published times, so that a repair changes little.
    `memory` lets a search go on from where one on an earlier model ended, at the times `start`.
    """

    def __init__(
        self,
        objective: Objective,
        events: EventNetwork,
        pricing: Pricing,
        memory: Memory | None = None,
        start: Ints | None = None,
    ) -> None:
        network, settings = objective.network, objective.settings
        self.objective, self.events, self.runs = objective, events, Runs.of(network)
        self._pricing, self._first_memory, self._gaps = pricing, memory, gaps_of(objective)
        resolution, self._unit = search_resolution(events, start), costs.trips_per_train(objective)
        caps = DurationCaps(events, self.runs)
        self._separation = SlidingWindows(events, waits_of(events), self.runs, caps, resolution)
        self._turns, self._fixed_rules = rules.turns(events), rules.fixed_rules(events, self.runs)
        self._habits = HabitRules(events, settings.habits_kept.max_added_run_s)
        self._train = by_event(network.calls.train)
        self._turning = (network.trains.turns_into >= 0)[self._train]
        is_freight = network.tables[NetworkTrain]["freight"].fill_null(False).to_numpy()
        self._freight = is_freight[self._train] * settings.timetabling.freight_weight * self._unit
        anchoring = PARAMETERS.anchoring if objective.total_trips else 1.0
        self._anchors = costs.anchors(network, anchoring * self._unit)
        self.changes = change_prices(network, settings, self._unit)
        self._cap = int(min(events.train_set_cap_s, UNLIMITED))
        random, times = np.random.default_rng(0), np.cumsum(self.runs.minimum)
        first_rules = self._rules(times, self.runs.minimum, random)
        self.instance = Instance(
            period=network.period_s,
            events=len(self._train) + 1,
            rules=np.concatenate(first_rules),
            tight=np.arange(self.runs.flexible.sum()),
            resolution=resolution,
            yielding=len(first_rules[-1]),
            occupations=rules.occupations(events),
            station_tracks=network.stations.tracks,
        )

    def timetable(self, times: Ints) -> Timetable:
        return self.runs.timetable(times, self.objective.network.published)

    def evaluate(self, times: Ints, memory: Any, random: np.random.Generator) -> Surrogate:
        timetable, scales = self.timetable(times), self._pricing.delay_scales
        formula, routing = reflow(self.objective, self._gaps, timetable, scales)
        return self._surrogate(times, timetable, formula, routing, memory, random)

    def value(self, times: Ints) -> float:
        timetable, scales = self.timetable(times), self._pricing.delay_scales
        formula, routing = reflow(self.objective, None, timetable, scales)
        seconds = self._pricing.seconds(timetable, formula, routing)
        return self._value(times, timetable, seconds, formula.assigned_trips or 1.0)

    def operating_cost_s(self, timetable: Timetable, trips: float) -> float:
        """The prices of train sets and of freight time, in seconds of all passengers."""
        times = event_times(timetable)
        sets = self._set_price(trips) * self.events.train_set_seconds(times)
        return sets + float((self._freight * self.runs.durations(times)).sum())

    def _set_price(self, trips: float) -> float:
        """Of one second of a train set."""
        return self.objective.settings.timetabling.train_set_price_s * trips / self.runs.period

    def _value(self, times: Ints, timetable: Timetable, seconds: float, trips: float) -> float:
        seconds += self.operating_cost_s(timetable, trips)
        seconds += sum(change.price * change.moved(times).sum() for change in self.changes)
        if not self.objective.total_trips:
            seconds += costs_at(self._anchors, times, self.runs.period).sum()
        return float(seconds / trips / 60)

    def _surrogate(
        self,
        times: Ints,
        timetable: Timetable,
        formula: Evaluation,
        routing: Routing,
        earlier: Memory | None,
        random: np.random.Generator,
    ) -> Surrogate:
        earlier, trips = earlier or self._first_memory, formula.assigned_trips or 1.0
        priced = self._pricing.price(timetable, formula, routing, earlier and earlier.of_pricing)
        seconds = sum(priced.seconds.values()) + priced.surcharge_s
        unrolled, flows = event_times(timetable), Flows.of(formula, routing)
        budget_left = self._cap - self.events.train_set_seconds(unrolled)
        memory = Memory(
            routing=routing,
            flows=earlier.flows.blended(flows, self._pricing.fresh_flows) if earlier else flows,
            of_pricing=priced.memory,
            set_steering=_steered(
                earlier and earlier.set_steering, budget_left < self.runs.period, budget_left < 0
            ),
            run_steering=self._run_steering(earlier, unrolled),
        )
        return Surrogate(
            value=self._value(times, timetable, seconds, trips),
            activities=self._activities(times, memory, trips, random),
            budget_left=budget_left,
            parts=tuple(priced.seconds[part] / trips / 60 for part in PARTS),
            memory=memory,
            value_per_cost=1 / trips / 60,
        )

    def _run_steering(self, earlier: Memory | None, unrolled: Ints) -> Floats:
        """Nothing for a train whose run has no cap."""
        steering = np.zeros(len(self.objective.network.trains.ids))
        if capped := self.events.habits.get("slow_train"):
            train = self.objective.network.calls.train[call_of(capped.activities.head)]
            at_the_cap = capped.activities.upper_s - capped.tensions(unrolled)[0] < MINUTE_S
            before = earlier.run_steering[train] if earlier else None
            steering[train] = _steered(before, at_the_cap)
        return steering

    def _rules(self, times: Ints, durations: Ints, random: np.random.Generator) -> list[np.ndarray]:
        """The habits come last, as they may yield."""
        windows = self._separation.windows(durations, random)
        return [
            self._separation.running(windows),
            self._separation.on_tracks(windows),
            self._turns.copy(),
            self._separation.without_overtaking(windows),
            self._fixed_rules,
            self._habits.around(times, random),
        ]

    def _activities(
        self, times: Ints, memory: Memory, trips: float, random: np.random.Generator
    ) -> np.ndarray:
        objective, flows = self.objective, memory.flows
        all_rules = self._rules(times, self.runs.durations(times), random)
        running, on_tracks, turns = all_rules[:3]
        event, set_price = (
            running["head"],
            self._set_price(trips) + memory.set_steering * self._unit,
        )
        turns["weight"], running["spends"] = set_price, self._turning[event]
        weights = flows.on_board + costs.empty_load(objective) + self._freight
        weights += set_price * self._turning + memory.run_steering[self._train] * self._unit
        running["weight"] = weights[event]
        transfers, arcs = costs.transfers(objective, flows)
        bearers = RiskBearers(running, on_tracks, self._separation.least_s, transfers, arcs)
        further = self._pricing.add_risks(bearers, flows, times, memory.of_pricing)
        gaps = costs.origin_gaps(objective, self._gaps, flows, times, self._pricing.merges_gaps)
        changes = self._anchors, *(change.activities for change in self.changes)
        return np.concatenate([*all_rules, transfers, gaps, further, *changes])


class LargeRailwayModel(RailwayModel):
    """Passengers keep their routes through several rounds."""

    def estimate(self, times: Ints, memory: Memory, random: np.random.Generator) -> Surrogate:
        timetable = self.timetable(times)
        formula = hold_flows(self.objective, memory.routing, timetable)
        return self._surrogate(times, timetable, formula, memory.routing, memory, random)


def model_of(
    objective: Objective,
    events: EventNetwork,
    pricing: Pricing,
    memory: Memory | None = None,
    start: Ints | None = None,
) -> RailwayModel:
    routing = objective.trips.any(axis=0).sum() * len(objective.legs.arc_head)
    kind = LargeRailwayModel if routing > PARAMETERS.large_routing else RailwayModel
    return kind(objective, events, pricing, memory, start)


def _steered(price: Any, at_the_cap: Any, is_beyond: bool = False) -> Any:
    """The next steering price, or the next of an array of them."""
    if price is None:
        return PARAMETERS.least_steering
    up = PARAMETERS.steering_beyond if is_beyond else PARAMETERS.steering_up
    factor = np.where(at_the_cap, up, PARAMETERS.steering_down)
    return np.clip(price * factor, PARAMETERS.least_steering, PARAMETERS.most_steering)
