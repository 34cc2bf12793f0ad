"""Proposals: the gain against their number, and one of them before and after."""

import plotly.graph_objects as go
import polars as pl

from dashboards.charts.curves import gain_by_changes
from dashboards.charts.time_distance import Layer
from dashboards.figures.network import diagram_along, network_map
from dashboards.palette import BLUE, LOSS_TO_GAIN_SCALE, ORANGE, PALE, SKY
from dashboards.results import NoResultError, Results
from models.flows.days import DemandDays
from models.schema.proposals import Proposal, ProposalStation, ProposedCall, ProposedTrain
from pipelines.results.proposals import HOW_TO_ENABLE, caveats

_CALLS_AROUND = 5  # on each side of a stop that is added or dropped


def ranked(results: Results) -> pl.DataFrame:
    if not results.settings.proposals.enabled:
        raise NoResultError(f"This scenario was planned without proposals. {HOW_TO_ENABLE}")
    return results.need(Proposal, " ".join(caveats(results.snapshot)[:-1])).sort("rank")


def proposal_gains(results: Results) -> go.Figure:
    return gain_by_changes(ranked(results))


def proposal_diagram(results: Results, proposal: str = "P1", train: str | None = None) -> go.Figure:
    """Along the run of one of its trains; by default the one that changes most."""
    trains = trains_of(results, proposal)
    if (train := train or trains[0]) not in trains:
        raise NoResultError(f"{proposal} does not change {train}. Choose {', '.join(trains)}.")
    published, after = results.calls("published"), results.table(ProposedCall, proposal_id=proposal)
    diagram = diagram_along(results, _corridor(published, after, train))
    is_touched, roles = pl.col("train_id").is_in(trains), _roles(results, proposal)
    makes_room = pl.col("train_id").is_in(roles.filter(role="shifted")["train_id"].implode())
    for layer in (
        Layer("Other trains", published.filter(~is_touched), PALE, width=1.3),
        Layer("After, making room", after.filter(makes_room), SKY, width=2, labelled=True),
        Layer("After", after.filter(is_touched, ~makes_room), BLUE, width=3, labelled=True),
        Layer("Before", published.filter(is_touched), ORANGE, width=1.8, dash="5px,3px"),
    ):
        diagram.add_trains(layer)
    return diagram.figure()


def proposal_map(results: Results, proposal: str = "P1") -> go.Figure:
    """Stations by the hours that their passengers win, less those that they lose."""
    _roles(results, proposal)
    days = DemandDays.of(results.settings.demand).covered
    nobody = "No trip changes by half a minute or more."
    stations = results.need(ProposalStation, nobody, proposal_id=proposal).select(
        "station_id",
        value=(pl.col("hours_won") - pl.col("hours_lost")) / (days or 1),
        size=pl.col("hours_won") + pl.col("hours_lost"),
    )
    reach = stations.select(pl.col("value").abs().max()).item() / 2 or 1
    unit = f"Hours saved {'a day' if days else 'over the whole demand'}"
    return network_map(results).values(stations, unit, LOSS_TO_GAIN_SCALE, -reach, reach)


def trains_of(results: Results, proposal: str) -> list[str]:
    """Those whose calls change, with those that the proposal is about first."""
    order = {"added": 0, "changed": 1, "withdrawn": 2, "shifted": 3}
    roles = _roles(results, proposal).filter(pl.col("role").is_in(list(order)))
    return roles.sort(pl.col("role").replace_strict(order), "train_id")["train_id"].to_list()


def _roles(results: Results, proposal: str) -> pl.DataFrame:
    last = ranked(results)["proposal_id"][-1]
    unknown = f"There is no proposal {proposal!r}. Choose from P1 to {last}."
    return results.need(ProposedTrain, unknown, proposal_id=proposal)


def _corridor(published: pl.DataFrame, proposed: pl.DataFrame, train: str) -> list[str]:
    """The longer of the train's two runs, or the calls around a stop that changes."""
    was, now = (calls.filter(train_id=train).sort("sequence") for calls in (published, proposed))
    stations = max(now["station_id"].to_list(), was["station_id"].to_list(), key=len)
    if was["station_id"].equals(now["station_id"]):
        for place in (was["stops"] != now["stops"]).arg_true().head(1):
            stations = stations[max(place - _CALLS_AROUND, 0) : place + _CALLS_AROUND + 1]
    again = (place for place, station in enumerate(stations) if station in stations[:place])
    return stations[: next(again, None)]
