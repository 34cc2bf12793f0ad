"""Works: where they are, what becomes of the trains, and what they cost passengers."""

import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.choices import select, toolbar
from dashboards.elements import Card
from dashboards.figures import possessions as figures
from dashboards.page import show_page
from dashboards.results import Results
from dashboards.views.network import choose_corridor
from dashboards.views.what_if import what_if
from dashboards.words import labels, minutes, percent, whole
from models.schema.possessions import (
    Closure,
    PossessionPlan,
    ProposedWindow,
    TrainChange,
)

_OF_ALL_TRIPS = "If all trips were made during the works."


def works(results: Results) -> None:
    plan = _choose_plan(results)
    _impact_cards(results.table(PossessionPlan, plan=plan).row(0, named=True))
    closures = results.table(Closure, plan=plan)
    left, right = st.columns([5, 4], gap="medium")
    with left:
        elements.chart(figures.works_map(results, plan), "works")
    with right:
        elements.heading("What is closed")
        rows = closures.select(
            pl.col("possession_id").alias("Works"),
            results.way("station_id", "to_station_id", "↔").alias("Place"),
            pl.col("closed_tracks").alias("Tracks closed"),
            pl.col("open_tracks").alias("Left open"),
        )
        elements.table(rows, "closures", rows=14)


def trains(results: Results) -> None:
    with toolbar():
        plan = _choose_plan(results)
        diagram = choose_corridor(results, figures.around_the_works(results, plan))
    elements.chart(figures.drawn_works(results, plan, diagram), "works-diagram")
    elements.heading("What changes, and why")
    rows = results.table(TrainChange, plan=plan).select(
        pl.col("train_id").alias("Train"),
        labels("change").alias("Change"),
        minutes("delay_s").alias("Delay (min)"),
        pl.col("message").alias("What happens"),
    )
    elements.table(rows, "train-changes")


def plans_ranked(results: Results) -> None:
    plans = results.need(PossessionPlan, figures.NO_WORKS).sort("rank")
    left, right = st.columns(2, gap="medium")
    with left:
        elements.heading("Trains", "The share of train minutes that no longer runs.")
        elements.chart(figures.works_cuts(results), "cut")
    if not plans["impact_minutes_per_passenger"].has_nulls():
        with right:
            elements.heading("Passengers", "Detours, and a charge for each stranded trip.")
            elements.chart(figures.works_impact(results), "impact")
    rows = plans.select(
        pl.col("rank").alias("Rank"),
        pl.col("plan").alias("Plan"),
        pl.col("starts").dt.strftime("%d %b %Y %H:%M").alias("From"),
        pl.col("impact_minutes_per_passenger").alias("Impact (min each)"),
        whole("stranded_trips").alias("Stranded trips"),
        whole("extra_transfers").alias("Extra transfers"),
        percent("train_minutes_kept").alias("Kept (%)"),
        pl.col("cancelled_trains").alias("Cancelled"),
        pl.col("shortened_trains").alias("Shortened"),
        pl.col("delayed_trains").alias("Delayed"),
        pl.col("possession_ids").alias("Works"),
    )
    elements.table(rows, "possession-plans")
    if not (proposed := results.table(ProposedWindow)).is_empty():
        elements.heading("Proposed windows", "Which works to do together, for the least harm.")
        elements.table(proposed.select(Works="possession_id", Window="window_id"), "windows")


def _choose_plan(results: Results) -> str:
    plans = results.need(PossessionPlan, figures.NO_WORKS).sort("rank")["plan"]
    return select("Plan", "plan", {plan: plan for plan in plans.sort()}, plans[-1], width=190)


def _impact_cards(plan: dict) -> None:
    changed = ", ".join(
        f"{plan[f'{how}_trains']} {how}" for how in ("cancelled", "shortened", "delayed")
    )
    cards = [Card("Train minutes kept", f"{plan['train_minutes_kept']:.1%}", f"Trains: {changed}.")]
    if plan["impact_minutes"] is not None:
        cards += [
            Card(
                "Extra minutes per passenger",
                f"{plan['impact_minutes_per_passenger']:.2f}",
                "Detours, and a charge for the stranded.",
            ),
            Card("Stranded trips", f"{plan['stranded_trips']:,.0f}", _OF_ALL_TRIPS),
            Card("Extra transfers", f"{plan['extra_transfers']:,.0f}", _OF_ALL_TRIPS),
        ]
    elements.cards(cards)


if __name__ == "__main__":
    show_page("Possessions", works=works, trains=trains, plans_ranked=plans_ranked, what_if=what_if)
