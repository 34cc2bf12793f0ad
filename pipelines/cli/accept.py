"""`railtakt accept`."""

import shlex
from pathlib import Path

import click

from pipelines.cli._options import (
    example,
    folder_option,
    json_option,
    print_json,
    scenario_option,
    workspace_option,
)
from pipelines.workspace.layout import Workspace


@click.command(
    epilog=example(
        "railtakt accept --scenario my-railway --top 10 --to inputs/december",
        "railtakt accept P1 P4 P7 --to inputs/december",
    )
)
@click.argument("ids", nargs=-1, metavar="[ID]...")
@scenario_option
@click.option(
    "--top", type=click.IntRange(min=1), metavar="K", help="Accept the first K proposals."
)
@folder_option("The new scenario's folder. It must be missing or empty.", required=True)
@workspace_option
@json_option
def command(
    ids: tuple[str, ...],
    scenario: str | None,
    top: int | None,
    folder: Path,
    workspace: Workspace,
    as_json: bool,
) -> None:
    """Write a scenario whose published timetable has some of the proposals made.

    Name them by their ids, or take the first K. The folder holds all tables in full, and is run,
    optimised and compared like any other.
    """
    names = [name.strip() for given in ids for name in given.split(",") if name.strip()]
    if bool(names) == (top is not None):
        raise click.UsageError("Give either the ids of proposals, or --top K.")
    from pipelines.planning.accepting import accept_proposals
    from pipelines.results.snapshots import chosen_snapshot

    snapshot = chosen_snapshot(workspace, scenario)
    done = accept_proposals(snapshot, folder, names, top)
    if as_json:
        print_json({"scenario": snapshot.scenario} | done._asdict())
        return
    click.echo(f"Wrote {snapshot.scenario} with {', '.join(done.proposals)} to {folder}")
    for warning in done.warnings:
        click.echo(f"Warning: {warning}", err=True)
    click.echo(f"Plan it with `railtakt run {shlex.quote(str(folder))}`.")
