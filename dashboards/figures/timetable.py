"""The timetable itself: its trains, its margins, its punctuality and its search."""

import plotly.graph_objects as go
import polars as pl

from dashboards.charts.bars import histogram, paired, stacked
from dashboards.charts.curves import search_progress
from dashboards.charts.time_distance import Diagram, Layer
from dashboards.figures.network import corridor_diagram, network_map
from dashboards.palette import ORANGE, TIMETABLES, TROUBLE_TO_CALM_SCALE, VERMILION
from dashboards.results import NO_DEMAND, NoResultError, Results
from dashboards.words import PARTS, label, labels, percent
from models.schema.evaluation import (
    ActionPairCost,
    CorridorTime,
    ExpectedTime,
    Histogram,
    Punctuality,
)
from models.schema.reports import Violation
from models.schema.timetabling import SearchStep

NOT_SIMULATED = "No delays were simulated. Set runs above 0 under [simulation], and plan again."
NO_HISTOGRAMS = "No two trains of this timetable follow or meet each other."
HISTOGRAMS = {
    "transfer": ("Transfer times", "Planned transfer time (min)", "Passengers"),
    "headway": ("Headways", "Time behind the train ahead (min)", "Rides"),
    "ride violation": ("Rides below their minimum", "Shortfall (min)", "Rides"),
    "dwell violation": ("Dwells below their minimum", "Shortfall (min)", "Dwells"),
    "headway violation": ("Headways below their minimum", "Shortfall (min)", "Pairs of trains"),
}
LIMITS = ("within_6_minutes", "within_3_minutes")
_CORRIDORS_DRAWN = 10
_DELAY_PARTS = "missed_transfer", "late_arrival", "knock_on"
_PER_PASSENGER = "Minutes per passenger"


def time_distance(
    results: Results,
    start: str | None = None,
    end: str | None = None,
    via: str | None = None,
    timetable: str | None = None,
) -> go.Figure:
    """By default with both timetables."""
    diagram = corridor_diagram(results, *results.ends(start, end), via)
    draw_timetables(results, diagram, [timetable] if timetable else results.timetables)
    return diagram.figure()


def draw_timetables(results: Results, diagram: Diagram, shown: list[str]) -> pl.DataFrame:
    """Add their trains, the last in front, and their broken rules, which are returned too."""
    for timetable in shown:
        in_front = timetable == shown[-1]
        layer = Layer(label(timetable), results.calls(timetable), TIMETABLES[timetable])
        diagram.add_trains(
            layer._replace(labelled=True) if in_front else layer._replace(width=1.3, dash="5px,3px")
        )
    violations = results.table(Violation).filter(pl.col("timetable").is_in(shown))
    for timetable, colour in ("published", ORANGE), ("optimised", VERMILION):
        broken = violations.filter(timetable=timetable)
        diagram.add_violations(broken, f"Broken rule ({timetable})", colour)
    return violations


def where_the_time_goes(results: Results) -> go.Figure:
    """The planned parts of the average trip, and what the simulated delays add to them."""
    times = results.need(ExpectedTime, NO_DEMAND)
    minutes = {(row["timetable"], row["part"]): row["minutes"] for row in times.to_dicts()}
    realised = results.verdict.minutes_per_passenger
    parts = {
        name: [minutes.get((timetable, part), 0) for timetable in results.timetables]
        for part, name in PARTS.items()
        if not (realised and part in _DELAY_PARTS)
    }
    if realised:
        planned = map(sum, zip(*parts.values(), strict=True))
        totals = zip(results.timetables, planned, strict=True)
        parts["Delays and missed transfers"] = [realised[name] - total for name, total in totals]
    return stacked([*map(label, results.timetables)], parts, _PER_PASSENGER)


def margins(results: Results, subject: str = "transfer") -> go.Figure:
    """One of `HISTOGRAMS`."""
    bins = results.need(Histogram, NO_HISTOGRAMS)
    if subject not in bins["subject"]:
        raise NoResultError(f"Choose the subject {' or '.join(sorted(set(bins['subject'])))}.")
    _, x, y = HISTOGRAMS[subject]
    rows = bins.filter(subject=subject).select(
        "timetable",
        ((pl.col("from_s") + pl.col("until_s")) / 120).alias(x),
        pl.col("passengers" if y == "Passengers" else "cases").alias(y),
    )
    return histogram(rows, x, y)


def supplements(results: Results) -> go.Figure:
    parts = results.need(ExpectedTime, NO_DEMAND).with_columns(pl.col("part").replace(PARTS))
    return paired(parts, "part", "supplement_minutes", _PER_PASSENGER)


def action_pairs(results: Results) -> go.Figure:
    results.need(ExpectedTime, NO_DEMAND)
    flows = results.table(ActionPairCost).with_columns(labels("flow"))
    return paired(flows, "flow", "supplement_minutes", _PER_PASSENGER)


def excess_time(results: Results) -> go.Figure:
    corridors = results.need(CorridorTime, "No journey with demand has a direct train.")
    way = results.way("origin_station_id", "destination_station_id")
    named = corridors.sort("trips", descending=True).with_columns(way=way)
    busiest = named["way"].unique(maintain_order=True).head(_CORRIDORS_DRAWN).to_list()
    drawn = named.filter(pl.col("way").is_in(busiest))
    return paired(drawn, "way", "excess_minutes", "Minutes per trip")


def punctuality_map(
    results: Results, timetable: str = "optimised", limit: str = LIMITS[0]
) -> go.Figure:
    if limit not in LIMITS:
        raise NoResultError(f"Choose the limit {' or '.join(LIMITS)}.")
    simulated = results.need(Punctuality, NOT_SIMULATED)
    stations = simulated.filter(level="station").select(
        "timetable", station_id="subject_id", value=percent(limit), size="arrivals"
    )
    # One scale for both timetables, so that switching between them shows the difference.
    poor = min(stations["value"].quantile(0.03) or 0, 99)
    shown, unit = stations.filter(timetable=timetable), "Simulated arrivals on time (%)"
    return network_map(results).values(shown, unit, TROUBLE_TO_CALM_SCALE, poor, 100)


def search(results: Results) -> go.Figure:
    steps = results.need(SearchStep, "No timetable was searched for.")
    if results.settings.profile == "railway":  # its steps are in other minutes than the formula's
        return search_progress(steps, None)
    return search_progress(steps, results.kpi("minutes_per_passenger", "published"))
