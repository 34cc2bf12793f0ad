"""Works: where they are, what becomes of the trains, and what they cost passengers."""

import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.charts.bars import ranking
from dashboards.charts.time_distance import Layer
from dashboards.choices import select, toolbar
from dashboards.elements import Card
from dashboards.page import show_page
from dashboards.palette import BLUE, GREY, ORANGE, PURPLE, VERMILION
from dashboards.results import CALL, Results
from dashboards.views.network import choose_corridor, network_map
from dashboards.views.what_if import what_if
from dashboards.words import labels, minutes, percent, whole
from models.network.corridors import corridor_distances
from models.schema.possessions import (
    AdjustedCall,
    Closure,
    PossessionPlan,
    ProposedWindow,
    ReplacementBus,
    TrainChange,
)

_NO_WORKS = (
    "This scenario has no works. Add possessions.csv to its inputs, or try some under What if."
)
_OF_ALL_TRIPS = "If all trips were made during the works."
_KM_EITHER_SIDE = 35


def works(results: Results) -> None:
    plan = _choose_plan(results)
    _impact_cards(results.table(PossessionPlan, plan=plan).row(0, named=True))
    closures = results.table(Closure, plan=plan)
    left, right = st.columns([5, 4], gap="medium")
    with left:
        elements.chart(network_map(results).works(closures), "works")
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
        closures = results.table(Closure, plan=plan)
        diagram = choose_corridor(results, _around_the_works(results, closures))
    base, adjusted = results.calls("optimised"), results.table(AdjustedCall, plan=plan)
    late = pl.max_horizontal("arrival_delay_s", "departure_delay_s").max().over("train_id") > 0
    # A ride that still runs keeps its arrival. The call before a lost ride is drawn with it.
    kept = adjusted.drop_nulls("arrival_s").select(*CALL, kept=True)
    lost = pl.col("kept").is_null() & pl.col("arrival_s").is_not_null()
    rides = base.join(kept, on=CALL, how="left", maintain_order="left")
    cancelled = rides.with_columns(
        arrival_s=pl.when(lost).then("arrival_s"),
        departure_s=pl.when(lost.shift(-1)).then("departure_s"),
    )
    diagram.add_closures(closures.filter(open_tracks=0), "Closed", VERMILION)
    diagram.add_closures(closures.filter(pl.col("open_tracks") > 0), "Partly closed", ORANGE)
    for layer in (
        Layer("On time", adjusted.filter(~late), GREY, 1.2, labelled=True),
        Layer("Delayed", adjusted.filter(late), BLUE, 2.2, labelled=True),
        Layer("Cancelled", cancelled, VERMILION, dash="dot"),
        Layer(
            "Bus",
            results.table(ReplacementBus, plan=plan).with_columns(train_id="bus_id"),
            PURPLE,
            dash="dash",
        ),
    ):
        diagram.add_trains(layer)
    diagram.add_turns(_short_turns(base, adjusted), PURPLE)
    elements.chart(diagram.figure(), "works-diagram")
    elements.heading("What changes, and why")
    rows = results.table(TrainChange, plan=plan).select(
        pl.col("train_id").alias("Train"),
        labels("change").alias("Change"),
        minutes("delay_s").alias("Delay (min)"),
        pl.col("message").alias("What happens"),
    )
    elements.table(rows, "train-changes")


def plans_ranked(results: Results) -> None:
    plans = results.need(PossessionPlan, _NO_WORKS).sort("rank")
    names = plans["plan"].to_list()
    left, right = st.columns(2, gap="medium")
    with left:
        elements.heading("Trains", "The share of train minutes that no longer runs.")
        cut = (100 - 100 * plans["train_minutes_kept"]).to_list()
        elements.chart(ranking(names, cut, "Train minutes cut (%)"), "cut")
    if not (impact := plans["impact_minutes_per_passenger"]).has_nulls():
        with right:
            elements.heading("Passengers", "Detours, and a charge for each stranded trip.")
            elements.chart(
                ranking(names, impact.to_list(), "Extra minutes per passenger"), "impact"
            )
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
    plans = results.need(PossessionPlan, _NO_WORKS).sort("rank")["plan"]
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


def _around_the_works(results: Results, closures: pl.DataFrame) -> tuple[str, str] | None:
    """The way of the longest train, either side of the busiest section or station closed."""
    calls = results.calls("optimised").group_by("train_id", maintain_order=True).agg("station_id")
    runs = sorted(calls["station_id"].to_list(), key=len, reverse=True)
    through = {
        (one, other): [run for run in runs if one in run and (other or one) in run]
        for one, other in closures["station_id", "to_station_id"].rows()
    }
    for one, other in sorted(through, key=lambda ends: (not ends[1], -len(through[ends]))):
        for run in through[one, other]:
            corridor = corridor_distances(results.graph, run)
            km = corridor["distance_km"]
            near = (km - km[run.index(one)]).abs() <= _KM_EITHER_SIDE
            beside = (pl.col("position") - run.index(other or one)).abs() <= 1
            stretch = corridor.filter(beside | near)["station_id"]
            if stretch[0] != stretch[-1]:
                return stretch[0], stretch[-1]
    return None


def _short_turns(base: pl.DataFrame, adjusted: pl.DataFrame) -> pl.DataFrame:
    """The calls that lost an arrival or a departure."""
    lost = (
        pl.col(t).is_null() & pl.col(f"{t}_right").is_not_null()
        for t in ("arrival_s", "departure_s")
    )
    return adjusted.join(base, on=CALL).filter(pl.any_horizontal(lost))


if __name__ == "__main__":
    show_page("Possessions", works=works, trains=trains, plans_ranked=plans_ranked, what_if=what_if)
