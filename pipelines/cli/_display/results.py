"""The summary with which a run ends."""

import click
import polars as pl

from models.flows.days import DemandDays
from models.schema.reports import Assumption
from models.wording import counted
from pipelines.cli._display.console import print_table
from pipelines.cli._display.loads import seat_sentences
from pipelines.results import Snapshot

_HEADLINES = (
    "minutes_per_passenger",
    "journey_minutes",
    "transfers_per_passenger",
    "train_sets",
    "broken_rules",
    "unplatformed_calls",
)


def print_summary(snapshot: Snapshot) -> None:
    figures = {(kpi.timetable, kpi.kpi): kpi.value for kpi in snapshot.run.kpis}
    rows = []
    for kpi in _HEADLINES:
        before, after = figures.get(("published", kpi)), figures.get(("optimised", kpi))
        if kpi == "unplatformed_calls":
            before = None  # a published plan that names no platform has not failed to find one
        change = f"{after / before - 1:+z.2%}" if before and after is not None else None
        if (before, after) != (None, None):
            rows.append((kpi, before, after, change))
    click.echo()
    print_table((snapshot.scenario, "published", "optimised", "change"), rows)
    click.echo()
    if hours := figures.get(("optimised", "passenger_hours_saved")):
        click.echo(DemandDays.of(snapshot.settings.demand).saving(hours))
    for sentence in seat_sentences(snapshot, "optimised"):
        click.echo(sentence)
    for (timetable, kpi), value in figures.items():
        if kpi == "train_minutes_kept" and value is not None:
            click.echo(f"Possession {timetable} keeps {value:.1%} of the train minutes.")
    _print_assumptions(snapshot.table(Assumption))


def _print_assumptions(assumptions: pl.DataFrame) -> None:
    """Defaults are only counted. All else changes what the figures mean, and is spelt out."""
    defaults = pl.col("kind") == "assumed"
    for row in assumptions.filter(~defaults).iter_rows(named=True):
        source, _, topic = row["subject"].partition(": ")
        where = f" ({source})" if topic else ""
        click.echo(f"{row['kind'].capitalize()}: {row['message']}{where}")
    if count := assumptions.filter(defaults).height:
        click.echo(
            f"Assumed: {counted(count, 'kind')} of value, listed in the table `assumptions`."
        )
