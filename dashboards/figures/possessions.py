"""Where works are, and what becomes of the trains."""

import plotly.graph_objects as go
import polars as pl

from dashboards.charts.bars import ranking
from dashboards.charts.time_distance import Diagram, Layer
from dashboards.figures.network import corridor_diagram, network_map
from dashboards.palette import BLUE, GREY, ORANGE, PURPLE, VERMILION
from dashboards.results import CALL, NO_DEMAND, NoResultError, Results
from models.network.corridors import corridor_distances
from models.schema.possessions import AdjustedCall, Closure, PossessionPlan, ReplacementBus

NO_WORKS = (
    "This scenario has no works. Add possessions.csv to its inputs, or try some under What if."
)
_KM_EITHER_SIDE = 35


def works_map(results: Results, plan: str | None = None) -> go.Figure:
    return network_map(results).works(results.table(Closure, plan=_known(results, plan)))


def works_cuts(results: Results) -> go.Figure:
    plans = results.need(PossessionPlan, NO_WORKS).sort("rank")
    cut = 100 - 100 * plans["train_minutes_kept"]
    return ranking(plans["plan"].to_list(), cut.to_list(), "Train minutes cut (%)")


def works_impact(results: Results) -> go.Figure:
    plans = results.need(PossessionPlan, NO_WORKS).sort("rank")
    if (impact := plans["impact_minutes_per_passenger"]).has_nulls():
        raise NoResultError(NO_DEMAND)
    return ranking(plans["plan"].to_list(), impact.to_list(), "Extra minutes per passenger")


def works_diagram(
    results: Results, plan: str | None = None, start: str | None = None, end: str | None = None
) -> go.Figure:
    plan = _known(results, plan)
    near = around_the_works(results, plan) or results.main_journey
    diagram = corridor_diagram(results, *results.ends(start or near[0], end or near[1]))
    return drawn_works(results, plan, diagram)


def drawn_works(results: Results, plan: str, diagram: Diagram) -> go.Figure:
    closures = results.table(Closure, plan=plan)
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
    return diagram.figure()


def around_the_works(results: Results, plan: str) -> tuple[str, str] | None:
    """The way of the longest train, either side of the busiest section or station closed."""
    calls = results.calls("optimised").group_by("train_id", maintain_order=True).agg("station_id")
    runs = sorted(calls["station_id"].to_list(), key=len, reverse=True)
    through = {
        (one, other): [run for run in runs if one in run and (other or one) in run]
        for one, other in results.table(Closure, plan=plan)["station_id", "to_station_id"].rows()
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


def _known(results: Results, plan: str | None) -> str:
    """By default the plan that ranks last."""
    plans = results.need(PossessionPlan, NO_WORKS).sort("rank")["plan"]
    if plan and plan not in plans:
        raise NoResultError(f"Choose the plan {' or '.join(plans)}.")
    return plan or plans[-1]
