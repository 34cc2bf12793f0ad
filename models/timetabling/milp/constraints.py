"""The network's activities as constraints. T is the period, and k an integer lap.

No rule is stated here: one builder writes every family of `EventNetwork`, under its own name.
"""

from collections.abc import Iterator

import numpy as np

from models.network.activities.family import Family
from models.timetabling.milp.programme import Programme, Tension


def keep_family(programme: Programme, name: str, family: Family) -> None:
    """lower <= t[head] - t[tail] + kT <= upper, with one k for an activity and its partners.

    Sharing k between both ends of two rides is how Sels forbids overtaking on the open line.
    """
    times, reach = np.array(programme.ranges.now[:-1]), programme.ranges.reach
    may_break = np.zeros(len(family), bool)
    for part, now in zip(family.parts, family.tensions(times), strict=True):
        change = reach[part.tail] + reach[part.head]
        may_break |= (now - change < part.lower_s) | (now + change > part.upper_s)
    for row in tensions_of(programme, family.take(may_break)):
        for tension, lower, upper in row:
            programme.require(name, tension, lower, upper)


def tensions_of(programme: Programme, family: Family) -> Iterator[list[tuple[Tension, int, int]]]:
    """For each row with an event that may move: the tension and the bounds of each part."""
    is_free, modulus = np.array(programme.ranges.is_free), family.modulus_s
    moves = np.any([is_free[part.tail] | is_free[part.head] for part in family.parts], axis=0)
    parts = (np.column_stack(part).tolist() for part in family.take(moves).parts)
    for (tail, head, lower, upper), *partners in zip(*parts, strict=True):
        first = Tension(tail, head, mirrored=family.mirrored)
        if modulus:
            upper = min(upper, lower + modulus - 1)
            # Where it fits, the lap counts from zero, so that other families and costs share it.
            base = 0 if lower >= 0 and upper < modulus else lower
            first = programme.periodic(tail, head, base, modulus, family.mirrored)
        others = [(first._replace(tail=a, head=b), least, most) for a, b, least, most in partners]
        yield [(first, lower, upper), *others]


def stretch(programme: Programme) -> None:
    """A ride or dwell grows by at most `Freedom.stretch_s`. This limits the model, not the plan."""
    if programme.freedom.stretch_s is not None:
        longest = programme.ranges.longest.tolist()
        for event in programme.ticks:
            if longest[event]:
                programme.require("stretch", Tension(event - 1, event), 0, longest[event])


def train_sets(programme: Programme) -> None:
    """The sum of run + turn, over the trains that turn into another, <= the cap."""
    if np.isfinite(cap := programme.events.train_set_cap_s):
        total = sum(map(programme.expression, train_set_cycles(programme)))
        programme.limit("train_sets", "all", total, cap)


def train_set_cycles(programme: Programme) -> list[Tension]:
    """For each train that turns, the time from its start to the start of its set's next train."""
    ends = programme.events.rules["turn"].activities.tail.tolist()
    starts, next_starts = (column.tolist() for column in programme.events.train_set_cycles[:2])
    return [
        programme.periodic(end, next_start)._replace(tail=start)
        for start, end, next_start in zip(starts, ends, next_starts, strict=True)
    ]
