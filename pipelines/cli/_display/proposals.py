"""Proposals, for the terminal."""

import click
import polars as pl

from models.flows.days import DemandDays
from models.schema.proposals import Proposal
from models.wording import counted
from pipelines.cli._display.console import console
from pipelines.results.proposals import caveats
from pipelines.results.snapshots import Snapshot


def print_best_proposal(snapshot: Snapshot) -> None:
    if (rows := snapshot.table(Proposal).sort("rank")).is_empty():
        return
    click.echo(
        f"Apart from that, {counted(len(rows), 'proposal')} to change the published timetable "
        f"would gain {rows['total_gain_percent'][-1]:.2f}%: see `railtakt proposals`.\n"
        f"The first: {rows['action'][0]}"
    )


def print_proposals(snapshot: Snapshot, rows: pl.DataFrame, top: int) -> None:
    days, out, shown = DemandDays.of(snapshot.settings.demand), console(), rows.head(top)
    for row in shown.iter_rows(named=True):
        out.print(f"{row['proposal_id']}  {row['action']}")
        saving = f"{days.saving(row['hours_saved'])} Gain: {row['gain_percent']:.3f}%."
        for line in saving, row["winners"], row["losers"], row["cost"]:
            out.print(f"    {line}")
    for last in {len(shown): shown, len(rows): rows}.values() if len(rows) else ():
        gain, low, high = (last[f"total_gain{end}_percent"][-1] for end in ("", "_low", "_high"))
        which = "With all" if len(last) == len(rows) > 1 else "With the first"
        out.print(
            f"{which} {counted(len(last), 'proposal')}, realised time falls by {gain:.2f}% "
            f"({low:.2f}% to {high:.2f}%)."
        )
    for caveat in caveats(snapshot):
        out.print(caveat)
