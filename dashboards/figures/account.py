"""What became of every trip, from ticket to train."""

import plotly.graph_objects as go

from dashboards.charts.bars import ranking
from dashboards.palette import BLUE, GREY, VERMILION
from dashboards.results import NO_DEMAND, Results
from models.schema.demand import StationOd, TicketSale
from models.schema.flows import TripAccount

OUTCOMES = {
    "unknown zone": "Left out: no station in the zone",
    "within one station": "Left out: starts where it ends",
    "unreachable": "Left out: no train gets there",
    "on foot": "On foot, between linked stations",
    "assigned": "On a train",
}


def trip_account(results: Results) -> go.Figure:
    source, total, fates = trip_fates(results)
    shown = {outcome: words for outcome, words in OUTCOMES.items() if outcome in fates}
    values = [total, *(fates[outcome] for outcome in shown)]
    colours = [GREY, *(BLUE if each in ("assigned", "on foot") else VERMILION for each in shown)]
    return ranking([source, *shown.values()], values, "Trips", colours)


def trip_fates(results: Results) -> tuple[str, float, dict[str, float]]:
    """Where the trips come from, how many they are, and how many have each outcome."""
    account = results.need(TripAccount, NO_DEMAND, timetable="optimised")
    sales = results.table(TicketSale)
    source = "Estimated from station counts" if sales.is_empty() else "Sold"
    total = float((results.table(StationOd) if sales.is_empty() else sales)["trips"].sum())
    return source, total, dict(account["outcome", "trips"].rows())
