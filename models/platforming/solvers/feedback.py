"""Shift the timetable, by the least harm to passengers, until its trains can be platformed.

Method: each unplatformed train is tried on every platform, ahead of its blockers and behind them.
Shortest paths tell which tries the event-activity network has room for, and the retiming model
grants the mildest ones. This closes the loop from platforming back to timetabling that Sels (2016)
left open. Trains keep their order on every track, and the timetable keeps its rules, controls and
habits. `final_choice` then judges the result against the published timetable.
"""

import time
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.flows.objective import Evaluation, Objective
from models.network.controls import broken_controls
from models.network.events import event_times
from models.network.formations import leading_rides
from models.network.habits import broken_habits
from models.network.network import Network, Timetable
from models.network.rules import broken_rules
from models.platforming.parameters import PARAMETERS
from models.platforming.problem.blockers import Attempt, attempt, attempts
from models.platforming.problem.placements import Placement
from models.platforming.problem.plan import StationPlan, unplatformed_calls
from models.platforming.problem.traffic import Traffic
from models.platforming.solvers.station import platform_stations
from models.solving.runtime import Runtime
from models.timetabling.milp.leeway import Leeway
from models.timetabling.milp.solve import Separation, retime


class Platformed(NamedTuple):
    """A timetable with its passengers and the plans of all stations."""

    timetable: Timetable
    evaluation: Evaluation
    plans: list[StationPlan]


class _Cure(NamedTuple):
    """A placement for an unplatformed occupation, and what it asks of the timetable."""

    placement: Placement
    separations: list[Separation]
    trains: set[int]  # with these free to move, the separations can be kept
    harm: tuple[float, int]  # an estimate: passenger seconds moved, then seconds moved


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
    while missing := unplatformed_calls(best.plans):
        if time.perf_counter() >= deadline or runtime.stop.is_set():
            break
        runtime.progress(0.5, f"Shifting times for {missing} unplatformed calls")
        kept = list(_room_in_use(best))
        shifted = _retimed(objective, best, kept, _cures(objective, best, kept), deadline)
        if shifted is None:
            break
        again = platform_timetable(traffic, objective, shifted, runtime, best)
        if unplatformed_calls(again.plans) >= missing:
            break
        best = again
    return best


def _room_in_use(start: Platformed) -> Iterator[Separation]:
    """The separations that keep platformed trains apart, where a shift could make them clash."""
    for plan in start.plans:
        platformed = plan.platformed
        for number, placement in enumerate(platformed):
            near = attempt(
                plan.station, placement, platformed[:number], 2 * PARAMETERS.shift_reach_s
            )
            yield from _separations(start.timetable, near)


def _cures(objective: Objective, start: Platformed, kept: list[Separation]) -> list[_Cure]:
    """The mildest cure of each unplatformed occupation that leaves room for the earlier cures.

    Busy trains come first, since the early ones have the most room to choose from.
    """
    leeway = Leeway(objective, start.timetable, start.evaluation, PARAMETERS.shift_reach_s)
    leeway.add(kept)
    platformed = {plan.station: plan.platformed for plan in start.plans}
    waiting = [(p.occupation, plan.station) for plan in start.plans for p in plan.unplatformed]
    cures = []
    for occupation, station in sorted(waiting, key=lambda pair: -(pair[0].passengers or 0)):
        tried = attempts(station, occupation, platformed[station], 2 * PARAMETERS.shift_reach_s)
        possible = _possible_cures(objective.network, start, leeway, tried)
        if cure := min(possible, key=lambda one: one.harm, default=None):
            cures.append(cure)
            leeway.add(cure.separations)
            platformed[station].append(cure.placement)
    return cures


def _possible_cures(
    network: Network, start: Platformed, leeway: Leeway, tried: list[Attempt]
) -> Iterator[_Cure]:
    """The tries that the timetable has room for, ahead of the blocking trains or behind them."""
    present, load = leeway.times, start.evaluation.ride_load
    for one in *tried, *(one.swapped() for one in tried):
        separations = _separations(start.timetable, one)
        if (times := leeway.times_with(separations)) is not None:
            moved = np.abs(times - present).sum(axis=1)
            concerned = (one.placement, *(other for other, _ in one.blockers))
            calls = [visit.call for placement in concerned for visit in placement.occupation.visits]
            trains = set(network.calls.train[[*calls, *np.flatnonzero(moved)]].tolist())
            yield _Cure(one.placement, separations, trains, (float(moved @ load), int(moved.sum())))


def _retimed(
    objective: Objective,
    start: Platformed,
    kept: list[Separation],
    cures: list[_Cure],
    deadline: float,
) -> Timetable | None:
    """The least harmful times that grant the cures. If there are none, each half is tried."""
    tolerated = _broken(objective, start.timetable)
    groups = deque([cures] if cures else [])
    while groups and (left_s := deadline - time.perf_counter()) > 0:
        group = groups.popleft()
        timetable, _ = retime(
            objective,
            start.timetable,
            start.evaluation,
            left_s,
            reach_s=PARAMETERS.shift_reach_s,
            free_trains=_with_coupled(objective.network, set().union(*(c.trains for c in cures))),
            separations=[*kept, *(one for cure in group for one in cure.separations)],
            least_harm=True,
            seed=objective.settings.seed,
        )
        if timetable and _broken(objective, timetable) <= tolerated:
            return timetable
        if half := len(group) // 2:
            groups += group[:half], group[half:]
    return None


def _broken(objective: Objective, timetable: Timetable) -> set[tuple[str, int, int | None]]:
    broken = broken_rules(objective.network, timetable)
    for check in broken_controls, broken_habits:
        broken += check(objective.network, timetable, objective.settings)
    return {(rule.rule, rule.call, rule.other_call) for rule in broken}


def _with_coupled(network: Network, trains: set[int]) -> set[int]:
    train, leading = network.calls.train, leading_rides(network)
    return set(train[np.isin(leading, leading[np.isin(train, list(trains))])].tolist())


def _separations(timetable: Timetable, one: Attempt) -> list[Separation]:
    times, shifts = event_times(timetable), (encounter.shift for _, encounter in one.meetings)
    return [Separation(a, b, int(times[b] - times[a]) + seconds) for a, b, seconds in shifts]
