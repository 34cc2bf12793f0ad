"""Which train a train set works next."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from pipelines.formats.importing.runs import Run


class Turn(NamedTuple):
    turns_into: str
    min_turn_s: int


def dated_turns(runs: list[Run]) -> Iterator[tuple[Run, Run]]:
    """Trains that the source links, or that follow in a block, from where the first one ends."""
    blocks, starting = defaultdict(list), defaultdict(list)
    for run in sorted(runs, key=lambda run: run.start_s):
        for block_id in dict.fromkeys(filter(None, (run.block_id, run.last_block_id))):
            blocks[block_id].append(run)
        starting[run.trip_ids[:1]].append(run)
    linked = sorted(
        (
            (run, following)
            for run in runs
            for trip_id in sorted(run.turns_into)
            for following in starting[trip_id,]
            # A trip that repeats is linked to the first repetition that it has time for.
            if len(starting[trip_id,]) == 1 or following.start_s - run.end_s >= run.min_turn_s
        ),
        key=lambda pair: pair[1].start_s - pair[0].end_s,
    )
    turning, worked = set(), set()
    for one, following in chain(linked, *map(pairwise, blocks.values())):
        meet = one.stations[-1] == following.stations[0] and one.end_s <= following.start_s
        if meet and one.key not in turning and following.key not in worked:
            turning.add(one.key)
            worked.add(following.key)
            yield one, following


def published_turns(runs: list[Run], day: list[Run], period_s: int) -> dict[str, Turn]:
    """The turns of the day's blocks, carried over to the trains of one period."""
    free = {run.slot(period_s): run for run in runs}
    wanted, turns = {run.key: run for run in runs}, {}
    for one, following in dated_turns(day):
        turn_s = following.start_s - one.end_s
        if one.key not in wanted or turn_s >= period_s:
            continue
        if repetition := free.pop(following.slot(period_s), None):
            turns[wanted[one.key].train_id] = Turn(repetition.train_id, min(turn_s, one.min_turn_s))
    return turns


def matched_turns(runs: list[Run], period_s: int, known: dict[str, Turn]) -> dict[str, Turn]:
    """Turns for the other trains: within a line, then between trains with the same two ends."""
    turns = dict(known)
    kinships: list[Callable[[Run], Hashable]] = [
        lambda run: run.line_id,
        lambda run: (run.category, frozenset((run.stations[0], run.stations[-1]))),
        # Some feeds give each direction a route, and so a line and category, of its own.
        lambda run: (run.freight, frozenset((run.stations[0], run.stations[-1]))),
    ]
    # A train that runs through a city's centre turns on the line that it ends on.
    ending_on = (lambda run: run.last_line_id or run.line_id), kinships[0]
    for ends, starts in [ending_on, *((kin, kin) for kin in kinships)]:
        worked = {turn.turns_into for turn in turns.values()}
        arriving, leaving = defaultdict(list), defaultdict(list)
        for run in runs:
            if run.train_id not in turns:
                arriving[run.stations[-1], ends(run)].append(run)
            if run.train_id not in worked:
                leaving[run.stations[0], starts(run)].append(run)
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
