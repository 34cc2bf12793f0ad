"""The three uses of the MILP. Each returns a timetable, if it found one, and how it ended.

Objectives and bounds are minutes per passenger as the model predicts them for the flows of the
given evaluation, with the price of the train sets. Judge a result by the true objective.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.flows.objective import Evaluation, Objective
from models.network.activities.event_network import EventNetwork
from models.network.events import (
    by_event,
    event_times,
    published_times,
    timetable_at,
)
from models.network.network import Timetable
from models.solving.outcome import Outcome
from models.timetabling.milp.model import TimetableModel
from models.timetabling.milp.ranges import Freedom, frozen_trains
from models.timetabling.milp.start import evenly_spread_timetable


class Separation(NamedTuple):
    """t[second] - t[first] >= seconds, for two events, and not modulo the period."""

    first: int
    second: int
    seconds: int


def retime(
    objective: Objective,
    timetable: Timetable,
    evaluation: Evaluation,
    time_limit_s: float,
    *,
    reach_s: int = 30,
    free_trains: Iterable[int] | None = None,
    separations: Iterable[Separation] = (),
    least_harm: bool = False,
    seed: int = 0,
) -> tuple[Timetable | None, Outcome]:
    """Move the events of a valid timetable by at most `reach_s`, keeping all orders.

    That is an LP, unless a departure can reach another whole minute, or symmetry is kept.
    With `least_harm` it seeks no gain, and moves only what the separations force to move.
    """
    reach_s = max(reach_s, objective.settings.resolution_s)
    freedom = Freedom(free_trains, reach_s, orders_fixed=True, gains_count=not least_harm)
    model = TimetableModel(objective, timetable, evaluation, freedom)
    for separation in separations:
        model.keep_apart(*separation)
    model.finish()
    return model.solve(time_limit_s, seed)


def reoptimise(
    objective: Objective,
    timetable: Timetable,
    evaluation: Evaluation,
    free_trains: Iterable[int],
    time_limit_s: float,
    *,
    reach_s: int = 300,
    seed: int = 0,
) -> tuple[Timetable | None, Outcome]:
    """Replan a few trains within `reach_s`, in any order. Faults among the others are ignored."""
    freedom = Freedom(free_trains, reach_s, TimetableModel.parameters.neighbourhood_stretch_s)
    model = TimetableModel(objective, timetable, evaluation, freedom)
    model.finish()
    return model.solve(time_limit_s, seed)


def solve_whole(
    objective: Objective,
    timetable: Timetable | None,
    evaluation: Evaluation | None,
    time_limit_s: float,
    *,
    seed: int = 0,
) -> tuple[Timetable | None, Outcome]:
    """Plan all trains of a small network. `infeasible` proves that no timetable keeps the rules.

    It keeps the habits that `timetable` keeps, or all without one. If that is impossible, none.
    """
    events = EventNetwork.of(objective.network, objective.settings)
    events = events.with_habits_of(timetable) if timetable else events
    spent_s = 0.0
    for kept in [events, replace(events, habits={})][: 1 + any(events.habits.values())]:
        model = whole_model(objective, timetable, evaluation, seed, events=kept)
        model.finish()
        found, outcome = model.solve(time_limit_s - spent_s, seed)
        spent_s += outcome.seconds
        # The model has no rows between frozen trains, and what they break no timetable can mend.
        if outcome.solved and (found is None or replace(kept, habits={}).broken(found)):
            return None, Outcome("infeasible", None, None, spent_s)
        if outcome.status != "infeasible":
            break
    return found, replace(outcome, seconds=spent_s)


def whole_model(
    objective: Objective,
    timetable: Timetable | None,
    evaluation: Evaluation | None,
    seed: int,
    stretch_s: int | None = None,
    events: EventNetwork | None = None,
) -> TimetableModel:
    """Without a timetable, the flows are those of evenly spread lines at their minimum times."""
    network = objective.network
    events = events or EventNetwork.of(network, objective.settings)
    start = timetable or evenly_spread_timetable(network, events.resolution_s, seed)
    if (frozen := by_event(frozen_trains(events)[network.calls.train])).any():
        start = timetable_at(
            np.where(frozen, published_times(network), event_times(start)).astype(int)
        )
    if evaluation is None or start is not timetable:
        evaluation = objective.evaluate(start)
    return TimetableModel(objective, start, evaluation, Freedom(stretch_s=stretch_s), events)
