"""What the user chooses for an import, whatever the format."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path

# No heavier imports: the command line loads this module to show its help.
_LAST_HOUR = 48


def seconds_of_day(text: str) -> int:
    """The seconds of an H or H:MM. Hours count on past 24."""
    time = re.fullmatch(r"([0-9]{1,2})(?::([0-5][0-9]))?", text.strip())
    if not time or int(time[1]) > _LAST_HOUR:
        raise ValueError(f"Write a time of day such as 06:30 or 11, not {text!r}.")
    return int(time[1]) * 3600 + int(time[2] or 0) * 60


@dataclass(frozen=True)
class ImportOptions:
    """A typical day and start stand in for those not given. Stations go by id or name."""

    day: date | None = None
    start_s: int | None = None
    agencies: tuple[str, ...] = ()
    routes: tuple[str, ...] = ()
    without_routes: tuple[str, ...] = ()
    infrastructure: tuple[Path, ...] = ()
    single_lines: tuple[tuple[str, str], ...] = ()
    merged_stations: tuple[tuple[str, str], ...] = ()  # the second becomes part of the first
    headway_s: int | None = None
    couple_equal_times: bool = False
    exact_times: bool = False
