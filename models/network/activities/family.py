"""Activities as arrays, and what it means for a timetable to keep them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Ints


class Activities(NamedTuple):
    """Row i bounds a tension: lower_s[i] <= time[head[i]] - time[tail[i]] <= upper_s[i]."""

    tail: Ints  # an event, or `CLOCK`
    head: Ints
    lower_s: Ints
    upper_s: Ints

    @classmethod
    def between(
        cls, tail: Ints | int, head: Ints, lower_s: Ints | int, upper_s: Ints | int
    ) -> "Activities":
        """From columns. A single number in place of one is repeated in every row."""
        columns = np.broadcast_arrays(tail, head, lower_s, upper_s)
        return cls._make(column.astype(np.int64) for column in columns)

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[int, int, int, int]]) -> "Activities":
        return cls._make(np.array(list(rows), np.int64).reshape(-1, 4).T.copy())

    def take(self, rows: Bools | Ints) -> "Activities":
        return Activities._make(column[rows] for column in self)


@dataclass(frozen=True)
class Family:
    """All activities of one kind.

    An activity is kept if its bounds hold once some multiple of `modulus_s`, its lap, is added to
    the tension. The modulus is the period for all but whole minutes. Without one, the activity
    lies along a run, and the bounds hold for the time that really passes.

    A rule that binds more than two events has `partners`: row i of each must be kept in the same
    lap as row i of `activities`. That is how trains are kept from overtaking.

    Where `mirrored`, the bounds are on time[head] + time[tail].
    """

    activities: Activities
    modulus_s: int | None
    partners: tuple[Activities, ...] = ()
    mirrored: bool = False

    def __len__(self) -> int:
        return len(self.activities.head)

    @property
    def parts(self) -> tuple[Activities, ...]:
        return self.activities, *self.partners

    def take(self, rows: Bools | Ints) -> "Family":
        partners = tuple(partner.take(rows) for partner in self.partners)
        return replace(self, activities=self.activities.take(rows), partners=partners)

    def tensions(self, times: Ints) -> list[Ints]:
        """The tensions of each part, in the least lap that lifts the first to its lower bound."""
        clocked, sign = np.append(times, 0), 1 if self.mirrored else -1
        plain = [clocked[part.head] + sign * clocked[part.tail] for part in self.parts]
        if self.modulus_s is None:
            return plain
        laps = (plain[0] - self.activities.lower_s) // self.modulus_s
        return [tension - laps * self.modulus_s for tension in plain]

    def is_kept(self, times: Ints) -> Bools:
        """By row, whether these event times keep it."""
        bounded = zip(self.parts, self.tensions(times), strict=True)
        return np.all(
            [(p.lower_s <= tension) & (tension <= p.upper_s) for p, tension in bounded], 0
        )


def periodic(rows: Iterable[tuple[int, int, int, int]], period_s: int) -> Family:
    """A family from rows of (tail, head, lower, upper). Rows that can never bind are dropped."""
    activities = Activities.from_rows(rows)
    return Family(activities, period_s).take(activities.upper_s - activities.lower_s < period_s - 1)
