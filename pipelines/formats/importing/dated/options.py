"""What the user chooses for an import, whatever the format."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

# No heavier imports: the command line loads this module to show its help.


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
