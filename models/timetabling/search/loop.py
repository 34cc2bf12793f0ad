"""The reflow and retime loop: chains anneal side by side, and their results are recombined."""

import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from models.arrays import Ints
from models.solving.runtime import Runtime
from models.timetabling.search.chain import Chain, Found, Leg, Space, advance, new_chain
from models.timetabling.search.knob import KNOB
from models.timetabling.search.landscape import Landscape
from models.timetabling.search.limit import Limit
from models.timetabling.search.problem import new_activities, slack_of
from models.timetabling.search.schedule import Cooling, cooling_for, cost_scale, grid_steps
from models.timetabling.search.structure import build_structure, scattered_times

_LEG_SECONDS = 1.0  # between two looks at the clock, the progress and the wish to stop
_LEG_ROUNDS = 20
_FEWEST_LEGS = 5
# Beyond so many rounds, several coolings find more than one slow one.
_ROUNDS_PER_RUN, _MOST_ROUNDS = 15, 1500
_RECOMBINATION_SHARE = 0.1
_PATIENCE = 8  # coolings in a row without a better timetable

Listener = Callable[[str, Found, Found], None]
"""Told the method, its timetable and the best so far, at every step."""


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
        """Without a start, every cooling begins from scratch."""
        self._chains, self._runtime, self._listener = chains, runtime, listener
        self._random, self._from_scratch = np.random.default_rng(seed), start is None
        blueprint = landscape.blueprint
        structure, strict = build_structure(blueprint)
        steps = grid_steps(blueprint.period, blueprint.resolution)
        self._space = Space(landscape, structure, strict, steps, scale=1.0)
        self._first = new_chain(
            self._space, self._scatter() if start is None else start, None, self._random
        )
        scale = cost_scale(structure, self._first.survey.activities)
        self._space = Space(landscape, structure, strict, steps, scale)
        self.best: Found = self._first.best
        self.round_seconds = 0.0
        listener("start", self.best, self.best)

    def run(self, limit: Limit, until: float | None = None) -> Found:
        """Search until so much of the limit is used, or until more coolings stop helping."""
        until = limit.total if until is None else until
        round_cost = self._round_cost(limit)
        runs = len(self._space.structure.run_start)
        enough = min(_ROUNDS_PER_RUN * runs, KNOB("most", _MOST_ROUNDS)) * round_cost
        in_vain = 0
        while in_vain < _PATIENCE and (left := until - limit.used) >= round_cost:
            before, length = self.best.rank, left / max(left // enough, 1)
            self._generation(limit, length, length / round_cost)
            in_vain = (
                0
                if self.best.rank < before
                else in_vain + (self.best.faults == 0) or in_vain + 0.25
            )
            if self._runtime.stop.is_set():
                break
        return self.best

    def offer(self, method: str, times: Ints) -> Found:
        """Take a timetable found by other means, if it is better."""
        found = new_chain(self._space, times, self.best.memory, self._random).best
        self._note(method, found, found)
        return found

    def polish(self, limit: Limit, length: float) -> None:
        """Descend from the best timetable."""
        cold = cooling_for(self._space.scale, 0, from_scratch=False).cold
        chains = [new_chain(self._space, self.best.times, self.best.memory, self._random)] * self._chains
        self._cool(self._space, chains, Cooling(cold / 10, cold / 10), limit, length, "search")

    def _generation(self, limit: Limit, length: float, rounds: float) -> None:
        end, elite = limit.used + length, self.best
        if self._from_scratch:
            starts = [self._scatter() for _ in range(self._chains)]
            chains = [new_chain(self._space, times, None, self._random) for times in starts]
        else:
            chains = [new_chain(self._space, elite.times, elite.memory, self._random)] * self._chains
        cooling = cooling_for(self._space.scale, rounds, self._from_scratch)
        share = 1 - KNOB("rec", _RECOMBINATION_SHARE)
        chains = self._cool(
            self._space, chains, cooling, limit, share * (end - limit.used), "search"
        )
        parents = sorted([elite, *(chain.best for chain in chains)], key=lambda found: found.rank)
        if KNOB("v", 0):
            print("parents", [p.rank for p in parents])
        if end > limit.used and not self._runtime.stop.is_set() and share < 1:
            self._recombine(parents[0], parents[1], limit, 0.75 * (end - limit.used))
            if KNOB("v", 0):
                print("recombined", self.best.rank)
            self.polish(limit, end - limit.used)
            if KNOB("v", 0):
                print("polished", self.best.rank)

    def _recombine(self, better: Found, other: Found, limit: Limit, length: float) -> None:
        """Anneal the small problem that is left when all that two timetables agree on is tied."""
        began, landscape = limit.used, self._space.landscape
        blueprint, activities = landscape.blueprint, self._first.survey.activities
        weighty = activities[activities["weight"] > 0]
        slack = slack_of(weighty, better.times, blueprint.period)
        agreed = slack == slack_of(weighty, other.times, blueprint.period)
        ties = new_activities(weighty["tail"], weighty["head"], weighty["lower"] + slack, 0)
        structure, strict = build_structure(blueprint, ties[agreed])
        if KNOB("v", 0):
            print("nodes", len(structure.node_run), len(structure.run_start))
        space = Space(landscape, structure, strict, self._space.steps, self._space.scale)
        chains = [new_chain(space, better.times, better.memory, self._random)] * self._chains
        cooling = cooling_for(space.scale, 0, self._from_scratch)
        cooling = Cooling(cooling.hot * KNOB("rechot", 0.5), cooling.cold)
        self._cool(space, chains, cooling, limit, length - (limit.used - began), "recombination")

    def _cool(
        self,
        space: Space,
        chains: list[Chain],
        cooling: Cooling,
        limit: Limit,
        length: float,
        method: str,
    ) -> list[Chain]:
        began, timed = limit.used, limit.rounds is None
        longest = min(_LEG_SECONDS, length / _FEWEST_LEGS) if timed else _LEG_ROUNDS
        while (left := began + length - limit.used) > (
            longest / 4 if timed else 0.5
        ) and length > 0:
            stopping, stride = self._runtime.stop.is_set(), min(left, longest)
            begin, end = 1 - left / length, 1 - (left - stride) / length
            if stopping:
                begin = end = 1.0
            seeds = self._random.integers(2**62, size=len(chains)).tolist()
            legs = [
                Leg(chain, cooling, begin, end, stride if timed else None, math.ceil(stride), seed)
                for chain, seed in zip(chains, seeds, strict=True)
            ]
            results = self._runtime.executor.map(partial(advance, space), legs, compiled=True)
            chains = [chain for chain, _ in results]
            limit.rounds_done += results[0][1]
            leader = min(chains, key=lambda chain: chain.present.rank)
            self._note(method, leader.present, min((c.best for c in chains), key=lambda f: f.rank))
            self._runtime.progress(min(limit.used / limit.total, 1.0), method)
            if KNOB("select", 0):
                leader = min(chains, key=lambda chain: chain.present.value)
                chains = [leader] * len(chains)
            if stopping:
                break
        return chains

    def _note(self, method: str, present: Found, best: Found) -> None:
        if best.rank < self.best.rank:
            self.best = best
        self._listener(method, present, self.best)

    def _scatter(self) -> Ints:
        space = self._space
        return scattered_times(
            space.landscape.blueprint, space.structure, space.strict, self._random
        )

    def _round_cost(self, limit: Limit) -> float:
        """One round, in the limit's unit. The first also compiles, so the second is timed."""
        if limit.rounds is not None:
            return 1.0
        leg = Leg(self._first, Cooling(1.0, 1.0), 0, 1, None, 1, 0)
        advance(self._space, leg)
        began = time.perf_counter()
        advance(self._space, leg)
        self.round_seconds = time.perf_counter() - began
        return self.round_seconds
