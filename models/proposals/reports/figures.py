"""The rows of `proposals` and `proposal_stations` for one step of the list."""

from typing import Any

import numpy as np
import polars as pl

from models.flows.comparison import NOTICED_MINUTES
from models.flows.days import DemandDays
from models.flows.simulation.figures import Figure
from models.network.network import Network
from models.proposals.checks.service import resources_added
from models.proposals.pricing.realised import Pricing
from models.proposals.reports import sentences
from models.proposals.reports.changes import change_tables
from models.proposals.selection import State, Step
from models.schema.proposals import Proposal, ProposalStation
from models.schema.railway import NetworkSection
from models.schema.tables import Tables

_HOUR_S = 3600


def step_tables(pricing: Pricing, published: State, step: Step, rank: int) -> Tables:
    today, name = pricing.today, f"P{rank}"
    before, after = step.before.priced, step.after.priced
    saved = step.before.pair_seconds - step.after.pair_seconds
    row: dict[str, Any] = {"proposal_id": name, "rank": rank, "kind": step.candidate.kind}
    by_station = {}
    for sign, trips, people, verb, hours in (
        (1, "winning_trips", "winners", "gain", "hours_won"),
        (-1, "losing_trips", "losers", "lose", "hours_lost"),
    ):
        noticing = pricing.trips * (sign * saved >= 60 * NOTICED_MINUTES)
        seconds = noticing * np.abs(saved)
        at_ends = (seconds.sum(axis=0) + seconds.sum(axis=1)) / 2
        row |= {trips: noticing.sum(), people: sentences.who(today, verb, noticing.sum(), at_ends)}
        by_station[hours] = at_ends / _HOUR_S
    added = resources_added(today, step.after.changes).minus(
        resources_added(today, step.before.changes)
    )
    train_km = _kilometres_added(before.changed.network, after.changed.network)
    row |= _gains(pricing, published, step) | {
        "action": sentences.action(today, step.candidate, before, after),
        "train_minutes": added.train_s / 60,
        "train_km": train_km,
        "train_sets": round(added.train_sets, 9),
        "cost": sentences.cost(added, train_km),
    }
    stations = pl.DataFrame({"station_id": today.network.stations.ids} | by_station).filter(
        pl.col("hours_won") + pl.col("hours_lost") > 0
    )
    return change_tables(today, name, step.candidate) | Tables(
        {Proposal: [row], ProposalStation: stations.with_columns(proposal_id=pl.lit(name))}
    )


def _gains(pricing: Pricing, published: State, step: Step) -> dict[str, float | None]:
    before, after, percent = step.before, step.after, 100 / published.seconds_by_run.mean()
    hours = Figure((before.seconds_by_run - after.seconds_by_run) / _HOUR_S, "hours")
    total = Figure(percent * (published.seconds_by_run - after.seconds_by_run), "%")
    standing = before.priced.standing_s, after.priced.standing_s
    return {
        "hours_saved": hours.mean,
        "hours_saved_low": hours.mean - hours.margin,
        "hours_saved_high": hours.mean + hours.margin,
        **DemandDays.of(pricing.today.settings.demand).rates("hours_saved", hours.mean),
        "estimated_hours_saved": (before.priced.seconds - after.priced.seconds) / _HOUR_S,
        "alone_hours_saved": step.candidate.gain_s / _HOUR_S,
        "standing_hours_saved": None
        if standing[0] is None
        else (standing[0] - (standing[1] or 0)) / _HOUR_S,
        "gain_percent": percent * _HOUR_S * hours.mean,
        "total_gain_percent": total.mean,
        "total_gain_low_percent": total.mean - total.margin,
        "total_gain_high_percent": total.mean + total.margin,
    }


def _kilometres_added(before: Network, after: Network) -> float | None:
    lengths = before.tables[NetworkSection]["length_km"].to_numpy()
    was, now = (
        np.bincount(n.calls.section[n.rides], minlength=len(lengths)) for n in (before, after)
    )
    added = float(((now - was) * lengths)[now != was].sum())
    return None if np.isnan(added) else added
