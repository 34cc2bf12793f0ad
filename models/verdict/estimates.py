"""Simulated figures with their intervals, from the rows of `simulation_results`."""

from dataclasses import dataclass

import polars as pl

WEATHERS = {"calm": "calm_", "ordinary": "", "rough": "rough_"}
"""And the prefix of their rows in `simulation_results`."""

_ROUNDING_ERROR = 1e-6


@dataclass(frozen=True)
class Estimate:
    """A simulated mean and its 95% interval, which a single run does not have."""

    value: float
    low: float | None
    high: float | None

    @property
    def sign(self) -> int:
        """1 or -1 if the whole interval lies above or below zero, else 0."""
        return ((self.low or 0) > _ROUNDING_ERROR) - ((self.high or 0) < -_ROUNDING_ERROR)

    @property
    def margin(self) -> float | None:
        return None if self.low is None or self.high is None else (self.high - self.low) / 2

    def differs_from(self, other: "Estimate") -> bool:
        """Whether the two intervals lie apart."""
        if self.margin is None or other.margin is None:
            return False
        return abs(self.value - other.value) > self.margin + other.margin + _ROUNDING_ERROR

    def interval(self) -> str:
        """Such as `1.10 to 1.30`; empty if there is none."""
        if self.low is None or self.high is None:
            return ""
        return f"{percent_figure(self.low)} to {percent_figure(self.high)}"

    def as_percent(self) -> str:
        """Such as `1.20% (1.10 to 1.30)`."""
        return f"{percent_figure(self.value)}% ({self.interval()})".removesuffix(" ()")


def estimates(simulated: pl.DataFrame, kpi: str) -> dict[str, Estimate]:
    """By timetable."""
    rows = simulated.filter(kpi=kpi).select("timetable", "value", "low", "high").rows()
    return {timetable: Estimate(*figures) for timetable, *figures in rows}


def percent_figure(value: float) -> str:
    """Two decimals, or four where it takes them to tell a small figure from zero."""
    return f"{value:.4f}" if 5e-5 <= abs(value) < 0.005 else f"{value:z.2f}"
