"""Proposals, for the terminal."""

import polars as pl

from models.flows.days import DemandDays
from models.wording import counted
from pipelines.results.proposals import caveats
from pipelines.results.snapshots import Snapshot
from pipelines.verbs.text import console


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
