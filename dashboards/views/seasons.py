"""The KPIs over all scenarios, and any two scenarios compared."""

from pathlib import Path

import polars as pl
import streamlit as st

from dashboards import elements, indicators
from dashboards.charts.curves import trend
from dashboards.choices import select, switch, toolbar
from dashboards.elements import Card
from dashboards.page import show_page
from dashboards.results import NO_DEMAND, Results, results_in
from dashboards.views.changes import show_changes
from dashboards.words import labels
from models.flows.comparison import Comparison, compare
from models.flows.days import DemandDays
from models.schema.flows import OdTime
from models.wording import counted
from pipelines.results import Snapshot, Workspace, current_snapshot, published_scenarios
from pipelines.results.what_if import without_what_ifs

_TRENDS = {
    indicators.MINUTES: "Minutes",
    indicators.HOURS_SAVED: "Hours",
    indicators.TRIPS: "Trips",
    indicators.MISSED_TRANSFERS: "% of transfers",
    indicators.PUNCTUALITY: "% of arrivals",
    indicators.TRAIN_SETS: "Train sets",
}
_KPI_COLUMNS = {"scenario": pl.String, "timetable": pl.String, "kpi": pl.String, "value": float}


def trends(results: Results) -> None:
    workspace = Workspace.from_environment()
    names = without_what_ifs(published_scenarios(workspace)) or [results.scenario]
    kpis = pl.concat(_kpis_in(current_snapshot(workspace, name).folder) for name in names)
    if len(names) == 1:
        elements.notice(
            "neutral",
            "There is one season so far.",
            "Another is a folder in inputs/ with a ticket file, and a scenario.toml that says "
            f'extends = "{names[0]}".',
        )
    for column, (indicator, unit) in zip(
        [*st.columns(3), *st.columns(3)], _TRENDS.items(), strict=True
    ):
        rows = kpis.filter(kpi=indicator.kpi).with_columns(pl.col("value") * indicator.scale)
        with column:
            elements.heading(indicator.title, indicator.explanation)
            if rows.is_empty():
                elements.remark("No season has this figure.")
            else:
                elements.chart(trend(rows, names, unit), indicator.kpi)
    figures = (
        (pl.col("value").filter(kpi=each.kpi).first() * each.scale).alias(
            each.title + (f" ({each.unit})" if each.unit else "")
        )
        for each in _TRENDS
    )
    wide = kpis.group_by(Scenario="scenario", Timetable=labels("timetable"), maintain_order=True)
    elements.table(wide.agg(figures), "seasons")


def compare_two(results: Results) -> None:
    names = published_scenarios(Workspace.from_environment())
    previous = names[max(names.index(results.scenario) - 1, 0)]
    with toolbar():
        earlier, earlier_timetable = _side("Before", names, previous, previous != results.scenario)
        later, later_timetable = _side("After", names, results.scenario, True)
    comparison = _comparison(
        earlier.snapshot.folder, earlier_timetable, later.snapshot.folder, later_timetable
    )
    totals, minutes = comparison.totals, indicators.MINUTES
    if earlier.scenario != later.scenario:
        minutes = minutes._replace(explanation="Both on the same trips: the mean of the two.")
    elements.cards(
        [
            minutes.card(totals["after_minutes"], totals["before_minutes"], "before"),
            indicators.hours_saved_card(totals["passenger_hours_saved"], _days(earlier, later)),
            *(
                Card(title, f"{totals[share] or 0:.0%}", "By half a minute or more.")
                for title, share in (
                    ("Trips that get shorter", "winning_trips_share"),
                    ("Trips that get longer", "losing_trips_share"),
                )
            ),
        ]
    )
    if apart := (totals["trips_only_before"] or 0) + (totals["trips_only_after"] or 0):
        elements.remark(f"Left out: {counted(apart, 'trip')} that only one of the two has.")
    show_changes(later, comparison.stations, comparison.pairs)


def _side(title: str, names: list[str], default: str, optimised: bool) -> tuple[Results, str]:
    name = select(title, title.lower(), {name: name for name in names}, default)
    results = results_in(current_snapshot(Workspace.from_environment(), name).folder)
    default = "optimised" if optimised else "published"
    return results, switch(
        "Its timetable", f"{title.lower()}-timetable", results.timetables, default
    )


@st.cache_resource(max_entries=8, show_spinner=False)
def _comparison(
    before: Path, before_timetable: str, after: Path, after_timetable: str
) -> Comparison:
    return compare(
        results_in(before).need(OdTime, NO_DEMAND, timetable=before_timetable),
        results_in(after).need(OdTime, NO_DEMAND, timetable=after_timetable),
        _days(results_in(before), results_in(after)),
    )


def _days(before: Results, after: Results) -> DemandDays:
    return DemandDays.of(before.settings.demand, after.settings.demand)


@st.cache_resource(max_entries=1000, show_spinner=False)
def _kpis_in(folder: Path) -> pl.DataFrame:
    snapshot = Snapshot(folder)
    rows = [
        (snapshot.scenario, kpi.timetable, kpi.kpi, kpi.value)
        for kpi in snapshot.run.kpis
        if kpi.timetable in ("published", "optimised") and kpi.value is not None
    ]
    return pl.DataFrame(rows, schema=_KPI_COLUMNS, orient="row")


if __name__ == "__main__":
    show_page("Seasons", trends=trends, compare_two=compare_two)
