"""Improve the search's best timetable by the MILP, for as long as that pays."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.flows.objective import Evaluation
from models.network.events import event_times
from models.network.network import Timetable
from models.solving.annealing import Limit
from models.solving.outcome import Outcome
from models.solving.runtime import Runtime
from models.timetabling.milp.solve import reoptimise, retime, solve_whole
from models.timetabling.railway.model import RailwayModel
from models.timetabling.search.loop import TimetableSearch

_UNLIMITED_S = 1e6


@dataclass(frozen=True)
class RefinementParameters:
    largest_share: float = 0.15  # of the time limit
    whole_up_to_calls: int = 40  # a larger network is not solved as one MILP
    neighbourhood_trains: int = 3
    reach_s: int = 6  # how far one retiming moves an event
    idle_steps: int = 4  # so many in a row without a gain end it
    # First guesses at what a step takes, in rounds of the search, as building cannot be cut short
    retiming_rounds: int = 60
    neighbourhood_rounds: int = 25
    descent_rounds: int = 10


PARAMETERS = RefinementParameters()


@dataclass
class _Method:
    step: Callable[[float], None]  # given the seconds that it may take
    seconds: float
    gain_per_second: float = float("inf")


class Refinement:
    """Each method is tried once. Then each step goes to the one that last gained fastest."""

    def __init__(self, search: TimetableSearch, model: RailwayModel, runtime: Runtime) -> None:
        self._search, self._model, self._runtime = search, model, runtime
        self._objective, self._seed = model.objective, model.objective.settings.seed
        self._random = np.random.default_rng(self._seed)
        self.is_proven_infeasible = False
        self.solver_runs: list[dict[str, Any]] = []

    def reserve(self, limit: Limit) -> float:
        """How much of the limit to set aside: enough to try every method, or none if none fits."""
        if limit.rounds is not None:
            return 0.0
        rounds = (
            PARAMETERS.retiming_rounds + PARAMETERS.neighbourhood_rounds + PARAMETERS.descent_rounds
        )
        round_s, most = self._search.round_seconds, PARAMETERS.largest_share * limit.seconds
        return (
            min(most, 2 * rounds * round_s + 2)
            if PARAMETERS.neighbourhood_rounds * round_s < most
            else 0
        )

    def run(self, limit: Limit) -> None:
        is_valid = not self._search.best.faults
        if limit.rounds is not None:
            # Only a linear programme solved to its end gives the same result on every machine.
            if is_valid and not self._runtime.stop.is_set():
                self._retime(_UNLIMITED_S)
            return
        if is_valid:
            self._follow_the_gain(limit)
        is_small = len(self._objective.network.calls.train) <= PARAMETERS.whole_up_to_calls
        if is_small and limit.left > 0 and not self._runtime.stop.is_set():
            self._solve_whole(min(limit.left, PARAMETERS.largest_share * limit.seconds))

    def _follow_the_gain(self, limit: Limit) -> None:
        search, round_s, idle = self._search, self._search.round_seconds, 0
        descent_s = PARAMETERS.descent_rounds * round_s
        methods = [
            _Method(self._retime, PARAMETERS.retiming_rounds * round_s),
            _Method(lambda _: search.descend(limit, limit.used + descent_s), descent_s),
            _Method(self._reoptimise, PARAMETERS.neighbourhood_rounds * round_s),
        ]
        while idle < PARAMETERS.idle_steps and not self._runtime.stop.is_set():
            if not (fitting := [method for method in methods if method.seconds < limit.left]):
                break
            method = max(fitting, key=lambda one: one.gain_per_second or -one.seconds)
            self._runtime.progress(limit.used / limit.total, "Refining")
            before, began = search.best.value, limit.elapsed
            method.step(min(limit.left - method.seconds / 2, max(2 * method.seconds, 1.0)))
            method.seconds = limit.elapsed - began
            method.gain_per_second = (before - search.best.value) / method.seconds
            idle = 0 if method.gain_per_second > 0 else idle + 1

    def _retime(self, seconds: float) -> None:
        result = retime(
            self._objective, *self._best(), seconds, reach_s=PARAMETERS.reach_s, seed=self._seed
        )
        self._offer("retiming", *result)

    def _reoptimise(self, seconds: float) -> None:
        """A train drawn at random, and others to which changing wastes much time."""
        timetable, evaluation = self._best()
        objective, train = self._objective, self._objective.network.calls.train
        ends = train[objective.arc_from_call], train[objective.arc_to_call]
        waste = evaluation.loads.arc * (evaluation.priced.arc_seconds - objective.min_transfer_s)
        free = {int(self._random.integers(train[-1] + 1))}
        while len(free) < PARAMETERS.neighbourhood_trains:
            weight = waste * (np.isin(ends[0], list(free)) != np.isin(ends[1], list(free)))
            if not weight.any():
                break
            arc = self._random.choice(len(weight), p=weight / weight.sum())
            free |= {int(ends[0][arc]), int(ends[1][arc])}
        result = reoptimise(
            objective, timetable, evaluation, sorted(free), seconds, seed=self._seed
        )
        self._offer("neighbourhood", *result)

    def _solve_whole(self, seconds: float) -> None:
        timetable, evaluation = (None, None) if self._search.best.faults else self._best()
        found, outcome = solve_whole(
            self._objective, timetable, evaluation, seconds, seed=self._seed
        )
        self.is_proven_infeasible = outcome.status == "infeasible"
        self._offer("milp", found, outcome)

    def _best(self) -> tuple[Timetable, Evaluation]:
        timetable = self._model.timetable(self._search.best.times)
        return timetable, self._objective.evaluate(timetable)

    def _offer(self, method: str, timetable: Timetable | None, outcome: Outcome) -> None:
        self.solver_runs.append(outcome.row(f"{method} {len(self.solver_runs) + 1}"))
        if timetable is not None:
            self._search.offer(method, np.append(event_times(timetable), 0))
