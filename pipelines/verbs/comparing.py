"""A comparison of two timetables, of one scenario or of two."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from models.flows.comparison import NOTICED_MINUTES, Comparison, compare
from models.flows.days import DemandDays
from models.schema.flows import OdTime
from models.schema.railway import NetworkStation
from models.schema.reports import Measure
from models.solving.runtime import Runtime
from models.verdict import Side, Verdict, compared_verdict
from pipelines.assets.stage import OBJECTIVE_SETTINGS
from pipelines.results.snapshots import Snapshot, nothing_published
from pipelines.results.verdict import side_of
from pipelines.verbs.summary import SIMULATED_FIGURES, figure_row
from pipelines.verbs.text import table_text

_FIGURES = (
    "minutes_per_passenger",
    "journey_minutes",
    "origin_wait_minutes",
    "knock_on_minutes",
    "transfers_per_passenger",
    "missed_transfer_share",
    "passenger_hours",
    "assigned_trips",
    "unassigned_trips",
    "train_sets",
    "train_hours",
    "broken_rules",
    *SIMULATED_FIGURES,
)
_RANKINGS = {
    "winning_pairs": "Pairs that win most",
    "losing_pairs": "Pairs that lose most",
    "winning_stations": "Stations that win most",
    "losing_stations": "Stations that lose most",
}
_RANKED = {
    "trips": "trips",
    "before_minutes": "minutes before",
    "after_minutes": "minutes after",
    "change_minutes": "change",
    "change_hours": "hours in all",
    "change_hours_per_day": "a day",
    "change_hours_per_year": "a year",
}


@dataclass(frozen=True)
class Evaluated:
    """One timetable's rows of `od_times`, its figures, and the scenario that they are of."""

    snapshot: Snapshot
    times: pl.DataFrame
    side: Side

    @property
    def label(self) -> str:
        return self.side.label

    @property
    def measures(self) -> pl.DataFrame:
        return self.side.rows(Measure)


def stored(snapshot: Snapshot, timetable: str) -> Evaluated:
    times = snapshot.table(OdTime).filter(timetable=timetable)
    result = Evaluated(snapshot, times, side_of(snapshot, timetable))
    if result.measures.filter(kpi="minutes_per_passenger").is_empty():
        raise nothing_published(snapshot)
    return result


def from_file(snapshot: Snapshot, path: Path, label: str, runtime: Runtime) -> Evaluated:
    """It is evaluated and simulated as the scenario's own timetables were."""
    from pipelines.verbs.evaluating import beside_results  # it loads the solvers

    found = beside_results(snapshot, path, runtime)
    return Evaluated(snapshot, found[OdTime], Side(label, found, "optimised", snapshot.settings))


def compared(
    before: Evaluated, after: Evaluated, top: int
) -> tuple[Comparison, Verdict, dict[str, Any]]:
    """The changes of all pairs and stations, the verdict, and all that the report says."""
    days = DemandDays.of(before.snapshot.settings.demand, after.snapshot.settings.demand)
    comparison = compare(before.times, after.times, days)
    verdict = compared_verdict(before.side, after.side, comparison.totals)
    old, new = (dict(side.measures.select("kpi", "value").iter_rows()) for side in (before, after))
    stations = pl.concat(side.snapshot.table(NetworkStation) for side in (before, after))
    names = dict(stations.select("station_id", pl.coalesce("name", "station_id")).iter_rows())

    def with_names(rows: pl.DataFrame) -> list[dict[str, Any]]:
        ids = pl.col("^.*station_id$").replace(names)
        return rows.with_columns(ids.name.map(lambda name: name[:-2] + "name")).to_dicts()

    report = {
        "before": before.label,
        "after": after.label,
        "verdict": verdict.as_dict(),
        "kpis": [{"kpi": kpi, "before": old.get(kpi), "after": new.get(kpi)} for kpi in _FIGURES],
        "totals": comparison.totals,
        "saving": days.saving(comparison.totals["passenger_hours_saved"] or 0),
        "winning_pairs": with_names(comparison.winners(top)),
        "losing_pairs": with_names(comparison.losers(top)),
        "winning_stations": with_names(comparison.winners(top, of_stations=True)),
        "losing_stations": with_names(comparison.losers(top, of_stations=True)),
        "notes": list(_notes(before, after, comparison)),
    }
    return comparison, verdict, report


def _notes(before: Evaluated, after: Evaluated, comparison: Comparison) -> Iterator[str]:
    old, new = before.snapshot.settings, after.snapshot.settings
    differing = [key for key in OBJECTIVE_SETTINGS if getattr(old, key) != getattr(new, key)]
    if old.passengers.route_spread != new.passengers.route_spread:
        differing.append("passengers.route_spread")
    if differing:
        yield f"The two differ in {', '.join(differing)}, which also changes their minutes."
    for side, evaluated in ("before", before), ("after", after):
        if trips := comparison.totals[f"trips_only_{side}"]:
            yield (
                f"{trips:,.0f} trips of {evaluated.label} are not compared: the other has no "
                "route or no demand for their pairs."
            )


def comparison_lines(report: dict[str, Any]) -> Iterator[str]:
    verdict = report["verdict"]
    yield from (verdict["headline"], *verdict["lines"], *report["notes"], "")
    simulated_first = sorted(report["kpis"], key=lambda row: row["kpi"] not in SIMULATED_FIGURES)
    rows = (figure_row(row["kpi"], row["before"], row["after"]) for row in simulated_first)
    yield table_text(("", report["before"], report["after"], "change"), filter(None, rows))
    if report["totals"]["gain_percent"] is not None:
        yield from ("", _by_the_formula(report["totals"]))
    for key, title in _RANKINGS.items():
        if report[key]:
            yield ""
            columns = [column for column in _RANKED if column in report[key][0]]
            header = [title, *(_RANKED[column] for column in columns)]
            yield table_text(header, ([_place(row), *map(row.get, columns)] for row in report[key]))


def _by_the_formula(totals: dict[str, Any]) -> str:
    return (
        f"By the formula, the {totals['compared_trips']:,.0f} trips that both serve go from "
        f"{totals['before_minutes']:.2f} to {totals['after_minutes']:.2f} minutes: a "
        f"{'loss' if totals['gain_percent'] < 0 else 'gain'} of {abs(totals['gain_percent']):.2f}%."
        f"\n{totals['winning_trips_share']:.1%} of them win {NOTICED_MINUTES} minutes or more, and "
        f"{totals['losing_trips_share']:.1%} lose as much. The lists below follow the formula too."
    )


def _place(row: dict[str, Any]) -> str:
    return " to ".join(value for key, value in row.items() if key.endswith("name"))
