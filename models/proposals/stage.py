"""The stage that proposes changes to the published timetable."""

from typing import Any

import polars as pl

from models.flows.objective import objective_of
from models.proposals.pricing.realised import Pricing
from models.proposals.reports.figures import step_tables
from models.proposals.search import CandidateSearch
from models.proposals.selection import Selection
from models.proposals.today import Today
from models.schema.proposals import Proposal, ProposalStation, ProposedCall, ProposedTrain
from models.schema.reports import Assumption, Measure, SolverRun
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.annealing import Limit
from models.solving.outcome import Outcome
from models.solving.runtime import Runtime
from models.wording import counted

PROPOSAL_TABLES = (Proposal, ProposedTrain, ProposedCall, ProposalStation)


def propose_changes(tables: Tables, settings: Settings, runtime: Runtime) -> Tables:
    """The ranked proposals, their trains and calls, and their winners and losers."""
    nothing = Tables({table: [] for table in PROPOSAL_TABLES})
    if not settings.proposals.enabled:
        return nothing
    limit, objective = Limit(settings.proposals.time_limit_s), objective_of(tables, settings)
    if objective.network.published is None:
        return nothing | _none("a line plan has no published timetable to change")
    if not objective.has_passengers():
        return nothing | _none("there is no demand to price them by")
    runtime.progress(0.0, "Fitting the delay model")
    pricing = Pricing.fitted(Today(objective.network, settings), objective, runtime.executor)
    search = CandidateSearch(pricing, limit, runtime)
    candidates = search.run()
    selection = Selection(pricing, limit, runtime)
    parts = [nothing] + [
        step_tables(pricing, selection.published, step, rank)
        for rank, step in enumerate(selection.steps(candidates), 1)
    ]
    result = Tables({table: pl.concat(part[table] for part in parts) for table in PROPOSAL_TABLES})
    rows = result[Proposal]
    gain = rows["total_gain_percent"][-1] if len(rows) else 0.0
    figures = ("proposals", len(rows), "changes"), ("proposals_gain_percent", gain, "%")
    return result | Tables(
        {
            Measure: [
                dict(zip(("timetable", "kpi", "value", "unit"), ("proposed", *row), strict=True))
                for row in figures
            ],
            SolverRun: [Outcome("feasible", gain, None, limit.elapsed).row("proposals")],
            Assumption: _notes(pricing, search, selection.was_cut_short, len(rows)),
        }
    )


def _none(reason: str) -> Tables:
    message = f"There are no proposals, as {reason}."
    return Tables({Assumption: [{"subject": "proposals", "kind": "left out", "message": message}]})


def _notes(
    pricing: Pricing, search: CandidateSearch, was_cut_short: bool, found: int
) -> list[dict[str, Any]]:
    options, counts = pricing.today.options, search.counts
    screened = counted(counts["screened"], "change was", "changes were")
    looked_at = f"{screened} screened and {counts['priced']:,} priced in full"
    notes = {
        "proposals": (
            "estimated",
            f"{looked_at}. "
            + (
                "Demand is taken not to change with the service."
                if found
                else "None is both valid and a confirmed gain."
            ),
        )
    }
    if found and {"add_stop", "drop_stop"} & set(options.kinds):
        notes["proposals.stop_loss_s"] = (
            "assumed",
            f"A stop costs {options.stop_loss_s} s in braking and starting (`stop_loss_s`).",
        )
    if found and pricing.published.standing_s is None:
        notes["proposals.seats"] = (
            "missing",
            "Proposals are not checked for full trains. That needs `seats` in trains, and the "
            "settings `demand.days` and `demand.period_share_of_day`.",
        )
    if was_cut_short or search.was_cut_short:
        notes["proposals.time_limit_s"] = (
            "left out",
            "The search used all its time. A longer `proposals.time_limit_s` may find more.",
        )
    return [
        {"subject": subject, "kind": kind, "message": text}
        for subject, (kind, text) in notes.items()
    ]
