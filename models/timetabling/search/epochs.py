"""Run several chains through one cooling, side by side.

The cooling is cut into epochs. Within one the chains share nothing, so they may run on other
threads or machines. Between two, the search reports its progress and may be stopped.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from models.solving.annealing import Cooling, Limit
from models.solving.compiling import working_clock
from models.solving.runtime import Runtime
from models.timetabling.search.chain import Candidate, Chain, new_chain, rank
from models.timetabling.search.contraction import Contraction

Step = Callable[[Contraction, Chain, float, np.random.Generator], tuple[Chain, int]]


class Schedule(NamedTuple):
    """The problem that chains work on, their kind of step, and their temperatures."""

    problem: Contraction
    step: Step
    cooling: Cooling


class Epoch(NamedTuple):
    """One chain's part of a schedule. It lasts `seconds` or, if that is None, `rounds`."""

    schedule: Schedule
    chain: Chain
    begin: float  # the progress of the cooling, from 0 to 1
    end: float
    seconds: float | None
    rounds: int
    seed: int


class EpochResult(NamedTuple):
    chain: Chain
    best: Candidate
    rounds: int


def cool(
    schedule: Schedule,
    chains: list[Chain],
    limit: Limit,
    end: float,
    runtime: Runtime,
    random: np.random.Generator,
    evaluation: float,
) -> Iterator[list[EpochResult]]:
    """Yield the chains after each epoch, until `limit.used` reaches `end`.

    Where rounds only estimate, each epoch ends with a true evaluation, which takes `evaluation`
    of the limit. Asked to stop, the chains end with one epoch at the lowest temperature.
    """
    parameters, timed = schedule.problem.parameters, limit.rounds is None
    end -= evaluation
    left = length = end - limit.used
    stopping, round_cost = False, 0.0
    while left > round_cost / 2 and not stopping:
        stopping = runtime.stop.is_set()
        stride = min(left, parameters.epoch_seconds if timed else parameters.epoch_rounds)
        if evaluation and not stopping:  # equal epochs, each long enough to be worth evaluating
            count = (left + evaluation) // ((1 + parameters.moves_per_evaluation) * evaluation)
            stride = (left + evaluation) / max(count, 1) - evaluation
        progress = (1.0, 1.0) if stopping else (1 - left / length, 1 - (left - stride) / length)
        epochs = [
            Epoch(schedule, chain, *progress, stride if timed else None, math.ceil(stride), seed)
            for chain, seed in zip(chains, random.integers(2**62, size=len(chains)), strict=True)
        ]
        results = runtime.executor.map(run_epoch, epochs, compiled=True)
        chains, rounds = [result.chain for result in results], results[0].rounds
        limit.rounds_done += rounds
        spent, left = left - (end - limit.used), end - limit.used
        round_cost = max(spent - evaluation, 0) / rounds
        yield results


def run_epoch(epoch: Epoch) -> EpochResult:
    """Take steps until another would overrun the epoch by more than half its own length."""
    (problem, step, cooling), chain = epoch.schedule, epoch.chain
    random, began = np.random.default_rng(epoch.seed), working_clock()
    rounds, done = 0, 0.0
    best: list[Candidate] = []
    while done + done / max(rounds, 1) / 2 < 1:
        temperature = cooling.temperature(epoch.begin + done * (epoch.end - epoch.begin))
        chain, taken = step(problem, chain, temperature, random)
        best, rounds = [min([*best, chain.current], key=rank)], rounds + taken
        elapsed = working_clock() - began
        done = rounds / epoch.rounds if epoch.seconds is None else elapsed / epoch.seconds
    if problem.estimates:
        exact = new_chain(problem, best[0].times, best[0].memory, random)
        return EpochResult(exact._replace(penalties=chain.penalties), exact.current, rounds)
    return EpochResult(chain, best[0], rounds)
