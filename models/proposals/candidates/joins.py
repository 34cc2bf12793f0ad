"""Changes that link runs anew: two trains run through, or two swap their ends.

Both need trains with the same rolling stock, as far as it is known. No new run reverses or comes
to a station twice.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from models.proposals.candidates.draft import Draft, Variants, rounded_up
from models.proposals.reports.names import station_name, trains_named
from models.proposals.runs import Calls, linked, shifted, stretch
from models.proposals.today import Today

_MEETING_S = 600  # trains that leave a station within this time meet there


class _Timing(NamedTuple):
    """How two parts are brought together: which gives way, and whether to the least dwell."""

    tail_moves: bool
    is_tight: bool


_TIMINGS = [_Timing(moves, tight) for tight in (False, True) for moves in (True, False)]


def through_runs(today: Today) -> Iterator[Variants]:
    """A train that ends goes on as one that starts there; in one direction, or in both."""
    starting = defaultdict(list)
    for train in sorted(today.reroutable):
        starting[today.runs[train].stations[0]].append(train)
    for first in (train for train in today.leaders if train in today.reroutable):
        for second in starting[today.runs[first].stations[-1]]:
            if not _can_run_through(today, first, second):
                continue
            yield _through(today, [(first, second)])
            back = today.turns_from.get(second), today.runs[first].turns_into
            if back[0] and back[1] and _can_run_through(today, back[0], back[1]):
                series = {min(today.series[train]) for train in (first, second, *back) if train}
                if len(series) == 4 and first < min(today.series[back[0]]):
                    yield _through(today, [(first, second), (back[0], back[1])])


def swapped_ends(today: Today) -> Iterator[Variants]:
    """Two trains that stop at one station at about one time each go on as the other."""
    stopping = defaultdict(list)
    for train in sorted(today.reroutable):
        calls = today.runs[train].calls
        for place in (np.flatnonzero(calls["stops"][1:-1]) + 1).tolist():
            stopping[calls["station"][place]].append((train, place, calls["departure"][place]))
    for stops in stopping.values():
        for (one, here, leaves), (other, there, follows) in combinations(stops, 2):
            meet = abs(today.nearest(follows - leaves)) <= _MEETING_S
            if meet and one in today.leaders and _can_swap(today, one, here, other, there):
                yield _swap(today, one, here, other, there)


def _match(today: Today, one: str, other: str) -> bool:
    return (
        {one, other} <= today.reroutable
        and one not in today.series[other]
        and len(today.series[one]) == len(today.series[other])
        and today.stock[one] == today.stock[other]
    )


def _can_run_through(today: Today, first: str, second: str) -> bool:
    head, tail = today.runs[first], today.runs[second]
    return (
        _match(today, first, second)
        and head.stations[-1] == tail.stations[0]
        and bool(head.calls["stops"][-1] and tail.calls["stops"][0])
        and set(head.stations).isdisjoint(tail.stations[1:])
    )


def _can_swap(today: Today, one: str, here: int, other: str, there: int) -> bool:
    """Along a shared stretch only its last common stop is tried, as the others give the same."""
    own, its = today.runs[one].calls, today.runs[other].calls
    for ahead, beside in zip(own[here + 1 :], its[there + 1 :], strict=False):
        if ahead["station"] != beside["station"] or ahead["stops"] != beside["stops"]:
            break
        if ahead["stops"]:
            return False
    ours, theirs = today.runs[one].stations, today.runs[other].stations
    return (
        _match(today, one, other)
        and set(ours[: here + 1]).isdisjoint(theirs[there + 1 :])
        and set(theirs[: there + 1]).isdisjoint(ours[here + 1 :])
    )


def _through(today: Today, pairs: list[tuple[str, str]]) -> Variants:
    (first, second), *back = pairs
    joint, end = (today.runs[second].stations[place] for place in (0, -1))
    action = (
        f"run {trains_named(today, first)} through {station_name(today, joint)} to "
        f"{station_name(today, end)} in place of {trains_named(today, second)}"
    )
    for one, other in back:
        action += f", and {trains_named(today, one)} back in place of {trains_named(today, other)}"
    for timings in product(_TIMINGS, repeat=len(pairs)):
        draft = Draft(today)
        if all(
            _run_through(draft, one, other, timing)
            for (head, tail), timing in zip(pairs, timings, strict=True)
            for one, other in zip(today.series[head], today.series[tail], strict=True)
        ):
            yield draft.candidate("run_through", tuple(pairs), action)


def _run_through(draft: Draft, first: str, second: str, timing: _Timing) -> bool:
    """The set that would have worked the second train works the first one's next instead."""
    head, tail = draft[first], draft[second]
    least = int(draft.today.usual_dwell_s[tail.stations[0]])
    if (calls := _fitted(draft.today, head.calls, tail.calls, least, timing)) is None:
        return False
    if head.turns_into != second:
        draft.hand_over_turn(second, head.turns_into)
    tail = draft[second]
    draft.put(second, None)
    draft.put(
        first, replace(head, calls=calls, turns_into=tail.turns_into, min_turn_s=tail.min_turn_s)
    )
    return True


def _swap(today: Today, one: str, here: int, other: str, there: int) -> Variants:
    own, its = today.runs[one], today.runs[other]
    action = (
        f"at {station_name(today, own.stations[here])}, let {trains_named(today, one)} go on as "
        f"{other} to {station_name(today, its.stations[-1])}, and {trains_named(today, other)} "
        f"as {one} to {station_name(today, own.stations[-1])}"
    )
    least = int(max(own.calls["min_dwell_s"][here], its.calls["min_dwell_s"][there]))
    mixed = [(_TIMINGS[2], _TIMINGS[3]), (_TIMINGS[3], _TIMINGS[2])]
    for timings in [(timing, timing) for timing in _TIMINGS[::-1]] + mixed:
        draft, fits = Draft(today), True
        for first, second in zip(today.series[one], today.series[other], strict=True):
            parts = (first, here), (second, there)
            for (head, cut), (tail, start), timing in zip(parts, parts[::-1], timings, strict=True):
                before, after = today.runs[head], today.runs[tail]
                rest = stretch(after.calls, start, len(after.calls) - 1)
                calls = _fitted(today, stretch(before.calls, 0, cut), rest, least, timing)
                if calls is None:
                    fits = False
                else:
                    draft.put(head, replace(after, calls=calls, like=head, stock=head))
        if fits:
            yield draft.candidate("swap_ends", (one, here, other, there), action)


def _fitted(today: Today, head: Calls, tail: Calls, least_s: int, timing: _Timing) -> Calls | None:
    """The two parts as one run; None if one would have to move too far."""
    plain = int(tail["departure"][0] - head["arrival"][-1])
    gap, step = int(today.nearest(np.array(plain))), today.step_s
    later = rounded_up(least_s - gap, step)
    if later < 0 and not timing.is_tight:
        later = min(later + today.max_added_dwell_s // step * step, 0)
    if abs(later) > today.max_retime_s:
        return None
    calls = linked(head, shifted(tail, gap - plain + later), least_s)
    return calls if timing.tail_moves else shifted(calls, -later)
