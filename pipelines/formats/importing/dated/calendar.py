"""Which services run on which dates."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Self

import polars as pl

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
ADDED, REMOVED = 1, 2
_SURVEYED = timedelta(days=400)
_MIDWEEK = (2, 3, 4)


class Calendar:
    """Weekly patterns between two dates, and single dates that are added or removed.

    `weekly` has `service_id`, 0 or 1 for each of `WEEKDAYS`, `start_date` and `end_date`.
    `dated` has `service_id`, `date`, and `ADDED` or `REMOVED` as its `exception_type`.
    """

    def __init__(self, weekly: pl.DataFrame, dated: pl.DataFrame) -> None:
        self._weekly, self._dated = weekly, dated

    @classmethod
    def of_dates(cls, dates: Mapping[str, Iterable[date]]) -> Self:
        """The calendar that runs each service on just these dates."""
        weekly = {"service_id": pl.String, "start_date": pl.Date, "end_date": pl.Date}
        dated = pl.DataFrame(
            {"service_id": list(dates), "date": [list(days) for days in dates.values()]},
            {"service_id": pl.String, "date": pl.List(pl.Date)},
        )
        return cls(
            pl.DataFrame(schema=weekly | dict.fromkeys(WEEKDAYS, pl.Int64)),
            dated.explode("date").drop_nulls().with_columns(exception_type=ADDED),
        )

    def services(self, day: date) -> set[str]:
        weekly = self._weekly.filter(
            pl.col(WEEKDAYS[day.weekday()]) == 1, pl.lit(day).is_between("start_date", "end_date")
        )
        dated = self._dated.filter(date=day)
        added, removed = (dated.filter(exception_type=k)["service_id"] for k in (ADDED, REMOVED))
        return set(weekly["service_id"]) - set(removed) | set(added)

    def span(self, trips: pl.DataFrame) -> tuple[date, date] | None:
        """The first and last date that the calendars give to any of the trips."""
        weekly, dated = self._of(trips)
        days = pl.concat(
            [weekly["start_date"], weekly["end_date"], dated.filter(exception_type=ADDED)["date"]]
        ).sort()
        return (days[0], days[-1]) if len(days) else None

    def typical_date(self, trips: pl.DataFrame) -> date | None:
        """The first of the Tuesdays to Thursdays with the median number of trips.

        Days with less than half the trips of the busiest do not count. Where that leaves no
        midweek day, any other will do.
        """
        days = self._trips_by_date(trips).filter(pl.col("trips") * 2 >= pl.col("trips").max())
        midweek = days.filter(pl.col("date").dt.weekday().is_in(_MIDWEEK))
        days = midweek if midweek.height else days
        usual = days.filter(pl.col("trips") == pl.col("trips").quantile(0.5, "higher"))
        return min(usual["date"], default=None)

    def _trips_by_date(self, trips: pl.DataFrame) -> pl.DataFrame:
        weekly, dated = self._of(trips)
        end = pl.min_horizontal("end_date", pl.col("start_date") + _SURVEYED)
        regular = (
            weekly.with_columns(date=pl.date_ranges("start_date", end))
            .explode("date")
            .filter(pl.concat_list(WEEKDAYS).list.get(pl.col("date").dt.weekday() - 1) == 1)
            .join(dated.filter(exception_type=REMOVED), on=["service_id", "date"], how="anti")
        )
        running = pl.concat(
            days.select("service_id", "date")
            for days in (regular, dated.filter(exception_type=ADDED))
        )
        by_service = trips.group_by("service_id").agg(trips=pl.len())
        return (
            running.unique().join(by_service, on="service_id").group_by("date").agg(pl.sum("trips"))
        )

    def _of(self, trips: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        used = pl.col("service_id").is_in(trips["service_id"].unique().implode())
        return self._weekly.filter(used, pl.sum_horizontal(WEEKDAYS) > 0), self._dated.filter(used)
