"""Improve the incumbent one run at a time, with the true value deciding each change.

Method: path relinking (Glover 1997). A guide is another timetable. Each run whose times differ
takes the guide's on trial, together with the runs that must follow to keep the rules. Guides come
from rounds of moves with the caps on the costs loosened or tightened, or from the caller.

It is needed because surrogate costs hold only near the present times. They cannot tell what
passengers do once a train has jumped, so a search that trusts them moves trains to and fro.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol, cast

import networkx as nx
import numpy as np

from models.arrays import Bools, Floats, Ints, kernel
from models.solving.annealing import Limit
from models.solving.compiling import working_clock
from models.solving.runtime import Runtime
from models.timetabling.search.capacity import overfull_stations
from models.timetabling.search.chain import (
    Candidate,
    Chain,
    anneal,
    moved_by_sweeps,
    new_chain,
    rank,
)
from models.timetabling.search.contraction import Contraction
from models.timetabling.search.incidence import cost_at, costs_at
from models.timetabling.search.problem import slack_of


@dataclass(frozen=True)
class RelinkingParameters:
    # A bold guide has the caps on its costs tightened or loosened by a factor in this range,
    caution: tuple[float, float] = (0.3, 1.5)
    temperature: tuple[float, float] = (0.003, 0.2)  # and is drawn at one of these, in mean spreads
    bold_sweeps: int = 3
    jump_share: float = 1 / 30  # of the period: a run that moves so far jumps
    # That a guide's smaller moves get no trials: while descent still gains, and once it is stuck
    jumps_chance: tuple[float, float] = (1.0, 0.5)
    largest_group: int = 6  # of runs in one trial
    trials_per_guide: int = 20
    # After each epoch, rounds of cautious descent adapt the other runs to the changes.
    settling_caution: float = 4.0
    settling_rounds: int = 3
    epoch_seconds: float = 1.2  # of trials, after which the chains join what they have found
    epoch_trials: int = 30  # the same where the limit is in rounds, each trial counting as one
    patience: int = 8  # so many epochs in a row without a gain end it


class Guide(NamedTuple):
    """A run takes these times on trial if its surrogate costs would rise by less than `margin`."""

    times: Ints
    margin: float


class ValuingModel(Protocol):
    def value(self, times: Ints) -> float:
        """That of `evaluate`, without the work for the surrogate costs."""
        ...


class Trial(NamedTuple):
    promised: float  # the change in the surrogate costs
    events: Bools  # those that take the guide's times
    name: tuple[int, ...]  # equal for trials that shift the same runs alike


class Share(NamedTuple):
    """One chain's work in an epoch."""

    runs: Bools  # those that it tries
    guide: Guide | None
    seconds: float | None
    trials: int
    seed: int

    def is_done(self, seconds: float, trials: int) -> bool:
        return trials >= self.trials if self.seconds is None else seconds > self.seconds


