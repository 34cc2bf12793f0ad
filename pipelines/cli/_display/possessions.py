"""What `railtakt possessions` prints."""

from pathlib import Path

import click
import polars as pl

from models.schema.possessions import PossessionPlan, ProposedWindow
from models.schema.reports import Assumption
from models.schema.tables import Tables
from pipelines.cli._display.console import print_table
from pipelines.cli._display.files import write_results
from pipelines.cli._options import print_json

_COLUMNS = {
    "rank": pl.col("rank"),
    "plan": pl.col("plan"),
    "possessions": pl.col("possession_ids"),
    "train minutes kept": pl.format("{}%", (100 * pl.col("train_minutes_kept")).round(1)),
    "extra minutes": pl.col("extra_minutes").round(),
    "extra transfers": pl.col("extra_transfers").round(),
    "stranded trips": pl.col("stranded_trips").round(),
    "impact, minutes per passenger": pl.col("impact_minutes_per_passenger"),
}


def show_plans(results: Tables, folder: Path | None, as_json: bool) -> None:
    plans, proposed = results[PossessionPlan].sort("rank"), results[ProposedWindow]
    write_results(results, folder)
    notes = results[Assumption].filter(pl.col("kind") != "assumed")
    for kind, message in notes.select("kind", "message").rows():
        click.echo(f"{kind.capitalize()}: {message}", err=True)
    if as_json:
        print_json({"plans": plans.to_dicts(), "proposed_windows": proposed.to_dicts()})
    elif plans.is_empty():
        click.echo("The scenario has no possessions.")
    else:
        print_table(list(_COLUMNS), plans.select(**_COLUMNS).rows())
        together = proposed.group_by("window_id", maintain_order=True).agg("possession_id")
        for window, works in together.rows():
            click.echo(f"Proposed for {window}: {', '.join(works)}")


def show_changes(changes: pl.DataFrame, as_json: bool) -> None:
    if as_json:
        print_json(changes.to_dicts())
    else:
        click.echo("\n".join(changes["message"]) or "No train changes.")
