"""Which journeys' calls are handed on, so that memory does not grow with the export.

The shared importer builds every train of the day that it is given, at about a kilobyte a call.
So it gets the imported day only, with the night before and after it. Of a day that is larger than
any one railway's, it gets the trains that start nearest to the period.
"""

from collections.abc import Collection, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from pipelines.formats.importing.runs import DAY_S
from pipelines.formats.netex.journeys import NO_TIME, Journey
from pipelines.formats.xml.calendar import DaysCalendar

MOST_CALLS = 800_000
_MARGIN_S = 3 * 3600
"""A journey that lies this near to a period may be a piece of one of its trains."""


class Selection(NamedTuple):
    kept: list[str]
    too_far: list[str]  # they run on the day, but would not fit


def select(
    journeys: Mapping[str, tuple[Journey, str, int]],
    repeating: Collection[str],
    calendar: DaysCalendar,
    day: date,
    start_s: int | None,
    period_s: int,
) -> Selection:
    """`journeys` holds each train's journey, service and number of calls."""
    yesterday, today, tomorrow = (
        calendar.services(day + timedelta(days=days)) if date.min < day < date.max else set()
        for days in (-1, 0, 1)
    )
    end_s = DAY_S if start_s is None else start_s + period_s
    middle_s = DAY_S // 2 if start_s is None else start_s + period_s // 2
    ranked = []
    for key, (journey, service, calls) in journeys.items():
        first_s = min((time for time in journey.times if time != NO_TIME), default=0)
        starts = [first_s] if service in today else []
        if service in yesterday and (key in repeating or max(journey.times) > DAY_S - _MARGIN_S):
            starts.append(first_s - DAY_S)
        if service in tomorrow and first_s + DAY_S < end_s + _MARGIN_S:
            starts.append(first_s + DAY_S)
        if starts:
            away_s = 0 if key in repeating else min(abs(start - middle_s) for start in starts)
            ranked.append((away_s, key, calls, service in today))
    selection, held = Selection([], []), 0
    for away_s, key, calls, is_today in sorted(ranked):
        held += calls
        if held <= MOST_CALLS or away_s <= period_s * 3 / 2:
            selection.kept.append(key)
        elif is_today:
            selection.too_far.append(key)
    return selection
