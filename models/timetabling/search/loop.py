"""The reflow and retime loop.

In each generation the chains set out from the best timetable, side by side. They either anneal
or kick it, and what they find is recombined with it.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.arrays import Ints
from models.solving.runtime import Runtime
from models.timetabling.search.chain import Found, Space, anneal, kick, new_chain, rank, resume
from models.timetabling.search.cooling import Course, cool
from models.timetabling.search.landscape import Landscape
from models.timetabling.search.limit import Limit
from models.timetabling.search.recombination import space_between
from models.timetabling.search.schedule import Cooling, Scale, cost_scale, grid_steps
from models.timetabling.search.structure import build_structure, scattered_times

# Beyond so many sweeps, several generations find more than one slow one.
_SWEEPS_PER_RUN, _MOST_SWEEPS = 80, 4000
_LENGTHENING = 1.25  # after each generation in vain
_MOST_PATIENCE = 25  # generations in vain
_COOLING_SHARE, _RECOMBINATION_SHARE = 0.93, 0.04  # of a generation; the rest is a descent
_REHEATS = 0.06, 0.5
_KICK_TEMPERATURES = 0.1, 0.01  # in typical runs' spreads
_COMPILING_S = 3.0  # a first round that takes so much longer has compiled the kernels
_SIDE_BY_SIDE = 1.3  # how much slower a survey may be while the other chains make theirs
_LEAST_CHANCE = 0.15  # of kicks and of reheats, whichever has gained less

Listener = Callable[[str, Found, Found], None]
"""Told the method, its timetable and the best so far, at every step."""


class Pace(NamedTuple):
    round_seconds: float
    compiled: bool  # the first round had to compile the kernels


class Search:
    """Holds the best timetable found for one model."""

    def __init__(
        self,
        landscape: Landscape,
        start: Ints | None,
        *,
        seed: int,
        chains: int,
        runtime: Runtime,
        listener: Listener = lambda method, present, best: None,
    ) -> None:
        """Without a start, the chains begin from scratch."""
        self._chains, self._runtime, self._listener = chains, runtime, listener
        self._random, self._has_start = np.random.default_rng(seed), start is not None
        blueprint = landscape.blueprint
        structure, strict = build_structure(blueprint)
        if start is None:
            start = scattered_times(blueprint, structure, strict, self._random)
        steps = grid_steps(blueprint.period, blueprint.resolution)
        space = Space(landscape, structure, strict, steps, Scale())
        began = time.perf_counter()
        self._first = new_chain(space, start, None, self._random)
        self._judging_seconds = (
            _SIDE_BY_SIDE * (time.perf_counter() - began) * bool(space.estimator)
        )
        self._space = replace(space, scale=cost_scale(structure, self._first.survey.activities))
        self._generations = 0
        self._gains: dict[bool, float] = {}  # by whether the generations kicked, smoothed
        self.best: Found = self._first.present
        listener("start", self.best, self.best)

    @cached_property
    def pace(self) -> Pace:
        first, second = self._time_a_round(), self._time_a_round()
        return Pace(second, compiled=first > second + _COMPILING_S)

    def run(self, limit: Limit, until: float | None = None) -> Found:
        """Search until so much of the limit is used, or until more generations stop helping."""
        until = limit.total if until is None else until
        round_cost = 1.0 if limit.rounds else self.pace.round_seconds
        if not self._generations and not limit.rounds and self.pace.compiled:
            limit.leave_at_least(0.5)
        runs = len(self._space.structure.run_start)
        rounds = min(_SWEEPS_PER_RUN * runs, _MOST_SWEEPS) / self._space.regime.sweeps
        in_vain, patience = 0, min(2 * runs, _MOST_PATIENCE)
        while True:
            restart = limit.used < self._space.regime.restart_share * until
            wanted = round_cost * rounds * _LENGTHENING ** (0 if restart else in_vain)
            left, before = max(until - limit.used, round_cost), rank(self.best)
            length = left / max(left // wanted, 1)
            self._generation(limit, length, self._course(restart, length / round_cost))
            # Restarts seldom win, so only a search of few runs may give up on them.
            counts = not restart or patience < _MOST_PATIENCE
            in_vain = 0 if rank(self.best) < before else in_vain + counts
            out_of_time = until - limit.used < 2 * round_cost + self._judging(limit)
            if in_vain >= patience or out_of_time or self._runtime.stop.is_set():
                return self.best

    def offer(self, method: str, times: Ints) -> None:
        """Take a timetable found by other means, if it is better."""
        found = new_chain(self._space, times, self.best.memory, self._random).present
        self._note(method, found, found)

    def descend(self, limit: Limit, end: float) -> None:
        """Settle the best timetable until so much of the limit is used."""
        frost = Cooling(self._space.frost, self._space.frost)
        self._follow(Course(self._space, anneal, frost), limit, end, "search")

    def _time_a_round(self) -> float:
        began = time.perf_counter()
        anneal(self._space, self._first, 1.0, np.random.default_rng(0))
        return time.perf_counter() - began

    def _judging(self, limit: Limit) -> float:
        """How much of the limit it takes to find the true value of what rounds have estimated."""
        return 0.0 if limit.rounds else self._judging_seconds

    def _course(self, restart: bool, rounds: float) -> Course:
        space, gains = self._space, self._gains
        if self._has_start and not self._generations:
            # A given start is warmed the more, the longer there is to cool.
            return Course(space, anneal, space.cooling(float(np.clip(rounds**0.5 / 90, *_REHEATS))))
        if restart or not self._generations:
            return Course(space, anneal, space.cooling(1.0))
        kicked, reheated = gains.get(True, 1.0), gains.get(False, 0.0)
        chance = kicked / (kicked + reheated) if kicked + reheated else 0.5
        kicks = self._random.random() < np.clip(chance, _LEAST_CHANCE, 1 - _LEAST_CHANCE)
        if kicks and not space.estimator:
            hot, cold = (share * space.scale.typical for share in _KICK_TEMPERATURES)
            return Course(space, kick, Cooling(hot, cold))
        return Course(space, anneal, space.cooling(np.exp(self._random.uniform(*np.log(_REHEATS)))))

    def _generation(self, limit: Limit, length: float, course: Course) -> None:
        began, elder = limit.used, self.best
        recombines = _RECOMBINATION_SHARE * length > 2 * self._judging(limit)
        end = began + (_COOLING_SHARE if recombines else 1) * length
        parents = self._follow(course, limit, end, "search") + [elder] * (self._generations > 0)
        has_time = limit.used < began + length and not self._runtime.stop.is_set()
        if recombines and len(parents) > 1 and has_time:
            space = space_between(self._space, self._first.survey.activities, parents)
            between = Course(space, anneal, space.cooling(_REHEATS[0]))
            self._follow(between, limit, end + _RECOMBINATION_SHARE * length, "recombination")
            self.descend(limit, began + length)
        if self._generations and course.cooling != self._space.cooling(1.0):
            kicked, gain = course.step is kick, max(elder.value - self.best.value, 0) / length
            self._gains[kicked] = (self._gains.get(kicked, gain) + gain) / 2
        self._generations += 1

    def _follow(self, course: Course, limit: Limit, end: float, method: str) -> list[Found]:
        """Start every chain from the best timetable. Returns the best that each then finds."""
        judging = self._judging(limit)
        if limit.used + judging >= end:
            return []
        chains = [resume(course.space, self.best, self._random)] * self._chains
        bests: dict[int, Found] = {}
        for arrivals in cool(course, chains, limit, end, self._runtime, self._random, judging):
            for number, arrival in enumerate(arrivals):
                bests[number] = min(bests.get(number, arrival.best), arrival.best, key=rank)
            present = min((arrival.chain.present for arrival in arrivals), key=rank)
            self._note(method, present, min(bests.values(), key=rank))
            self._runtime.progress(min(limit.used / limit.total, 1.0), "Searching")
        return list(bests.values())

    def _note(self, method: str, present: Found, best: Found) -> None:
        self.best = min(self.best, best, key=rank)
        self._listener(method, present, self.best)
