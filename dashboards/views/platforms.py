"""Platform plans: where they are in trouble, each station's chart, and its capacity."""

import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.choices import choose, select_station, switch, toolbar
from dashboards.figures.layouts import credit
from dashboards.figures.platforms import NO_STUDY, occupation, station_capacity, troubled_first
from dashboards.indicators import Indicator, unplatformed_card
from dashboards.page import show_page
from dashboards.results import Results
from dashboards.views.layouts import layout_drawing
from dashboards.words import clock_times, labels, percent
from models.schema.platforming import (
    PlatformOccupation,
    PlatformOverview,
    StationCapacity,
)
from models.wording import counted

_LAYOUTS = {
    "given": "Platforms and routes are checked.",
    "guessed": "Its layout is a guess, and so are its route conflicts.",
    "none": "It has no layout, so only platform conflicts are checked.",
}
_CONFLICTS = Indicator("conflicts", "Conflicts", "On one platform or crossing routes.", digits=0)
_REUSES = Indicator("tight_reuses", "Tight reuses", "Of routes, where there is a layout.", digits=0)
_MOVED = Indicator("moved", "Moved", "To another platform than the published one.", digits=0)


def stations_by_trouble(results: Results) -> None:
    after, before = troubled_first(results, "optimised"), troubled_first(results, "published")
    compared = (
        each.card(_total(after[each.kpi]), _total(before[each.kpi]))
        for each in (_CONFLICTS, _REUSES)
    )
    moved = _MOVED.card(_total(after["moved"]), None)
    elements.cards([unplatformed_card(results), *compared, moved])
    both = after.join(before, on="station_id", how="left", suffix="_before", maintain_order="left")
    elements.heading(
        "Stations, the most troubled first",
        "Tick a row to open its chart. Robustness counts conflicts and quick reuses; 0 is best.",
    )
    rows = both.select(
        results.name().alias("Station"),
        pl.col("occupations").alias("Trains"),
        pl.col("platforms").alias("Platforms"),
        percent("platform_use").alias("In use (%)"),
        pl.col("unplatformed").alias("Unplatformed"),
        pl.col("conflicts").alias("Conflicts"),
        pl.col("robustness").alias("Robustness"),
        pl.col("moved").alias("Moved"),
        pl.col("conflicts_before").alias("Published conflicts"),
        pl.col("robustness_before").alias("Published robustness"),
        labels("layout").alias("Layout"),
    )

    def open_chart() -> None:
        for row in st.session_state["table-platform-overview"].selection.rows:
            choose(view="occupation_chart", station=both["station_id"][row])

    elements.table(rows, "platform-overview", 14, on_select=open_chart, selection_mode="single-row")


def occupation_chart(results: Results) -> None:
    ranked = troubled_first(results, "optimised")["station_id"]
    plans = results.table(PlatformOverview)
    with toolbar():
        station = select_station(results, "Station", "station", ranked[0], among=ranked)
        dated = "window optimised" in plans["timetable"]
        dated = dated and switch("Time", "time", ["period", "window"]) == "window"
    for timetable in reversed(results.timetables):
        plan = f"window {timetable}" if dated else timetable
        for row in plans.filter(timetable=plan, station_id=station).to_dicts():
            elements.heading(f"{results.station_names[station]}: {timetable}", _summary(row))
            figure = occupation(results, station, timetable, window=dated)
            elements.chart(figure, f"occupation-{plan.replace(' ', '-')}")
    if source := credit(results, station):
        elements.remark(f"Its layout: {source}")
    plan = "window optimised" if dated else "optimised"
    stays = results.table(PlatformOccupation, timetable=plan, station_id=station)
    if reasons := stays.drop_nulls("reason").select("trains", "reason").rows():
        elements.notice("bad", "Without a platform", *(f"{a}: {why}" for a, why in reasons))
    rows = stays.sort("arrival_s").select(
        pl.col("trains").alias("Trains"),
        labels("kind").alias("What happens"),
        clock_times(pl.col("arrival_s")).alias("Arrives"),
        clock_times(pl.col("departure_s")).alias("Leaves"),
        pl.col("platform_id").fill_null("Fictive").alias("Platform"),
        pl.col("published_platform_id").alias("Published platform"),
    )
    elements.table(rows, "occupations")


def capacity(results: Results) -> None:
    studies = results.need(StationCapacity, NO_STUDY)
    studied = studies["station_id"]
    with toolbar():
        station = select_station(results, "Station", "station", studied[0], among=studied)
    study = studies.filter(station_id=station)
    elements.heading(
        f"How many trains fit in {results.station_names[station]}", _LAYOUTS[study["layout"][0]]
    )
    elements.chart(station_capacity(results, station), "capacity")
    rows = study.select(
        labels("traffic").alias("Traffic"),
        labels("objective").alias("Plan"),
        pl.col("requested").alias("Asked for"),
        pl.col("occupations").alias("Platformed"),
        pl.col("supplementary").alias("Supplementary"),
        percent("occupations_gain").alias("Gain (%)"),
        pl.col("max_occupations").alias("Ceiling"),
        pl.col("movements").alias("Movements"),
        percent("platform_use").alias("In use (%)"),
        pl.col("conflicts").alias("Conflicts"),
    )
    elements.table(rows, "capacity")


def _total(counts: pl.Series) -> float | None:
    """None where nothing was counted, which is not the same as 0."""
    return float(counts.sum()) if counts.count() else None


def _summary(row: dict) -> str:
    conflicts = counted(row["platform_conflicts"] + (row["route_conflicts"] or 0), "conflict")
    return (
        f"{counted(row['occupations'], 'train')}, {row['unplatformed']} without a platform, "
        f"{conflicts}, robustness {row['robustness']}. {_LAYOUTS[row['layout']]}"
    )


if __name__ == "__main__":
    show_page(
        "Platforms",
        stations_by_trouble=stations_by_trouble,
        occupation_chart=occupation_chart,
        layout=layout_drawing,
        capacity=capacity,
    )
