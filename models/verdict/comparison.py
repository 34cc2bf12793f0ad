"""The verdict between any two timetables, each of which has been simulated.

The two may differ in lines and in demand. Each gets the formula's minutes on the trips that both
serve, plus what its own simulation found beyond the formula. That is exact for equal demand.

Where both were simulated against the same published timetable, on its random numbers, only what
each adds beyond that one counts. This takes out most of the chance, and of the effect of demand.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import hypot, inf, isfinite
from statistics import fmean
from typing import Any, NamedTuple

import polars as pl

from models.schema.delays import IncidentRate
from models.schema.evaluation import SimulationResult
from models.schema.reports import Measure
from models.schema.tables import Tables
from models.settings import Settings
from models.verdict.estimates import WEATHERS
from models.verdict.plan import Verdict, verdict

_MINUTES, _GAIN = "minutes_per_passenger", "gain_percent"
_DELAY_SETTINGS = "delays", "delay_share", "delay_share_by_category"


class Side(NamedTuple):
    """One timetable. Of `tables`, the rows under the name `timetable` are its own."""

    label: str
    tables: Tables  # `VERDICT_TABLES`
    timetable: str
    settings: Settings

    def rows(self, table: type[Measure | SimulationResult]) -> pl.DataFrame:
        return self.tables[table].filter(timetable=self.timetable)

    def figure(self, kpi: str) -> dict[str, Any]:
        """Its row of `simulation_results`; empty if it has none."""
        return next(self.rows(SimulationResult).filter(kpi=kpi).iter_rows(named=True), {})

    def measure(self, kpi: str) -> float:
        """Its value in `measures`, or 0."""
        return float(self.rows(Measure).filter(kpi=kpi)["value"].sum())

    @property
    def published(self) -> "Side":
        return self._replace(timetable="published")

    def beyond_formula(self, prefix: str) -> float:
        """The minutes that delays add to the formula's, in the weather of this prefix."""
        row = self.figure(prefix + _MINUTES)
        return float(row["value"] - row["formula_value"])


def compared_verdict(before: Side, after: Side, totals: Mapping[str, float | None]) -> Verdict:
    """`totals` are those of `models.flows.comparison.compare`."""
    sides = {"published": before, "optimised": after}
    formula = {"published": totals["before_minutes"], "optimised": totals["after_minutes"]}
    measures = [("optimised", "assigned_trips", totals["compared_trips"], "trips")]
    simulated: list[dict[str, Any]] = []
    for name, side in sides.items():
        broken = side.measure("broken_rules")
        measures += [(name, _MINUTES, formula[name], "minutes"), (name, "broken_rules", broken, "")]
    if before.settings.profile == after.settings.profile and None not in formula.values():
        simulated = list(_simulated(sides, {name: value or 0 for name, value in formula.items()}))
    rows = [dict(zip(Measure.frame_schema(), row, strict=True)) for row in measures]
    tables = Tables(
        {Measure: rows, SimulationResult: simulated, IncidentRate: after.tables[IncidentRate]}
    )
    found = verdict(tables, after.settings, before.label, f"Against {before.label}, {after.label}")
    if totals["gain_percent"] is None:
        headline = "No trips are served by both, so no passengers can be compared."
        return replace(found, headline=headline, lines=(), remarks=())
    caveats = tuple(_caveats(before, after))
    return replace(found, lines=found.lines + caveats, remarks=found.remarks + caveats)


def _simulated(sides: dict[str, Side], formula: dict[str, float]) -> Iterator[dict[str, Any]]:
    """The rows of `simulation_results`, as if the two were one scenario's."""
    is_paired = _share_published(*sides.values())
    for prefix in WEATHERS.values():
        if not all(side.figure(prefix + _MINUTES) for side in sides.values()):
            continue
        minutes = {
            name: formula[name] + side.beyond_formula(prefix) for name, side in sides.items()
        }
        if is_paired:
            base = {name: side.published.beyond_formula(prefix) for name, side in sides.items()}
            minutes = {name: minutes[name] - base[name] + fmean(base.values()) for name in sides}
        gain = 100 * (1 - minutes["optimised"] / minutes["published"])
        row = _row("optimised", prefix + _GAIN, gain)
        errors = [_error_percent(side, prefix, is_paired) for side in sides.values()]
        if isfinite(margin := hypot(*errors)):
            row |= {"low": gain - margin, "high": gain + margin}
        yield row
        yield from (_row(name, prefix + _MINUTES, value) for name, value in minutes.items())
    for kpi in "punctuality_6_minutes", "missed_transfer_share":
        shares = {name: row["value"] for name, side in sides.items() if (row := side.figure(kpi))}
        if len(shares) == len(sides):
            yield from (_row(name, kpi, share) for name, share in shares.items())


def _share_published(one: Side, other: Side) -> bool:
    """Trains are as late to the last digit only in one timetable, under the same random delays."""
    late, same = (side.published.figure("train_delay_minutes") for side in (one, other))
    has_passengers = one.published.figure(_MINUTES) and other.published.figure(_MINUTES)
    return bool(late and has_passengers) and late == same


def _error_percent(side: Side, prefix: str, is_paired: bool) -> float:
    """Half the interval of its minutes, or of their difference from the published timetable's."""
    if is_paired and side.timetable == "published":
        return 0
    row = side.figure(prefix + (_GAIN if is_paired else _MINUTES))
    if row["low"] is None:
        return inf
    return float(row["high"] - row["low"]) / 2 * (1 if is_paired else 100 / row["value"])


def _row(timetable: str, kpi: str, value: float) -> dict[str, Any]:
    return {"timetable": timetable, "kpi": kpi, "value": value, "unit": ""}


def _caveats(before: Side, after: Side) -> Iterator[str]:
    if before.rows(SimulationResult).is_empty() or after.rows(SimulationResult).is_empty():
        return  # no realised minutes are compared
    old, new = before.settings, after.settings
    old_rates, new_rates = (side.tables[IncidentRate].drop("records") for side in (before, after))
    if old.profile != new.profile:
        yield (
            f"The two were simulated under different profiles, `{old.profile}` and "
            f"`{new.profile}`. Plan both under one to compare their realised minutes."
        )
    elif any(getattr(old, key) != getattr(new, key) for key in _DELAY_SETTINGS) or (
        old.profile == "railway" and not old_rates.equals(new_rates)
    ):
        yield "The two were simulated under different delays, which is part of the difference."
    if abs(before.measure("assigned_trips") - after.measure("assigned_trips")) >= 0.5:
        caveat = "Their demand differs, and each was simulated with its own"
        yield caveat + (
            "." if _share_published(before, after) else ": that is part of the difference."
        )
