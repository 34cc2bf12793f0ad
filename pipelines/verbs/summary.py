"""The verdict and the summary with which a run ends."""

from collections.abc import Iterator

import click
import polars as pl

from models.schema.proposals import Proposal
from models.schema.reports import Assumption
from models.verdict.plan import IS_IN_VERDICT
from models.wording import WARNING, counted, whole_train_sets, with_its_file
from pipelines.results import Snapshot
from pipelines.results.verdict import sheet_summary_of, verdict_of
from pipelines.verbs.text import table_text

SIMULATED_FIGURES = (
    "simulated_minutes_per_passenger",
    "simulated_missed_transfer_share",
    "punctuality_6_minutes",
)
_HEADLINES = (
    *SIMULATED_FIGURES,
    "minutes_per_passenger",
    "journey_minutes",
    "transfers_per_passenger",
    "train_sets",
    "broken_rules",
    "unplatformed_calls",
)
_BY_THE_FORMULA = "minutes_per_passenger", "journey_minutes", "missed_transfer_share"


def summary_lines(snapshot: Snapshot) -> Iterator[str]:
    figures = {(kpi.timetable, kpi.kpi): kpi.value for kpi in snapshot.run.kpis}
    # A published plan that names no platform has not failed to find one.
    figures.pop(("published", "unplatformed_calls"), None)
    verdict = verdict_of(snapshot)
    yield from (click.style(verdict.headline, bold=True), *verdict.lines, "")
    rows = (
        figure_row(kpi, figures.get(("published", kpi)), figures.get(("optimised", kpi)))
        for kpi in _HEADLINES
    )
    yield table_text((snapshot.scenario, "published", "optimised", "change"), filter(None, rows))
    yield from ("", *sheet_summary_of(snapshot), *seat_sentences(snapshot, "optimised"))
    for (timetable, kpi), value in figures.items():
        if kpi == "train_minutes_kept" and value is not None:
            yield f"Possession {timetable} keeps {value:.1%} of the train minutes."
    yield from _best_proposal(snapshot)
    yield from _assumptions(snapshot.table(Assumption).filter(~IS_IN_VERDICT))


def figure_row(kpi: str, before: float | None, after: float | None) -> tuple[object, ...]:
    """A KPI of two timetables, and its change. Empty if neither has it."""
    if before is None and after is None:
        return ()
    name = kpi + " (formula)" * (kpi in _BY_THE_FORMULA)
    if kpi == "train_sets":
        old, new = map(whole_train_sets, (before, after))
        cells = ("unknown" if value == 0 else sets for value, sets in ((before, old), (after, new)))
        return name, *cells, f"{new - old:+}".replace("+0", "0") if old and new else None
    if before is None or after is None:
        return name, before, after, None
    if kpi.endswith("_share") or kpi.startswith("punctuality"):
        return name, f"{before:.2%}", f"{after:.2%}", f"{100 * (after - before):+z.2f} points"
    return name, before, after, f"{after / before - 1:+z.2%}" if before else None


def seat_sentences(snapshot: Snapshot, timetable: str) -> Iterator[str]:
    """Who stands, and how the loads fit the counts, as far as the inputs tell."""
    kpis = {(kpi.timetable, kpi.kpi): kpi.value for kpi in snapshot.run.kpis}
    if (standing := kpis.get((timetable, "standing_minutes"))) is not None:
        fullest = f"The fullest train is at {kpis[timetable, 'max_load_factor']:.0%} of its seats"
        stood = f"passengers stand for {counted(standing, 'minute')} in all in a period"
        yield f"{fullest}; {stood if standing else 'everyone gets a seat'}."
    if overfilled := kpis.get((timetable, "overfilled_trains")):
        trains = counted(overfilled, "train has", "trains have")
        yield f"{trains} more passengers than seats and standing places."
    if (ratio := kpis.get(("published", "count_ratio"))) is not None:
        yield (
            f"On {counted(kpis['published', 'counted_rides'] or 0, 'counted ride')} the published "
            f"loads are {ratio:.0%} of the counts in all, and "
            f"{kpis['published', 'count_error_share']:.0%} off ride by ride."
        )


def _best_proposal(snapshot: Snapshot) -> Iterator[str]:
    if (rows := snapshot.table(Proposal).sort("rank")).is_empty():
        return
    yield (
        f"Apart from that, {counted(len(rows), 'proposal')} to change the published timetable "
        f"would gain {rows['total_gain_percent'][-1]:.2f}%: see `railtakt proposals`.\n"
        f"The first: {rows['action'][0]}"
    )


def _assumptions(assumptions: pl.DataFrame) -> Iterator[str]:
    """Defaults are only counted. All else changes what the figures mean, and is spelt out."""
    defaults = (pl.col("kind") == "assumed") & ~pl.col("message").str.starts_with(WARNING)
    for row in assumptions.filter(~defaults).iter_rows(named=True):
        text = with_its_file(row["subject"], row["message"])
        if text.startswith(WARNING):
            yield click.style(text, fg="yellow")
        else:
            yield f"{row['kind'].capitalize()}: {text}"
    if count := assumptions.filter(defaults).height:
        yield f"Assumed: {counted(count, 'kind')} of value, listed in the table `assumptions`."
