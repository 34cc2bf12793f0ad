"""Take chains through a cooling side by side, stretch by stretch."""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from models.solving.runtime import Runtime
from models.timetabling.search.chain import Chain, Found, Space, new_chain, rank
from models.timetabling.search.limit import Limit
from models.timetabling.search.schedule import Cooling

# A stretch lies between two looks at the clock, the progress and the wish to stop.
_STRETCH_SECONDS, _STRETCH_ROUNDS = 1.0, 20
_WORK_PER_JUDGING = 2

Step = Callable[[Space, Chain, float, np.random.Generator], tuple[Chain, int]]


class Course(NamedTuple):
    """Where chains move, by which kind of step, and at which temperatures."""

    space: Space
    step: Step
    cooling: Cooling


class Stretch(NamedTuple):
    """Part of a course. It lasts so many seconds or, without them, so many rounds."""

    course: Course
    chain: Chain
    begin: float  # progress, from 0 to 1
    end: float
    seconds: float | None
    rounds: int
    seed: int


class Arrival(NamedTuple):
    chain: Chain
    best: Found
    rounds: int


def cool(
    course: Course,
    chains: list[Chain],
    limit: Limit,
    end: float,
    runtime: Runtime,
    random: np.random.Generator,
    judging: float,
) -> Iterator[list[Arrival]]:
    """Yield where the chains are after each stretch, until so much of the limit is used.

    Each stretch is followed by `judging` of the limit. Asked to stop, the chains end with one
    stretch at the lowest temperature.
    """
    end, timed = end - judging, limit.rounds is None
    left = length = end - limit.used
    stopping, round_cost = False, 0.0
    while left > round_cost / 2 and not stopping:
        stopping = runtime.stop.is_set()
        stride = min(left, _STRETCH_SECONDS if timed else _STRETCH_ROUNDS)
        if judging and not stopping:
            stride = _stride_between_judgings(left, judging)
        progress = (1.0, 1.0) if stopping else (1 - left / length, 1 - (left - stride) / length)
        stretches = [
            Stretch(course, chain, *progress, stride if timed else None, math.ceil(stride), seed)
            for chain, seed in zip(chains, random.integers(2**62, size=len(chains)), strict=True)
        ]
        arrivals = runtime.executor.map(advance, stretches, compiled=True)
        chains, rounds = [arrival.chain for arrival in arrivals], arrivals[0].rounds
        limit.rounds_done += rounds
        spent, left = left - (end - limit.used), end - limit.used
        round_cost = max(spent - judging, 0) / rounds
        yield arrivals


def _stride_between_judgings(left: float, judging: float) -> float:
    """Equal stretches, each long enough to be worth its judging. `left` leaves out the last one."""
    stretches = max((left + judging) // ((1 + _WORK_PER_JUDGING) * judging), 1)
    return (left + judging) / stretches - judging


def advance(stretch: Stretch) -> Arrival:
    """Take one chain through a stretch. It shares nothing, so it may run anywhere."""
    (space, step, cooling), chain = stretch.course, stretch.chain
    random, began = np.random.default_rng(stretch.seed), time.perf_counter()
    rounds, done = 0, 0.0
    best: list[Found] = []
    while done + done / max(rounds, 1) / 2 < 1:
        temperature = cooling.temperature(stretch.begin + done * (stretch.end - stretch.begin))
        chain, taken = step(space, chain, temperature, random)
        best, rounds = [min([*best, chain.present], key=rank)], rounds + taken
        elapsed = time.perf_counter() - began
        done = rounds / stretch.rounds if stretch.seconds is None else elapsed / stretch.seconds
    if space.estimator:
        judged = new_chain(space, best[0].times, best[0].memory, random)
        return Arrival(judged._replace(penalties=chain.penalties), judged.present, rounds)
    return Arrival(chain, best[0], rounds)
