"""The time that the demand covers, and totals per day and per year.

Loads and passenger hours are sums over all trips of the demand. Only the user knows how many days
those trips were made in, so without `demand.days` a total stays one over the whole demand.
"""

from typing import NamedTuple, TypeVar

import polars as pl

from models.settings.demand import DemandSettings

Amount = TypeVar("Amount", float, pl.Expr)


class DemandDays(NamedTuple):
    """The days that the demand covers, if known, and how many such days make a year."""

    covered: float | None
    in_a_year: float

    @classmethod
    def of(cls, *demands: DemandSettings) -> "DemandDays":
        """The days of one demand, or the mean of several, such as two that are compared."""
        days = [demand.days for demand in demands if demand.days]
        per_year = sum(demand.days_per_year for demand in demands) / len(demands)
        return cls(sum(days) / len(days) if len(days) == len(demands) else None, per_year)

    def rates(self, name: str, total: Amount) -> dict[str, Amount]:
        """The total as `<name>_per_day` and `<name>_per_year`; nothing if the days are unknown."""
        if not self.covered:
            return {}
        daily = total / self.covered
        return {f"{name}_per_day": daily, f"{name}_per_year": daily * self.in_a_year}

    def text(self, total: float, unit: str = "passenger hours") -> str:
        """Such as `12 hours a day, 4,380 in a year of 365 such days`."""
        if not self.covered:
            return f"{_number(total)} {unit} over the whole demand"
        daily, yearly = map(_number, self.rates("", total).values())
        return f"{daily} {unit} a day, {yearly} in a year of {self.in_a_year:g} such days"

    def saving(self, hours: float) -> str:
        """The sentence for passenger hours saved, or lost if they are below 0."""
        return f"That {'costs' if hours < 0 else 'saves'} {self.text(abs(hours))}."


def _number(value: float) -> str:
    """Small amounts keep two significant figures, so that no saving reads as 0."""
    return f"{value:,.0f}" if abs(value) >= 10 else f"{value:z.2g}" if abs(value) >= 0.001 else "0"
