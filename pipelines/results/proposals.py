"""A scenario's proposals, and what a reader must know before acting on them."""

import polars as pl

from models.problems import InputError, Problem
from models.schema.proposals import Proposal
from models.schema.reports import Assumption
from pipelines.results.snapshots import Snapshot

HOW_TO_ENABLE = "Write `enabled = true` under `[proposals]` in its scenario.toml, and run it."
_MODELLED = "Proposals are as good as the demand: if that is modelled, they are no advice."


def proposals_of(snapshot: Snapshot) -> pl.DataFrame:
    """In their order. Raises `InputError` if the run did not look for any."""
    if not snapshot.settings.proposals.enabled:
        raise InputError(
            Problem(f"{snapshot.scenario} was planned without proposals.", HOW_TO_ENABLE)
        )
    return snapshot.table(Proposal).sort("rank")


def caveats(snapshot: Snapshot) -> list[str]:
    """The stage's own notes, and those on inputs that are made up or demand that is estimated."""
    subject = pl.col("subject")
    notes = snapshot.table(Assumption).filter(
        subject.str.starts_with("proposals")
        | subject.str.contains("(^|: )station_od$")
        | (pl.col("kind") == "made up")
    )
    return [*notes["message"], _MODELLED]
