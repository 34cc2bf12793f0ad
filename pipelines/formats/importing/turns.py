"""Which train a train set works next."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from pipelines.formats.importing.runs import Run


class Turn(NamedTuple):
    turns_into: str
    min_turn_s: int


def block_turns(runs: Iterable[Run]) -> Iterator[tuple[Run, Run]]:
    """Consecutive trains of one block, where the second starts at the end of the first."""
    blocks = defaultdict(list)
    for run in sorted(runs, key=lambda run: run.start_s):
        if run.block_id:
            blocks[run.block_id].append(run)
    for block in blocks.values():
        for one, following in pairwise(block):
            if one.stations[-1] == following.stations[0] and one.end_s <= following.start_s:
                yield one, following


def published_turns(runs: list[Run], day: list[Run], period_s: int) -> dict[str, Turn]:
    """The turns of the day's blocks, carried over to the trains of one period."""
    free = {run.slot(period_s): run for run in runs}
    wanted, turns = {(run.train_id, run.start_s) for run in runs}, {}
    for one, following in block_turns(day):
        turn_s = following.start_s - one.end_s
        if (one.train_id, one.start_s) not in wanted or turn_s >= period_s:
            continue
        if repetition := free.pop(following.slot(period_s), None):
            turns[one.train_id] = Turn(repetition.train_id, min(turn_s, one.min_turn_s))
    return turns


def matched_turns(runs: list[Run], period_s: int, known: dict[str, Turn]) -> dict[str, Turn]:
    """Turns for the other trains: within a line, then between trains with the same two ends."""
    turns = dict(known)
    kinships: list[Callable[[Run], Hashable]] = [
        lambda run: run.line_id,
        lambda run: (run.category, frozenset((run.stations[0], run.stations[-1]))),
    ]
    for kin in kinships:
        worked = {turn.turns_into for turn in turns.values()}
        arriving, leaving = defaultdict(list), defaultdict(list)
        for run in runs:
            if run.train_id not in turns:
                arriving[run.stations[-1], kin(run)].append(run)
            if run.train_id not in worked:
                leaving[run.stations[0], kin(run)].append(run)
        for place in arriving.keys() & leaving.keys():
            turns |= _shortest_turns(arriving[place], leaving[place], period_s)
    return {train_id: turn for train_id, turn in turns.items() if train_id not in known}


def _shortest_turns(arriving: list[Run], leaving: list[Run], period_s: int) -> dict[str, Turn]:
    """As many turns as the minimum allows, with the least time standing: the fewest train sets."""
    turn_s = np.array([[(b.start_s - a.end_s) % period_s for b in leaving] for a in arriving])
    possible = turn_s >= np.array([[run.min_turn_s] for run in arriving])
    pairs = linear_sum_assignment(np.where(possible, turn_s, period_s * len(arriving)))
    return {
        arriving[one].train_id: Turn(leaving[other].train_id, arriving[one].min_turn_s)
        for one, other in zip(*pairs, strict=True)
        if possible[one, other]
    }
