"""The outer loop where passengers choose their routes, so that weights follow the timetable.

Method: in each generation several chains start from the incumbent, the best timetable so far.
They reheat it or kick it, whichever has lately gained more. Their results and the incumbent are
then recombined: what they agree on is fixed, and the rest is annealed (as in the tour merging of
Cook and Seymour 2003). A descent ends the generation.

It assumes that the model's surrogate costs hold for one round of moves. It proves nothing.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from models.arrays import Ints
from models.solving.annealing import Cooling, Limit
from models.solving.compiling import working_clock
from models.solving.runtime import Runtime
from models.timetabling.search.chain import Candidate, anneal, kick, new_chain, rank
from models.timetabling.search.contraction import Contraction
from models.timetabling.search.epochs import Schedule, cool
from models.timetabling.search.model import Model
from models.timetabling.search.parameters import SearchParameters
from models.timetabling.search.relinking import Guide, Relinking
from models.timetabling.search.structure import build_structure, random_times

Listener = Callable[[str, Candidate, Candidate], None]
"""Told the method, its current timetable and the incumbent, after every epoch."""


class TimetableSearch:
    """Searches one model, and holds the incumbent in `best`."""

    def __init__(
        self,
        model: Model,
        start: Ints | None,
        *,
        seed: int,
        chains: int,
        runtime: Runtime,
        listener: Listener = lambda method, current, best: None,
        parameters: SearchParameters | None = None,
    ) -> None:
        """`start` holds event times and the clock. Without it, every run starts at random."""
        self._chains, self._runtime, self._listener = chains, runtime, listener
        self._random, self._has_start = np.random.default_rng(seed), start is not None
        self._parameters = parameters or SearchParameters()
        structure, strict = build_structure(model.instance)
        if start is None:
            start = random_times(model.instance, structure, strict, self._random)
        problem = Contraction(model, self._parameters, structure, strict)
        began = working_clock()
        self._first = new_chain(problem, start, None, self._random)
        seconds = self._parameters.parallel_slowdown * (working_clock() - began)
        self._evaluation_seconds = seconds if problem.estimates else 0.0
        self._problem = problem.scaled_to(self._first.surrogate.activities)
        self._generations = 0
        self._gains: dict[bool, float] = {}  # by whether the generations kicked, smoothed
        self.best: Candidate = self._first.current
        listener("start", self.best, self.best)

    @cached_property
    def round_seconds(self) -> float:
        """The time of one round. Two are run, as the first also loads the kernels."""
        for _ in range(2):
            began = working_clock()
            anneal(self._problem, self._first, 1.0, np.random.default_rng(0))
        return working_clock() - began

    def run(self, limit: Limit, until: float | None = None) -> Candidate:
        """Search until `limit.used` reaches `until`, or until more generations stop helping."""
        parameters, until = self._parameters, limit.total if until is None else until
        round_cost = 1.0 if limit.rounds else self.round_seconds
        runs = len(self._problem.structure.run_start)
        rounds = min(parameters.sweeps_per_run * runs, parameters.most_sweeps) / parameters.sweeps
        in_vain, patience = 0, min(2 * runs, parameters.patience)
        while True:
            wanted = round_cost * rounds * parameters.lengthening**in_vain
            left, before = max(until - limit.used, round_cost), rank(self.best)
            length = left / max(left // wanted, 1)
            self._generation(limit, length, self._schedule(length / round_cost))
            in_vain = 0 if rank(self.best) < before else in_vain + 1
            out_of_time = until - limit.used < 2 * round_cost + self._evaluation(limit)
            if in_vain >= patience or out_of_time or self._runtime.stop.is_set():
                return self.best

    def offer(self, method: str, times: Ints) -> None:
        """Take a timetable found by other means, if it is better."""
        candidate = new_chain(self._problem, times, self.best.memory, self._random).current
        self._note(method, candidate, candidate)

    def replace_best(self, times: Ints) -> None:
        """Take a timetable whatever its value, unless it breaks more rules."""
        candidate = new_chain(self._problem, times, self.best.memory, self._random).current
        is_intact = np.array_equal(candidate.times, times)  # events fixed to the clock snap back
        if is_intact and rank(candidate)[:2] <= rank(self.best)[:2]:
            self.best = candidate

    def tune(self, parameters: SearchParameters) -> None:
        self._parameters, self._problem = parameters, replace(self._problem, parameters=parameters)

    def relink(self, limit: Limit, until: float, guide: Guide | None = None) -> None:
        """Try changes to the incumbent one at a time, by their true value."""
        relinking = Relinking(self._problem, self.best, self._random)
        for best in relinking.epochs(limit, until, self._chains, self._runtime, guide):
            self._note("restoring" if guide else "relinking", best, best)
            self._runtime.progress(limit.progress, "Searching")

    def descend(
        self, limit: Limit, end: float, is_done: Callable[[], bool] = lambda: False
    ) -> None:
        """Improve the incumbent by descent until `limit.used` reaches `end`."""
        lowest = self._problem.descent_temperature
        schedule = Schedule(self._problem, anneal, Cooling(lowest, lowest))
        self._cool(schedule, limit, end, "search", is_done)

    def mend(self, limit: Limit, end: float) -> None:
        """Descend until the incumbent breaks no rule or habit, or `limit.used` reaches `end`."""

        def is_mended() -> bool:
            return not (self.best.faults or self.best.given_up)

        if not is_mended():
            self.descend(limit, end, is_mended)

    def _evaluation(self, limit: Limit) -> float:
        """How much of the limit it takes to find the true value of what rounds have estimated."""
        return 0.0 if limit.rounds else self._evaluation_seconds

    def _schedule(self, rounds: float) -> Schedule:
        """Choose between reheating and kicks for a generation of so many rounds."""
        problem, parameters = self._problem, self._parameters
        reheats = parameters.least_reheat, parameters.most_reheat
        if self._has_start and not self._generations:
            heat = np.clip((rounds / parameters.rounds_for_full_heat) ** 0.5, *reheats)
            return Schedule(problem, anneal, problem.cooling(float(heat)))
        if not self._generations:
            return Schedule(problem, anneal, problem.cooling(1.0))
        kicked, reheated = self._gains.get(True, 1.0), self._gains.get(False, 0.0)
        chance = kicked / (kicked + reheated) if kicked + reheated else 0.5
        chance = np.clip(chance, parameters.least_chance, 1 - parameters.least_chance)
        if self._random.random() < chance and not problem.estimates:
            spread = problem.mean_spread
            cooling = Cooling(parameters.kick_hot * spread, parameters.kick_cold * spread)
            return Schedule(problem, kick, cooling)
        heat = np.exp(self._random.uniform(*np.log(reheats)))
        return Schedule(problem, anneal, problem.cooling(heat))

    def _generation(self, limit: Limit, length: float, schedule: Schedule) -> None:
        """Follow the schedule, recombine the results and descend, within `length` of the limit."""
        parameters, began, incumbent = self._parameters, limit.used, self.best
        recombining = parameters.recombination_share * length
        recombines = recombining > 2 * self._evaluation(limit)
        end = began + (parameters.cooling_share if recombines else 1) * length
        parents = self._cool(schedule, limit, end, "search") + [incumbent] * (self._generations > 0)
        has_time = limit.used < began + length and not self._runtime.stop.is_set()
        if recombines and len(parents) > 1 and has_time:
            times = [parent.times for parent in parents]
            between = self._problem.between(times, self._first.surrogate.activities)
            cooling = between.cooling(parameters.least_reheat)
            self._cool(
                Schedule(between, anneal, cooling), limit, end + recombining, "recombination"
            )
            self.descend(limit, began + length)
        if self._generations:
            kicked, gain = schedule.step is kick, max(incumbent.value - self.best.value, 0) / length
            self._gains[kicked] = (self._gains.get(kicked, gain) + gain) / 2
        self._generations += 1

    def _cool(
        self,
        schedule: Schedule,
        limit: Limit,
        end: float,
        method: str,
        is_done: Callable[[], bool] = lambda: False,
    ) -> list[Candidate]:
        """Start every chain from the incumbent. Returns the best that each then finds."""
        evaluation, random = self._evaluation(limit), self._random
        if limit.used + evaluation >= end:
            return []
        start = new_chain(schedule.problem, self.best.times, self.best.memory, random, exact=False)
        chains = [start] * self._chains
        bests: dict[int, Candidate] = {}
        for results in cool(schedule, chains, limit, end, self._runtime, random, evaluation):
            for number, result in enumerate(results):
                bests[number] = min(bests.get(number, result.best), result.best, key=rank)
            current = min((result.chain.current for result in results), key=rank)
            self._note(method, current, min(bests.values(), key=rank))
            self._runtime.progress(limit.progress, "Searching")
            if is_done():
                break
        return list(bests.values())

    def _note(self, method: str, current: Candidate, best: Candidate) -> None:
        self.best = min(self.best, best, key=rank)
        self._listener(method, current, self.best)
