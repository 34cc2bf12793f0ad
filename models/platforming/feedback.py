"""Shift the timetable, by the least harm to passengers, until its trains can be platformed."""

import time
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from models.flows.objective import Evaluation, Objective
from models.network.controls import broken_controls
from models.network.network import Network, Timetable
from models.network.rules import broken_rules
from models.platforming.blockers import Attempt, attempt, attempts
from models.platforming.clashes import Encounter
from models.platforming.occupations import Occupation
from models.platforming.placements import Passage, Placement
from models.platforming.plan import Plan, unplatformed_calls
from models.platforming.solve import platform_stations
from models.platforming.traffic import Traffic
from models.solving.runtime import Runtime
from models.timetabling.milp.solve import Separation, retime

REACH_S = 180
"""How far one retiming may move an event."""
_PLATFORMS_TRIED = 3


class Platformed(NamedTuple):
    """A timetable with its passengers and the plans of all stations."""

    timetable: Timetable
    evaluation: Evaluation
    plans: list[Plan]


def platform_timetable(
    traffic: Traffic,
    objective: Objective,
    timetable: Timetable,
    runtime: Runtime,
    before: Platformed | None = None,
) -> Platformed:
    """Platform every station, but for those whose times are as they were `before`."""
    evaluation = objective.evaluate(timetable)
    stations = traffic.with_passengers(timetable, objective, evaluation)
    plans = {}
    if before:
        moved = (timetable.arrival != before.timetable.arrival) | (
            timetable.departure != before.timetable.departure
        )
        network = traffic.network
        touched = {network.stations.ids[number] for number in network.calls.station[moved]}
        plans = {plan.station.layout.station_id: plan for plan in before.plans}
        stations = [station for station in stations if station.layout.station_id in touched]
    for plan in platform_stations(stations, objective.settings.seed, runtime):
        plans[plan.station.layout.station_id] = plan
    return Platformed(timetable, evaluation, list(plans.values()))


def feed_back(
    traffic: Traffic, objective: Objective, start: Platformed, runtime: Runtime
) -> Platformed:
    """Shift and platform again, for as long as that platforms more calls."""
    deadline, best = time.perf_counter() + traffic.settings.feedback_s, start
    while (missing := unplatformed_calls(best.plans)) and time.perf_counter() < deadline:
        runtime.progress(0.5, f"Shifting times for {missing} unplatformed calls")
        shifted = _Round(objective, best, deadline, runtime).make_room()
        if shifted is best.timetable:
            break
        again = platform_timetable(traffic, objective, shifted, runtime, best)
        if unplatformed_calls(again.plans) >= missing:
            break
        best = again
    return best


class _Round:
    """Makes room for one unplatformed occupation after another, and keeps the room of the rest."""

    def __init__(
        self, objective: Objective, start: Platformed, deadline: float, runtime: Runtime
    ) -> None:
        self.objective, self.network, self.start = objective, objective.network, start
        self.deadline, self.runtime = deadline, runtime
        self.timetable, self.evaluation = start.timetable, start.evaluation
        self.tolerated = self._broken(start.timetable)
        self.kept = [
            separation
            for plan in start.plans
            for number, placement in enumerate(plan.platformed)
            for separation in self._separations(
                attempt(plan.station, placement, plan.platformed[:number], 2 * REACH_S)
            )
        ]

    def make_room(self) -> Timetable:
        """Busy trains come first, since the early ones have the most room to choose from."""
        platformed = [plan.platformed for plan in self.start.plans]
        waiting = [
            (placement.occupation, plan, others)
            for plan, others in zip(self.start.plans, platformed, strict=True)
            for placement in plan.unplatformed
        ]
        for occupation, plan, others in sorted(waiting, key=lambda w: -(w[0].passengers or 0)):
            tried = attempts(plan.station, occupation, others, 2 * REACH_S)
            if chosen := self._least_harmful(tried):
                others.append(chosen.placement)
                self.kept += self._separations(chosen)
        return self.timetable

    def _least_harmful(self, tried: list[Attempt]) -> Attempt | None:
        """Move only the trains concerned where that can be done, else any."""
        for everyone in False, True:
            found = []
            for one in tried:
                if len(found) < (1 if everyone else _PLATFORMS_TRIED):
                    free = None if everyone else _concerned_trains(self.network, one)
                    if timetable := self._retimed(one, free):
                        found.append((one, timetable, self.objective.evaluate(timetable)))
            if found:
                chosen, self.timetable, self.evaluation = min(
                    found, key=lambda f: f[2].total_seconds
                )
                return chosen
        return None

    def _retimed(self, one: Attempt, free: set[int] | None) -> Timetable | None:
        left_s = self.deadline - time.perf_counter()
        too_far = any(-encounter.spare_s > 2 * REACH_S for _, encounter in one.blockers)
        if left_s <= 0 or too_far or self.runtime.stop.is_set():
            return None
        train = self.network.calls.train
        kept = [
            s
            for s in self.kept
            if free is None or train[s.first_call] in free or train[s.second_call] in free
        ]
        timetable, _ = retime(
            self.objective,
            self.timetable,
            self.evaluation,
            left_s,
            reach_s=REACH_S,
            free_trains=free,
            separations=[*kept, *self._separations(one)],
            least_harm=True,
            seed=self.objective.settings.seed,
        )
        return timetable if timetable and self._broken(timetable) <= self.tolerated else None

    def _separations(self, one: Attempt) -> Iterator[Separation]:
        return (separation(self.start.timetable, encounter) for _, encounter in one.meetings)

    def _broken(self, timetable: Timetable) -> set[tuple[str, int, int | None]]:
        broken = broken_rules(self.network, timetable)
        broken += broken_controls(self.network, timetable, self.objective.settings)
        return {(rule.rule, rule.call, rule.other_call) for rule in broken}


def separation(timetable: Timetable, encounter: Encounter) -> Separation:
    """t(second) - t(first) >= what it is now - the time to spare."""
    first, second = _event(encounter.first, ends=True), _event(encounter.second, ends=False)
    now = int(timetable[second[1]][second[0]] - timetable[first[1]][first[0]])
    return Separation(*first, *second, now - encounter.spare_s)


def _event(hold: Placement | Passage, *, ends: bool) -> tuple[int, bool]:
    """The call with which the end or the beginning of a hold moves, and whether it departs."""
    if isinstance(hold, Passage):
        return hold.movement.visits[0].call, hold.movement.direction == "out"
    visits = hold.occupation.visits
    if ends:
        return max(visits, key=lambda visit: visit.departure).call, True
    return min(visits, key=lambda visit: visit.arrival).call, False


def _concerned_trains(network: Network, one: Attempt) -> set[int]:
    """The train, those that block it, and those that are coupled to any of them."""
    occupations: Iterable[Occupation] = (
        one.placement.occupation,
        *(other.occupation for other, _ in one.blockers),
    )
    train, attached_to = network.calls.train, network.calls.attached_to
    trains = {int(train[visit.call]) for occupation in occupations for visit in occupation.visits}
    coupled = zip(train[attached_to >= 0], train[attached_to[attached_to >= 0]], strict=True)
    return trains.union(*({int(a), int(b)} for a, b in set(coupled) if {a, b} & trains))
