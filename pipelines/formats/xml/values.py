"""The simple types of XML Schema, from an element's text or from one of its attributes.

Each reader gives None for a missing element or an empty value, and refuses what it cannot read.
"""

import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache
from math import isfinite
from typing import Generic, TypeVar

from pipelines.formats.importing.runs import DAY_S
from pipelines.formats.xml.stream import BadValueError, Element, local_name

LONGEST_DAYS = 30
"""No train runs or waits longer, so a greater day offset or duration is a fault."""
_TIME = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?:Z|[+-]\d\d:?\d\d)?")
_DURATION = re.compile(
    r"P(?=.)(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?"
)
T = TypeVar("T")


def text(element: Element | None, attribute: str | None = None) -> str | None:
    """The trimmed text or attribute."""
    if element is None:
        return None
    found: str | None = element.get(attribute) if attribute else element.text
    return (found.strip() or None) if found else None


class _Reader(Generic[T]):
    def __init__(self, parse: Callable[[str], T], cure: str) -> None:
        self._parse, self._cure = lru_cache(maxsize=1 << 17)(parse), cure

    def __call__(self, element: Element | None, attribute: str | None = None) -> T | None:
        if element is None or (value := text(element, attribute)) is None:
            return None
        try:
            return self._parse(value)
        except (ValueError, KeyError, OverflowError):
            place = local_name(element.tag) + (f"/@{attribute}" if attribute else "")
            raise BadValueError(
                element, f"{place} {value[:40]!r} cannot be read.", self._cure
            ) from None


def _seconds(pattern: re.Pattern[str], units: tuple[int, ...], value: str) -> int:
    if not (match := pattern.fullmatch(value)):
        raise ValueError(value)
    parts = zip(match.groups(), units, strict=True)
    return _within(
        round(sum(float(part or 0) * unit for part, unit in parts)), LONGEST_DAYS * DAY_S
    )


def _within(value: int, most: int) -> int:
    if abs(value) > most:
        raise ValueError(value)
    return value


def _number(value: str) -> float:
    if not isfinite(float(value)):
        raise ValueError(value)
    return float(value)


def _bits(value: str) -> str:
    if (bits := "".join(value.split())).strip("01"):
        raise ValueError(value)
    return bits


time_of_day = _Reader(lambda value: _seconds(_TIME, (3600, 60, 1), value), "Write HH:MM:SS.")
"""Seconds on the local clock. A time zone after it is ignored."""
duration = _Reader(
    lambda value: _seconds(_DURATION, (DAY_S, 3600, 60, 1), value), "Write one such as PT2M30S."
)
day = _Reader(lambda value: date.fromisoformat(value[:10]), "Write a date as YYYY-MM-DD.")
day_offset = _Reader(
    lambda value: _within(int(value), LONGEST_DAYS), f"Write at most {LONGEST_DAYS} whole days."
)
whole = _Reader(lambda value: _within(int(value), 2**62), "Write a whole number.")
number = _Reader(_number, "Write a number with a decimal point.")
flag = _Reader(
    lambda value: {"true": True, "1": True, "false": False, "0": False}[value.lower()],
    "Write true or false.",
)
bits = _Reader(_bits, "Write a 1 or 0 for each day.")
numbers = _Reader(
    lambda value: tuple(map(_number, value.split())), "Write numbers with spaces between them."
)
