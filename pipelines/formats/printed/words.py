"""Minutes and shifts as a timetable prints them."""

import re
from collections.abc import Iterable
from itertools import pairwise

MIXED_CHANGES = "\N{PLUS-MINUS SIGN}"
"""Marks trains that are told as one, and moved differently."""

_MINUTE_MARK, _MINUS = "\N{PRIME}", "\N{MINUS SIGN}"


def minute(time_s: int, period_s: int) -> str:
    """The place in the period: `07`, with seconds after a prime, and `1:07` in a longer period."""
    minutes, seconds = divmod(time_s % period_s, 60)
    text = f"{minutes // 60}:{minutes % 60:02}" if period_s > 3600 else f"{minutes:02}"
    return text + f"{_MINUTE_MARK}{seconds:02}" * bool(seconds)


def span(duration_s: float) -> str:
    """Minutes, with any seconds after a prime."""
    minutes, seconds = divmod(round(duration_s), 60)
    return str(minutes) + f"{_MINUTE_MARK}{seconds:02}" * bool(seconds)


def gaps(times_s: Iterable[int], period_s: int) -> list[int]:
    """Between successive trains round the period, the shortest first."""
    times = sorted(time % period_s for time in times_s)
    return sorted(after - before for before, after in pairwise([*times, times[0] + period_s]))


def interval(gaps_s: list[int]) -> str:
    """`15`; if uneven, from the shortest to the longest, or the mean where these have seconds."""
    shortest, longest = gaps_s[0], gaps_s[-1]
    if shortest == longest:
        return span(shortest)
    if shortest % 60 or longest % 60:
        return f"≈{span(sum(gaps_s) / len(gaps_s))}"
    return f"{span(shortest)}\N{EN DASH}{span(longest)}"


def shift(shift_s: int) -> str:
    """Such as `+2`; nothing for no shift."""
    return ("+" if shift_s > 0 else _MINUS) + span(abs(shift_s)) if shift_s else ""


def shortened(text: str, letters: int) -> str:
    return text if len(text) <= letters else f"{text[: letters - 1].rstrip()}…"


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts S2 before S10."""
    parts = re.findall(r"([0-9]{1,9})|([^0-9]+)", name.casefold())
    return [(int(digits or -1), letters) for digits, letters in parts]


def printable(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", text)
