"""The verdict between any two timetables, each of which has been simulated.

Where one was simulated against the other, on the same random numbers, that gain stands. Otherwise
the two may differ in lines and in demand. Each then gets the formula's minutes on the trips that
both serve, plus what its own simulation found beyond the formula, and the two errors are taken to
be independent. That is exact for equal demand, and its interval is on the wide side.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import hypot
from typing import Any, NamedTuple

import polars as pl

from models.schema.delays import IncidentRate
from models.schema.evaluation import SimulationResult
from models.schema.reports import Measure
from models.schema.tables import Tables
from models.settings import Settings
from models.verdict.estimates import WEATHERS, Estimate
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

    def figure(self, kpi: str) -> dict[str, Any] | None:
        return next(self.rows(SimulationResult).filter(kpi=kpi).iter_rows(named=True), None)

    def was_simulated_against(self, other: "Side") -> bool:
        published = self._replace(timetable="published")
        is_same = published.rows(SimulationResult).equals(other.rows(SimulationResult))
        return is_same and self.figure(_GAIN) is not None


def compared_verdict(before: Side, after: Side, totals: Mapping[str, float | None]) -> Verdict:
    """`totals` are those of `models.flows.comparison.compare`."""
    sides = {"published": before, "optimised": after}
    formula = {"published": totals["before_minutes"], "optimised": totals["after_minutes"]}
    measures = [("optimised", "assigned_trips", totals["compared_trips"], "trips")]
    simulated: list[dict[str, Any]] = []
    for name, side in sides.items():
        broken = side.rows(Measure).filter(kpi="broken_rules")["value"].sum()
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
    before, after = sides.values()
    for prefix in WEATHERS.values():
        own = {name: side.figure(prefix + _MINUTES) for name, side in sides.items()}
        if not (old := own["published"]) or not (new := own["optimised"]):
            continue
        minutes = {
            name: formula[name] + row["value"] - row["formula_value"]
            for name, row in zip(sides, (old, new), strict=True)
        }
        gain = 100 * (1 - minutes["optimised"] / minutes["published"])
        margins = _margin(old), _margin(new)
        margin = None if None in margins else 100 * hypot(*margins) / minutes["published"]  # type: ignore[arg-type]
        for one, other in (after, before), (before, after):
            if one.was_simulated_against(other):
                margin = _margin(one.figure(prefix + _GAIN) or {})
        low, high = (None, None) if margin is None else (gain - margin, gain + margin)
        yield _row("optimised", prefix + _GAIN, gain) | {"low": low, "high": high}
        yield from (_row(name, prefix + _MINUTES, value) for name, value in minutes.items())
    for kpi in "punctuality_6_minutes", "missed_transfer_share":
        shares = {name: row["value"] for name, side in sides.items() if (row := side.figure(kpi))}
        if len(shares) == len(sides):
            yield from (_row(name, kpi, share) for name, share in shares.items())


def _margin(row: dict[str, Any]) -> float | None:
    return Estimate(row["value"], row["low"], row["high"]).margin


def _row(timetable: str, kpi: str, value: float) -> dict[str, Any]:
    return {"timetable": timetable, "kpi": kpi, "value": value, "unit": ""}


def _caveats(before: Side, after: Side) -> Iterator[str]:
    old, new = before.settings, after.settings
    rates = (side.tables[IncidentRate].drop("records") for side in (before, after))
    if old.profile != new.profile:
        yield (
            f"The two were simulated under different profiles, `{old.profile}` and "
            f"`{new.profile}`. Plan both under one to compare their realised minutes."
        )
    elif any(getattr(old, key) != getattr(new, key) for key in _DELAY_SETTINGS) or (
        old.profile == "railway" and not next(rates).equals(next(rates))
    ):
        yield "The two were simulated under different delays, which is part of the difference."
    trips = (
        side.rows(Measure).filter(kpi="assigned_trips")["value"].sum() for side in (before, after)
    )
    if abs(next(trips) - next(trips)) >= 0.5:
        yield "Their demand differs. What delays add was simulated on each one's own."
