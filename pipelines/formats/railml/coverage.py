"""How a file says that its trains are one period of a timetable that repeats.

railML 2 has no element for that, so the export states it in the Dublin Core metadata.
"""

import re

from pipelines.formats.importing.runs import DAY_S

_REPEATING = re.compile(r"R/T([01]\d|2[0-3]):([0-5]\d):([0-5]\d)/PT(\d{1,4})M")


def coverage_text(start_s: int, period_s: int) -> str:
    """An ISO 8601 repeating interval, such as R/T07:00:00/PT60M."""
    return f"R/T{clock_time(start_s)}/PT{period_s // 60}M"


def repetition(text: str | None) -> tuple[int, int] | None:
    """The start and the length of the period, in seconds, if the text is such an interval."""
    if not (match := _REPEATING.fullmatch(text or "")):
        return None
    hours, minutes, seconds, period = map(int, match.groups())
    return (hours * 3600 + minutes * 60 + seconds, period * 60) if 5 <= period <= 1440 else None


def clock_time(seconds: int) -> str:
    """The time of day as an xs:time."""
    return f"{seconds % DAY_S // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
