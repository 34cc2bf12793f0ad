"""The verdict and the summary with which a run ends."""

from collections.abc import Iterable

import click
import polars as pl

from models.flows.calibration.source import DELAY_LABELS
from models.schema.reports import Assumption
from models.verdict import WEATHERS
from models.verdict.plan import IS_REASON_TO_KEEP
from models.wording import WARNING, counted, whole_train_sets, with_its_file
from pipelines.cli._display.console import print_filled_columns, print_table
from pipelines.cli._display.loads import seat_sentences
from pipelines.cli._display.proposals import print_best_proposal
from pipelines.results import Snapshot
from pipelines.results.verdict import sheet_summary_of, verdict_of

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


def print_summary(snapshot: Snapshot) -> None:
    figures = {(kpi.timetable, kpi.kpi): kpi.value for kpi in snapshot.run.kpis}
    # A published plan that names no platform has not failed to find one.
    figures.pop(("published", "unplatformed_calls"), None)
    verdict = verdict_of(snapshot)
    click.echo()
    click.secho(verdict.headline, bold=True)
    click.echo("\n".join([*verdict.lines, ""]))
    rows = (
        figure_row(kpi, figures.get(("published", kpi)), figures.get(("optimised", kpi)))
        for kpi in _HEADLINES
    )
    print_table((snapshot.scenario, "published", "optimised", "change"), filter(None, rows))
    click.echo()
    for sentence in *sheet_summary_of(snapshot), *seat_sentences(snapshot, "optimised"):
        click.echo(sentence)
    for (timetable, kpi), value in figures.items():
        if kpi == "train_minutes_kept" and value is not None:
            click.echo(f"Possession {timetable} keeps {value:.1%} of the train minutes.")
    print_best_proposal(snapshot)
    _print_assumptions(snapshot.table(Assumption).filter(~IS_REASON_TO_KEEP))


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


def print_verdicts(snapshots: Iterable[Snapshot]) -> None:
    """A row for each scenario."""
    verdicts = {snapshot.scenario: verdict_of(snapshot) for snapshot in snapshots}
    if not verdicts:
        return
    click.echo()
    titles = {weather: f"gain, {weather}" for weather in WEATHERS} | {"formula": "by the formula"}
    print_filled_columns(
        {"scenario": scenario, "verdict": verdict.brief}
        | {titles[name]: text for name, text in verdict.gain_texts().items()}
        | {"delays": DELAY_LABELS[verdict.delays] if verdict.punctuality_6_minutes else ""}
        for scenario, verdict in verdicts.items()
    )


def _print_assumptions(assumptions: pl.DataFrame) -> None:
    """Defaults are only counted. All else changes what the figures mean, and is spelt out."""
    defaults = (pl.col("kind") == "assumed") & ~pl.col("message").str.starts_with(WARNING)
    for row in assumptions.filter(~defaults).iter_rows(named=True):
        text = with_its_file(row["subject"], row["message"])
        if text.startswith(WARNING):
            click.secho(text, fg="yellow")
        else:
            click.echo(f"{row['kind'].capitalize()}: {text}")
    if count := assumptions.filter(defaults).height:
        click.echo(
            f"Assumed: {counted(count, 'kind')} of value, listed in the table `assumptions`."
        )
