"""Who wins and who loses between two timetables, which may differ in lines and in demand."""

from dataclasses import dataclass

import polars as pl

from models.flows.days import DemandDays

_PAIR = ["origin_station_id", "destination_station_id"]
_WHOLE_DEMAND = DemandDays(None, 0)

NOTICED_MINUTES = 0.5
"""A pair whose minutes change by less neither wins nor loses."""


@dataclass(frozen=True)
class Comparison:
    """The totals, and the rows of `pair_changes` and `station_changes`, with winners first."""

    totals: dict[str, float | None]
    pairs: pl.DataFrame
    stations: pl.DataFrame

    def winners(self, count: int, *, of_stations: bool = False) -> pl.DataFrame:
        """The pairs or stations that win most, the greatest gain first."""
        rows = self.stations if of_stations else self.pairs
        return rows.filter(pl.col("change_minutes").round(6) < 0).head(count)

    def losers(self, count: int, *, of_stations: bool = False) -> pl.DataFrame:
        """The pairs or stations that lose most, the greatest loss first."""
        rows = self.stations if of_stations else self.pairs
        return rows.filter(pl.col("change_minutes").round(6) > 0).tail(count).reverse()


def compare(
    before: pl.DataFrame, after: pl.DataFrame, days: DemandDays = _WHOLE_DEMAND
) -> Comparison:
    """Compare the rows of `od_times` of two timetables.

    Only pairs that both serve are compared, so that dropping a long journey gains nothing; the
    others are counted apart. Where the demand differs, a pair weighs the mean of its trips.
    Hours are also given per day and per year if the days that the demand covers are known.
    """
    both = _labelled(before, "before").join(
        _labelled(after, "after"), on=_PAIR, how="full", coalesce=True, maintain_order="left_right"
    )
    served = both.drop_nulls(["before_minutes", "after_minutes"]).with_columns(
        trips=(pl.col("before_trips") + pl.col("after_trips")) / 2
    )
    pairs = _with_changes(served.select(*_PAIR, "trips", "before_minutes", "after_minutes"), days)
    ends = [pairs.select(pl.exclude(_PAIR), station_id=end) for end in _PAIR]
    stations = (
        pl.concat(ends)
        .group_by("station_id", maintain_order=True)
        .agg(pl.col("trips").sum() / 2, _mean("before_minutes"), _mean("after_minutes"))
    )
    return Comparison(
        _totals(served, days) | _unmatched(both), pairs, _with_changes(stations, days)
    )


def _labelled(times: pl.DataFrame, side: str) -> pl.DataFrame:
    figures = pl.col("trips", "minutes", "journey_minutes", "transfers")
    return times.select(*_PAIR, figures.name.prefix(f"{side}_"))


def _with_changes(rows: pl.DataFrame, days: DemandDays) -> pl.DataFrame:
    change = pl.col("after_minutes") - pl.col("before_minutes")
    hours = change * pl.col("trips") / 60
    changes = rows.with_columns(
        change_minutes=change, change_hours=hours, **days.rates("change_hours", hours)
    )
    return changes.sort("change_hours", maintain_order=True)


def _mean(value: str | pl.Expr) -> pl.Expr:
    values = pl.col(value) if isinstance(value, str) else value
    return ((values * pl.col("trips")).sum() / pl.col("trips").sum()).fill_nan(None)


def _totals(served: pl.DataFrame, days: DemandDays) -> dict[str, float | None]:
    saved = pl.col("before_minutes") - pl.col("after_minutes")
    hours = (saved * pl.col("trips")).sum() / 60
    figures = "minutes", "journey_minutes", "transfers"
    return served.select(
        *(_mean(f"{side}_{figure}") for figure in figures for side in ("before", "after")),
        compared_trips=pl.col("trips").sum(),
        gain_percent=(100 * _mean(saved) / _mean("before_minutes")).fill_nan(None),
        passenger_hours_saved=hours,
        **days.rates("passenger_hours_saved", hours),
        winning_trips_share=_mean(saved >= NOTICED_MINUTES),
        losing_trips_share=_mean(saved <= -NOTICED_MINUTES),
    ).row(0, named=True)


def _unmatched(both: pl.DataFrame) -> dict[str, float | None]:
    """The trips of pairs that only one timetable serves, as the other has no route or no demand."""

    def only(side: str, other: str) -> pl.Expr:
        alone = pl.col(f"{side}_minutes").is_not_null() & pl.col(f"{other}_minutes").is_null()
        return pl.col(f"{side}_trips").filter(alone).sum().alias(f"trips_only_{side}")

    return both.select(only("before", "after"), only("after", "before")).row(0, named=True)
