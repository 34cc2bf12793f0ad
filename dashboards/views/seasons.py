"""The KPIs over all scenarios, and any two scenarios compared."""

from pathlib import Path
from typing import NamedTuple

import polars as pl
import streamlit as st

from dashboards import elements, indicators
from dashboards.charts.curves import gain_trend, trend
from dashboards.choices import select, switch, toolbar
from dashboards.elements import Card
from dashboards.headlines import verdict_notice
from dashboards.indicators import Indicator, hours_saved_card, minutes_card
from dashboards.page import results_in, show_page
from dashboards.results import NO_DEMAND, Results
from dashboards.views.changes import show_changes
from dashboards.words import labels
from models.flows.calibration.source import DELAY_LABELS
from models.flows.comparison import Comparison, compare
from models.flows.days import DemandDays
from models.schema.evaluation import SimulationResult
from models.schema.flows import OdTime
from models.verdict import WEATHERS, Estimate, compared_verdict, estimates
from models.wording import counted, listing, whole_train_sets
from pipelines.results import Snapshot, Workspace, current_snapshot, published_scenarios
from pipelines.results.verdict import recorded_delays, recorded_gains, side_of
from pipelines.results.what_if import without_what_ifs

_TRENDS = {
    indicators.MINUTES: "Minutes",
    indicators.TRIPS: "Trips",
    indicators.MISSED_TRANSFERS: "% of transfers",
    indicators.PUNCTUALITY: "% of arrivals",
    indicators.TRAIN_SETS: "Train sets",
}
_IN_ORDER = "published", "optimised"
_KPI_COLUMNS = {"scenario": pl.String, "timetable": pl.String, "kpi": pl.String, "value": float}


class _Season(NamedTuple):
    """What the trends need of one scenario. Its run's record holds all of it."""

    kpis: pl.DataFrame
    gains: dict[str, Estimate | None]
    delays: str


def trends(results: Results) -> None:
    workspace = Workspace.from_environment()
    names = without_what_ifs(published_scenarios(workspace)) or [results.scenario]
    seasons = {name: _season_in(current_snapshot(workspace, name).folder) for name in names}
    _caveats(seasons)
    kpis = pl.concat(season.kpis for season in seasons.values())
    first, *columns = *st.columns(3), *st.columns(3)
    with first:
        elements.heading("Realised gain", "In each weather, with its 95% interval.")
        if any(season.gains["ordinary"] for season in seasons.values()):
            elements.chart(gain_trend({name: s.gains for name, s in seasons.items()}), "gain")
        else:
            elements.remark("No season has this figure.")
    for column, (indicator, unit) in zip(columns, _TRENDS.items(), strict=True):
        rows = kpis.filter(kpi=indicator.kpi).with_columns(pl.col("value") * indicator.scale)
        with column:
            elements.heading(indicator.title, indicator.explanation)
            if rows.is_empty():
                elements.remark("No season has this figure.")
            else:
                elements.chart(trend(rows, names, unit), indicator.kpi)
    elements.table(_table(kpis), "seasons")


def _caveats(seasons: dict[str, _Season]) -> None:
    if len(seasons) == 1:
        elements.notice(
            "neutral",
            "There is one season so far.",
            "Another is a folder in inputs/ with a ticket file, and a scenario.toml that says "
            f'extends = "{next(iter(seasons))}".',
        )
    by_delays: dict[str, list[str]] = {}
    for name, season in seasons.items():
        by_delays.setdefault(DELAY_LABELS[season.delays], []).append(name)
    if len(by_delays) > 1:
        lines = (f"{delays}: {listing(names, 4)}." for delays, names in by_delays.items())
        elements.notice("warning", "These seasons did not all meet the same delays.", *lines)


def _table(kpis: pl.DataFrame) -> pl.DataFrame:
    gains = (
        Indicator(f"simulated_{prefix}gain_percent", f"Gain, {weather}", "", "%")
        for weather, prefix in WEATHERS.items()
    )
    figures = (
        (pl.col("value").filter(kpi=each.kpi).first() * each.scale)
        .cast(pl.Float64 if each.digits else pl.Int64)
        .alias(each.title + (f" ({each.unit})" if each.unit else ""))
        for each in (*gains, *_TRENDS, indicators.FORMULA_MINUTES)
    )
    wide = kpis.group_by(Scenario="scenario", Timetable=labels("timetable"), maintain_order=True)
    return wide.agg(figures)


def compare_two(results: Results) -> None:
    names = published_scenarios(Workspace.from_environment())
    previous = names[max(names.index(results.scenario) - 1, 0)]
    with toolbar():
        earlier, earlier_timetable = _side("Before", names, previous, previous != results.scenario)
        later, later_timetable = _side("After", names, results.scenario, True)
    comparison = _comparison(
        earlier.snapshot.folder, earlier_timetable, later.snapshot.folder, later_timetable
    )
    totals = comparison.totals
    if (earlier.scenario, earlier_timetable, later_timetable) == (later.scenario, *_IN_ORDER):
        verdict = later.verdict
    else:
        before, after = (
            side_of(earlier.snapshot, earlier_timetable),
            side_of(later.snapshot, later_timetable),
        )
        verdict = compared_verdict(before, after, totals)
    elements.summary(verdict_notice(verdict))
    minutes = minutes_card(verdict, totals["after_minutes"], totals["before_minutes"], "before")
    if earlier.scenario != later.scenario:
        minutes = minutes._replace(explanation="Both on the same trips: the mean of the two.")
    elements.cards(
        [
            minutes,
            hours_saved_card(verdict, _days(earlier, later)),
            *(
                Card(
                    title, f"{totals[share] or 0:.0%}", "By half a minute or more, by the formula."
                )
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
def _season_in(folder: Path) -> _Season:
    snapshot, rows = Snapshot(folder), []
    for kpi in snapshot.run.kpis:
        value = whole_train_sets(kpi.value) if kpi.kpi == "train_sets" else kpi.value
        if kpi.timetable in _IN_ORDER and value is not None:
            rows.append((snapshot.scenario, kpi.timetable, kpi.kpi, value))
    if not snapshot.run.asset("delay_calibration"):  # release 1.0 did not make this a KPI
        missed = estimates(snapshot.table(SimulationResult), "missed_transfer_share")
        kpi_name = indicators.MISSED_TRANSFERS.kpi
        rows += [(snapshot.scenario, name, kpi_name, share.value) for name, share in missed.items()]
    kpis = pl.DataFrame(rows, schema=_KPI_COLUMNS, orient="row")
    return _Season(kpis, recorded_gains(snapshot.run), recorded_delays(snapshot.run))


if __name__ == "__main__":
    show_page("Seasons", trends=trends, compare_two=compare_two)
