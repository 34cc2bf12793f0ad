"""The three uses of the MILP. Each returns a timetable, if it found one, and how it ended.

Objectives and bounds are minutes per passenger as the model predicts them for the flows of the
given evaluation, with the price of the train sets. Judge a result by the true objective.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.flows.objective import Evaluation, Objective
from models.network.bounds import planner_bounds
from models.network.controls import broken_controls
from models.network.events import given_times
from models.network.network import Timetable
from models.network.rules import broken_rules
from models.schema.railway import NetworkCall
from models.solving.outcome import Outcome
from models.timetabling.milp.events import Freedom, arrival, frozen_trains
from models.timetabling.milp.model import TimetableModel
from models.timetabling.milp.start import evenly_spread_timetable

_NEIGHBOURHOOD_STRETCH_S = 180


class Separation(NamedTuple):
    """time of the second event - time of the first >= seconds, and not modulo the period."""

    first_call: int
    first_departs: bool
    second_call: int
    second_departs: bool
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
    """Move the events of a valid timetable by at most `reach_s`, keeping all orders: an LP.

    With `least_harm` it seeks no gain, and moves only what the separations force to move.
    """
    reach_s = max(reach_s, objective.settings.resolution_s)
    freedom = Freedom(free_trains, reach_s, orders_fixed=True, gains_count=not least_harm)
    model = TimetableModel(objective, timetable, evaluation, freedom)
    for first, first_departs, second, second_departs, seconds in separations:
        model.keep_apart(arrival(first) + first_departs, arrival(second) + second_departs, seconds)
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
    freedom = Freedom(free_trains, reach_s, _NEIGHBOURHOOD_STRETCH_S)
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
    """Plan all trains of a small network. `infeasible` proves that no timetable keeps the rules."""
    model = whole_model(objective, timetable, evaluation, seed)
    model.finish()
    found, outcome = model.solve(time_limit_s, seed)
    network = objective.network
    # The model has no rows between frozen trains, and what they break no timetable can mend.
    if outcome.solved and (
        found is None
        or broken_rules(network, found)
        or broken_controls(network, found, objective.settings)
    ):
        return None, replace(outcome, status="infeasible", objective=None, bound=None)
    return found, outcome


def whole_model(
    objective: Objective,
    timetable: Timetable | None,
    evaluation: Evaluation | None,
    seed: int,
    stretch_s: int | None = None,
) -> TimetableModel:
    """Without a timetable, the flows are those of evenly spread lines at their minimum times."""
    network, settings = objective.network, objective.settings
    start = timetable or evenly_spread_timetable(network, settings.resolution_s, seed)
    frozen = np.isin(network.calls.train, frozen_trains(network, planner_bounds(network, settings)))
    if frozen.any():
        published = given_times(network, network.tables[NetworkCall]).reshape(-1, 2).T
        is_kept = frozen & ~np.isnan(published)
        start = Timetable(*np.where(is_kept, published, start).astype(np.int64))
    if evaluation is None or start is not timetable:
        evaluation = objective.evaluate(start)
    return TimetableModel(objective, start, evaluation, Freedom(stretch_s=stretch_s))
