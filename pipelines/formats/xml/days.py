"""Sets of dates, held as bits, because a country's timetable has a hundred thousand of them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

EARLIEST, LATEST = date(1970, 1, 1), date(2099, 12, 31)
"""An open end, or one that a publisher puts in the year 9999, stops here."""


@dataclass(frozen=True, slots=True)
class Days:
    """Bit n stands for the n-th day after the ordinal `first`. Bit 0 is set unless none is."""

    first: int = 0
    bits: int = 0

    @staticmethod
    def between(start: date | None, end: date | None) -> "Days":
        """Both ends are included."""
        first, last = max(start or EARLIEST, EARLIEST), min(end or LATEST, LATEST)
        return _trimmed(first.toordinal(), (1 << max((last - first).days + 1, 0)) - 1)

    @staticmethod
    def marked(start: date, marks: str) -> "Days":
        """The days from `start` whose character is 1."""
        days = _trimmed(start.toordinal(), int(marks[::-1] or "0", 2))
        return days if start >= EARLIEST and days.last <= LATEST.toordinal() else days & ALWAYS

    @staticmethod
    def union(sets: Iterable["Days"]) -> "Days":
        found = Days()
        for days in sets:
            found |= days
        return found

    @property
    def last(self) -> int:
        return self.first + self.bits.bit_length() - 1

    def on_weekdays(self, weekdays: Iterable[int]) -> "Days":
        """Only these days of the week; Monday is 0."""
        week = sum({1 << (weekday - self.first + 1) % 7 for weekday in weekdays})
        weeks = ((1 << 7 * (self.bits.bit_length() // 7 + 1)) - 1) // 0b1111111
        return _trimmed(self.first, self.bits & week * weeks)

    def shifted(self, days: int) -> "Days":
        return _trimmed(self.first + days, self.bits)

    def __bool__(self) -> bool:
        return bool(self.bits)

    def __contains__(self, day: date) -> bool:
        place = day.toordinal() - self.first
        return place >= 0 and bool(self.bits >> place & 1)

    def __iter__(self) -> Iterator[date]:
        marks = reversed(f"{self.bits:b}")
        return (date.fromordinal(self.first + n) for n, mark in enumerate(marks) if mark == "1")

    def __or__(self, other: "Days") -> "Days":
        if not (self and other):
            return self or other
        first = min(self.first, other.first)
        return Days(first, self._from(first) | other._from(first))

    def __and__(self, other: "Days") -> "Days":
        first = max(self.first, other.first)
        return _trimmed(first, self._from(first) & other._from(first))

    def __sub__(self, other: "Days") -> "Days":
        return _trimmed(self.first, self.bits & ~other._from(self.first))

    def _from(self, first: int) -> int:
        ahead = self.first - first
        return self.bits << ahead if ahead >= 0 else self.bits >> -ahead


def _trimmed(first: int, bits: int) -> Days:
    if not bits:
        return Days()
    unset = (bits & -bits).bit_length() - 1
    return Days(first + unset, bits >> unset)


ALWAYS = Days.between(None, None)
