"""The input tables of a scenario whose published timetable has some of the proposals made."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from models.network.network import Network
from models.platforming.problem.layout import station_platforms
from models.problems import InputError, Problem, suggestion
from models.proposals.checks.passengers import passenger_faults
from models.proposals.checks.platforms import PlatformCheck
from models.proposals.checks.rules import RuleCheck
from models.proposals.checks.service import Resources, resources_added
from models.proposals.reports.changes import stored_changes
from models.proposals.runs import Changes, merged
from models.proposals.today import Today
from models.schema.demand import StationOd, TicketSale, TrainCount
from models.schema.imports import ImportNote
from models.schema.inputs import input_tables
from models.schema.proposals import Proposal
from models.schema.railway import (
    Call,
    NetworkCall,
    NetworkSection,
    NetworkStation,
    NetworkTrain,
    Platform,
    Section,
    Station,
    Train,
)
from models.schema.reports import Assumption
from models.schema.tables import Tables
from models.settings import Settings
from models.wording import listing

_CURE = "Leave one of them out. The first K of the list, by --top, always go together."
_WRITTEN_OUT = r"^(import: |(stations|sections|trains|calls|platforms)\b|station_od$)"
"""The subjects of assumptions that the new tables state as if they were given."""


class Accepted(NamedTuple):
    tables: Tables  # all input tables, with every default written out
    settings: Settings
    added: Resources
    is_within_budget: bool


def accepted_scenario(results: Tables, settings: Settings, ids: Sequence[str]) -> Accepted:
    """`results` holds a planned scenario. Raises `InputError` unless these go together."""
    today = Today(Network.from_tables(results, settings.period_s), settings)
    changes = _together(today, results, ids)
    changed, platforms = today.changed(changes), PlatformCheck(today)
    faults = (
        RuleCheck(today).faults(changes)
        or platforms.faults(changed, changes)
        or passenger_faults(today, changed, results[StationOd])
    )
    if faults:
        raise InputError(Problem(f"{listing(ids)} do not go together. {faults[0]}", _CURE))
    network = changed.network
    tables = Tables({table: results[table] for table in input_tables().values()}) | Tables(
        {
            Station: results[NetworkStation],
            Section: results[NetworkSection],
            Train: network.tables[NetworkTrain],
            Call: network.tables[NetworkCall].with_columns(
                platforms.platform_ids(changed, changes)
            ),
            Platform: Platform.selected_from(station_platforms(today.network)),
            TrainCount: _counts_that_hold(results, changes),
            ImportNote: _notes(results, ids),
        }
    )
    if results[TicketSale].is_empty():
        tables |= _estimate_as_sales(results)
        settings = settings.model_copy(
            update={"demand": settings.demand.model_copy(update={"sales": "directed"})}
        )
    added = resources_added(today, changes)
    return Accepted(tables, settings, added, added.fits(Resources.granted(today)))


def _together(today: Today, results: Tables, ids: Sequence[str]) -> Changes:
    known = results[Proposal].sort("rank")["proposal_id"].to_list()
    changes: Changes = {}
    for number, name in enumerate(ids):
        if name not in known:
            cure = suggestion(name, known) + f"The proposals are {known[0]} to {known[-1]}."
            raise InputError(Problem(f"There is no proposal {name!r}.", cure))
        both = merged(today.runs, changes, stored_changes(today, results, name))
        if both is None:
            message = f"{name} changes a train that {listing(ids[:number])} change otherwise."
            raise InputError(Problem(message, _CURE))
        changes = both
    return changes


def _counts_that_hold(results: Tables, changes: Changes) -> pl.DataFrame:
    """Those of unchanged trains, whose calls now count from 1."""
    places = results[NetworkCall].select(
        "train_id", "sequence", place=pl.col("sequence").rank("ordinal").over("train_id")
    )
    counts = results[TrainCount].filter(~pl.col("train_id").is_in(list(changes)))
    numbered = counts.join(places, on=["train_id", "sequence"], how="left", maintain_order="left")
    return numbered.with_columns(sequence="place").drop("place")


def _estimate_as_sales(results: Tables) -> Tables:
    """Estimated anew on the changed lines, the demand would not be the same."""
    sales = results[StationOd].rename(
        {"origin_station_id": "origin_zone_id", "destination_station_id": "destination_zone_id"}
    )
    return Tables(
        {TicketSale: sales, Station: results[NetworkStation].with_columns(zone_id="station_id")}
    )


def _notes(results: Tables, ids: Sequence[str]) -> pl.DataFrame:
    kept = results[Assumption].filter(
        pl.col("subject").str.contains(_WRITTEN_OUT), ~pl.col("kind").is_in(["made up", "missing"])
    )
    message = (
        f"The published times and lines are not yet run: they hold the proposals {listing(ids)}."
    )
    if not results[TrainCount].is_empty():
        message += " Counts on the trains that these change are left out."
    own = {
        "subject": "accepted proposals",
        "kind": "estimated",
        "rows": len(ids),
        "message": message,
    }
    notes = pl.concat(
        [Assumption.frame([own]), kept.with_columns(pl.col("subject").str.strip_prefix("import: "))]
    )
    return notes.unique("subject", keep="first", maintain_order=True)
