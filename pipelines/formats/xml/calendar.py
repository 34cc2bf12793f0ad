"""A source's calendar, from sets of days."""

from datetime import date
from itertools import islice
from pathlib import Path

import polars as pl

from pipelines.formats.importing.dated.calendar import Calendar
from pipelines.formats.importing.dated.options import ImportOptions
from pipelines.formats.importing.dated.routes import with_routes_chosen
from pipelines.formats.xml.days import EARLIEST, Days

_SURVEYED_DAYS = 400


class DaysCalendar(Calendar):
    """Each distinct set of days is a service. Dates are spelled out only to find a typical one."""

    def __init__(self) -> None:
        self._ids: dict[Days, str] = {}

    def service_id(self, days: Days) -> str:
        return self._ids.setdefault(days, str(len(self._ids)))

    def services(self, day: date) -> set[str]:
        return {service_id for days, service_id in self._ids.items() if day in days}

    def span(self, trips: pl.DataFrame) -> tuple[date, date] | None:
        days = Days.union(self._of_trips(trips).values())
        return (date.fromordinal(days.first), date.fromordinal(days.last)) if days else None

    def typical_date(self, trips: pl.DataFrame) -> date | None:
        used = self._of_trips(trips)
        # A service that has always run says nothing about when the timetable begins.
        starts = [days.first for days in used.values() if days.first > EARLIEST.toordinal() + 7]
        begun = Days.between(date.fromordinal(min(starts)) if starts else None, None)
        surveyed = {name: islice(days & begun, _SURVEYED_DAYS) for name, days in used.items()}
        return Calendar.of_dates(surveyed).typical_date(trips)

    def imported_day(self, trips: pl.DataFrame, options: ImportOptions, path: Path) -> date | None:
        """The day that the import will take, for what a reader must settle by date itself."""
        wanted = with_routes_chosen(trips, options, path).filter(pl.col("left_out").is_null())
        return options.day or (self.typical_date(wanted) if self.span(wanted) else None)

    def _of_trips(self, trips: pl.DataFrame) -> dict[str, Days]:
        used = set(trips["service_id"].unique())
        return {name: days for days, name in self._ids.items() if days and name in used}