class Relinking:
    """`best` is the incumbent, which only ever improves."""

    def __init__(
        self,
        problem: Contraction,
        start: Candidate,
        random: np.random.Generator,
        parameters: RelinkingParameters = RelinkingParameters(),
    ) -> None:
        self._problem, self._random, self._parameters = problem, random, parameters
        structure = problem.structure
        self._run = structure.node_run[structure.event_node]
        self._runs = int(self._run.max()) + 1
        self._chain = new_chain(problem, start.times, start.memory, random)
        self._tried: set[tuple[int, ...]] = set()
        self._jumps_chance = parameters.jumps_chance[0]

    @property
    def best(self) -> Candidate:
        return self._chain.current

    def epochs(
        self, limit: Limit, until: float, chains: int, runtime: Runtime, guide: Guide | None = None
    ) -> Iterator[Candidate]:
        """Yield the incumbent after each epoch, until `limit.used` reaches `until`."""
        parameters, in_vain = self._parameters, 0
        while (left := until - limit.used) > 0 and not runtime.stop.is_set():
            seconds = None if limit.rounds else min(left, parameters.epoch_seconds)
            trials = int(min(left + 1, parameters.epoch_trials))
            owner, before = self._random.integers(chains, size=self._runs), self.best
            seeds = self._random.integers(2**62, size=chains).tolist()
            shares = [
                Share(owner == number, guide, seconds, trials, seed)
                for number, seed in enumerate(seeds)
            ]
            results = runtime.executor.map(self._work, shares, compiled=True)
            limit.rounds_done += trials
            self._tried.update(*(tried for _, tried in results))
            self._join([chain for chain, _ in results])
            if guide is None and limit.used < until:
                settled = runtime.executor.map(self._settle, seeds, compiled=True)
                unsettled, self._chain = self._chain, min(settled, key=_rank)
                is_stuck = self.best.value >= unsettled.current.value
                self._jumps_chance = parameters.jumps_chance[is_stuck]
            yield self.best
            in_vain = 0 if rank(self.best) < rank(before) else in_vain + 1
            if in_vain >= parameters.patience or (guide and not any(new for _, new in results)):
                return

    def _work(self, share: Share) -> tuple[Chain, set[tuple[int, ...]]]:
        """Returns where the chain ends, and the names of its trials."""
        parameters, random = self._parameters, np.random.default_rng(share.seed)
        chain, began = self._chain, working_clock()
        tried: set[tuple[int, ...]] = set()
        for _ in range(1 if share.guide else parameters.patience):
            guide = share.guide or self._bold_guide(chain, random)
            jumps_only = share.guide is None and random.random() < self._jumps_chance
            trials = self._trials(chain, guide, share.runs, jumps_only)
            if share.guide is None:  # the most promising are no better, as they are the most wrong
                order = random.permutation(len(trials))[: parameters.trials_per_guide]
                trials = [trials[place] for place in order if trials[place].name not in tried]
            for trial in trials:
                times = np.where(trial.events, guide.times, chain.current.times)
                chain = self._if_better(chain, times, random) or chain
                tried.add(trial.name)
                if share.is_done(working_clock() - began, len(tried)):
                    return chain, tried
        return chain, tried

    def _if_better(self, chain: Chain, times: Ints, random: np.random.Generator) -> Chain | None:
        """The cheap tests come first."""
        problem, activities = self._problem, chain.surrogate.activities
        structure, spending = problem.structure, activities[activities["spends"] != 0]
        before, after = (
            slack_of(spending, some, structure.period).sum()
            for some in (chain.current.times, times)
        )
        if after - before > chain.surrogate.budget_left:
            return None
        if overfull_stations(structure, structure.node_times(times)).any():
            return None
        if cast(ValuingModel, problem.model).value(times) >= chain.current.value:
            return None
        trial = new_chain(problem, times, self.best.memory, random)
        return trial if rank(trial.current) < rank(chain.current) else None

    def _join(self, results: list[Chain]) -> None:
        """The best chain takes over the others' changes, where that is better still."""
        start = self._chain.current
        self._chain, *others = sorted(results, key=_rank)
        for other in others:
            changed = np.isin(self._run, self._run[other.current.times != start.times])
            if changed.any():
                times = np.where(changed, other.current.times, self.best.times)
                joined = new_chain(self._problem, times, start.memory, self._random)
                self._chain = min(self._chain, joined, key=_rank)

    def _settle(self, seed: int) -> Chain:
        """The best chain of the rounds, or else the present one with their memory."""
        problem, parameters, random = self._problem, self._parameters, np.random.default_rng(seed)
        best = chain = self._chain
        for _ in range(parameters.settling_rounds):
            cautious = _with_caution(chain, parameters.settling_caution, problem.structure.period)
            chain, _ = anneal(problem, cautious, problem.descent_temperature, random)
            best = min(best, chain, key=_rank)
        if best is self._chain:  # prices that follow the rounds must not stand still
            return new_chain(problem, best.current.times, chain.current.memory, random)
        return best

    def _bold_guide(self, chain: Chain, random: np.random.Generator) -> Guide:
        problem, parameters = self._problem, self._parameters
        ranges = np.log([parameters.caution, parameters.temperature])
        caution, heat = np.exp(random.uniform(*ranges.T)).tolist()
        bold = _with_caution(chain, caution, problem.structure.period)
        temperature, sweeps = heat * problem.mean_spread, parameters.bold_sweeps
        return Guide(moved_by_sweeps(problem, bold, temperature, sweeps, random), np.inf)

    def _trials(self, chain: Chain, guide: Guide, runs: Bools, jumps_only: bool) -> list[Trial]:
        """Those not tried before, the most promising first."""
        promised, needs = self._compared(chain, guide.times)
        period = self._problem.structure.period
        shift = (guide.times - chain.current.times) % period
        least = self._parameters.jump_share * period if jumps_only else 1
        tried = runs & (np.bincount(self._run, np.minimum(shift, period - shift) >= least) > 0)
        trials = {}
        for run in np.flatnonzero(tried).tolist():
            group = sorted({run, *nx.descendants(needs, run)})
            if len(group) <= self._parameters.largest_group:
                events = np.isin(self._run, group)
                middle = int(np.sort(shift[events])[events.sum() // 2])
                name = (*group, middle, 0 if jumps_only else int(shift[events].sum()))
                trials[name] = Trial(float(promised[group].sum()), events, name)
        fresh = [trial for name, trial in trials.items() if name not in self._tried]
        worthy = [trial for trial in fresh if trial.promised < guide.margin]
        return sorted(worthy, key=lambda trial: trial.promised)

    def _compared(self, chain: Chain, guide: Ints) -> tuple[Floats, nx.DiGraph]:
        """What each run promises if it alone takes the guide's times, and which it then needs."""
        activities, period = chain.surrogate.activities, self._problem.structure.period
        promised, needs = _compare(activities, self._run, chain.current.times, guide, period)
        graph = nx.empty_graph(self._runs, nx.DiGraph)
        graph.add_edges_from(np.argwhere(needs).tolist())
        return promised, graph


def _rank(chain: Chain) -> tuple[int, int, float]:
    return rank(chain.current)


def _with_caution(chain: Chain, caution: float, period: int) -> Chain:
    """The room between each activity's present cost and its cap, times `caution`."""
    activities = chain.surrogate.activities.copy()
    present = costs_at(activities, chain.current.times, period)
    activities["cap"] = present + caution * (activities["cap"] - present)
    return chain._replace(surrogate=chain.surrogate._replace(activities=activities))


@kernel
def _compare(
    activities: np.ndarray, run: Ints, times: Ints, guide: Ints, period: int
) -> tuple[Floats, Bools]:
    runs = run.max() + 1
    promised, needs = np.zeros(runs), np.zeros((runs, runs), np.bool_)
    for activity in activities:
        tail, head = activity.tail, activity.head
        if times[tail] == guide[tail] and times[head] == guide[head]:
            continue
        present = cost_at(activity, (times[head] - times[tail] - activity.lower) % period, period)
        for side in range(1 + (run[tail] != run[head])):
            moving, other = (run[tail], run[head]) if side else (run[head], run[tail])
            begin = guide[tail] if run[tail] == moving else times[tail]
            end = guide[head] if run[head] == moving else times[head]
            slack = (end - begin - activity.lower) % period
            if slack > activity.span and moving != other:
                needs[moving, other] = True
            elif slack <= activity.span:
                promised[moving] += cost_at(activity, slack, period) - present
    return promised, needs
