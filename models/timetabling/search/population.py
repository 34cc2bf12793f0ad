"""The outer loop for fixed weights, as in PESP: a shrinking population with exact recombination.

Method: annealings from random starts make the first population. Each member in turn is then
reheated briefly and fused with the result (`fusion.py`), which keeps whatever the reheat improved
and drops what it spoilt. It is fused with another member too. After each pass the worst members
and near copies leave, so that the time goes to ever fewer valleys, as in successive halving.

It assumes that the model's activities are its true costs, with no station tracks and no budget.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from models.arrays import Ints
from models.solving.annealing import Cooling, Limit
from models.solving.runtime import Runtime
from models.timetabling.search.chain import Candidate, anneal, new_chain, rank
from models.timetabling.search.contraction import Contraction
from models.timetabling.search.fusion import fuse
from models.timetabling.search.model import Model
from models.timetabling.search.parameters import FIXED_WEIGHTS, PopulationParameters
from models.timetabling.search.problem import slack_of
from models.timetabling.search.structure import build_structure, random_times


class _Annealing(NamedTuple):
    start: Candidate
    cooling: Cooling
    rounds: int
    seed: int


class PopulationSearch:
    """Searches one model from scratch, with `chains` annealings side by side."""

    def __init__(
        self,
        model: Model,
        limit: Limit,
        *,
        seed: int,
        chains: int,
        runtime: Runtime,
        parameters: PopulationParameters | None = None,
    ) -> None:
        self._limit, self._chains, self._runtime = limit, chains, runtime
        self._parameters = parameters or PopulationParameters()
        self._random = np.random.default_rng(seed)
        structure, strict = build_structure(model.instance)
        problem = Contraction(model, FIXED_WEIGHTS, structure, strict)
        self._problem = problem.scaled_to(model.instance.rules)
        self._runs = len(structure.run_start)
        self._round_cost = 1.0  # of the limit: a guess, until the first rounds have been timed

    def run(self) -> Candidate:
        """The best timetable when the limit is used, or when no member has gained for long."""
        parameters, limit = self._parameters, self._limit
        population: list[Candidate] = []
        founding_until = limit.used + parameters.founding_share * limit.left
        lengths = parameters.least_founding_rounds, parameters.most_founding_rounds
        rounds = int(np.clip(parameters.founding_rounds_per_run * self._runs, *lengths))
        while not population or (
            limit.used < founding_until
            and len(population) < parameters.founders_per_run * self._runs
            and self._goes_on()
        ):
            starts = [self._random_start() for _ in range(self._chains)]
            population += self._anneal(starts, [1.0] * self._chains, rounds)
        began, first_size, in_vain = limit.used, parameters.surviving_share * len(population), 0
        while self._goes_on() and in_vain < parameters.patience_per_run * self._runs:
            progress = (limit.used - began) / (limit.total - began)
            population = self._survivors(population, round(first_size ** (1 - progress)))
            before = [*map(rank, population)]
            for first in range(0, len(population), self._chains):
                if self._goes_on():
                    self._improve(population, (first + np.arange(self._chains)) % len(population))
            in_vain = in_vain + len(population) if before == [*map(rank, population)] else 0
        return min(population, key=rank)

    def _improve(self, population: list[Candidate], members: Ints) -> None:
        """Reheat these members. Then two random ones are fused, and that replaces the better."""
        parameters, problem = self._parameters, self._problem
        least, most = np.log([parameters.least_reheat, parameters.most_reheat])
        heats = np.exp(self._random.uniform(least, most, len(members))).tolist()
        starts = [population[member] for member in members]
        results = self._anneal(starts, heats, parameters.reheating_rounds)
        for member, start, result in zip(members, starts, results, strict=True):
            is_unchanged = population[member] is start  # with few members, chains share one
            population[member] = (
                result if is_unchanged else _fused(problem, population[member], result)
            )
        if len(population) > 1:
            pair = self._random.choice(len(population), 2, replace=False)
            better = min(pair, key=lambda member: rank(population[member]))
            population[better] = _fused(problem, *(population[member] for member in pair))

    def _survivors(self, population: list[Candidate], size: int) -> list[Candidate]:
        """The best members, none of them near a better one.

        The distance of two is the weighted mean of 1 - cos(the difference of their tensions, as
        an angle), over the activities between runs.
        """
        structure, rules = self._problem.structure, self._problem.model.instance.rules
        run = structure.node_run[structure.event_node]
        between = rules[run[rules["tail"]] != run[rules["head"]]]
        weight = np.abs(between["weight"])
        survivors: list[Candidate] = []
        angles: list[np.ndarray] = []
        for member in sorted(population, key=rank):
            slack = slack_of(between, member.times, structure.period)
            angle = (2 * np.pi / structure.period * slack).astype(np.float32)
            least = self._parameters.least_distance * weight.sum()
            if all((weight * (1 - np.cos(angle - other))).sum() > least for other in angles):
                survivors.append(member)
                angles.append(angle)
            if len(survivors) >= size:
                break
        return survivors

    def _anneal(self, starts: list[Candidate], heats: list[float], rounds: int) -> list[Candidate]:
        """Anneal each start side by side, for so many rounds or as many as the limit has left."""
        limit, began = self._limit, self._limit.used
        rounds = max(min(rounds, int(limit.left / max(self._round_cost, 1e-9))), 1)
        seeds = self._random.integers(2**62, size=len(starts)).tolist()
        annealings = [
            _Annealing(start, self._problem.cooling(heat), rounds, seed)
            for start, heat, seed in zip(starts, heats, seeds, strict=True)
        ]
        work = partial(_anneal_and_fuse, self._problem)
        results = self._runtime.executor.map(work, annealings, compiled=True)
        limit.rounds_done += rounds
        self._round_cost = (limit.used - began) / rounds
        self._runtime.progress(limit.progress, "Searching")
        return results

    def _goes_on(self) -> bool:
        return self._limit.left >= self._round_cost and not self._runtime.stop.is_set()

    def _random_start(self) -> Candidate:
        problem, random = self._problem, self._random
        times = random_times(problem.model.instance, problem.structure, problem.strict, random)
        return new_chain(problem, times, None, random).current


def _anneal_and_fuse(problem: Contraction, annealing: _Annealing) -> Candidate:
    """Anneal from the start, and fuse the start with the best timetable visited."""
    start, cooling, rounds, seed = annealing
    random, visited = np.random.default_rng(seed), []
    chain = new_chain(problem, start.times, None, random)
    for done in range(1, rounds + 1):
        chain = anneal(problem, chain, cooling.temperature(done / rounds), random)[0]
        visited.append(chain.current)
    return _fused(problem, start, min(visited, key=rank))


def _fused(problem: Contraction, *parents: Candidate) -> Candidate:
    """The fusion of two timetables, or the better one if that is no worse."""
    better, worse = sorted(parents, key=rank)
    activities = problem.model.instance.rules.copy()
    activities["penalty"] = problem.parameters.fusion_penalty * problem.mean_spread
    times = fuse(activities, problem.structure.period, better.times, worse.times)
    return min(better, new_chain(problem, times, None, np.random.default_rng(0)).current, key=rank)
