"""`railtakt seasons`."""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from pipelines.cli._demand_options import reading_options
from pipelines.cli._options import example, json_option, print_json, workspace_option
from pipelines.cli._planning import given, settings_options
from pipelines.cli.backfill import plan_many
from pipelines.formats.attach import DemandFiles, file_settings
from pipelines.workspace.layout import Workspace


@click.command("seasons", epilog=example("railtakt seasons monthly-sales --extends base --plan"))
@click.argument("sources", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option(
    "--extends", "base", required=True, metavar="NAME", help="The scenario with the other tables."
)
@click.option("--prefix", default="", help="Put before each scenario's name.")
@click.option("--chain", is_flag=True, help="Start each new season from the last one's timetable.")
@click.option("--plan", "backfill", is_flag=True, help="Backfill them too.")
@reading_options
@settings_options
@workspace_option
@json_option
def command(
    sources: tuple[Path, ...],
    base: str,
    prefix: str,
    chain: bool,
    backfill: bool,
    demand: DemandFiles,
    workspace: Workspace,
    as_json: bool,
    **settings: Any,
) -> None:
    """Turn monthly or seasonal ticket files into scenarios.

    SOURCES are files, or folders of them. Ridership_201806.xlsx becomes the scenario 2018-06, and
    sales_2026-summer.csv becomes 2026-summer. Repeat the command when more files have come.
    """
    from pipelines.planning.options import RunOptions
    from pipelines.workspace.seasons import add_seasons, ticket_files

    if given(settings) and not backfill:
        raise click.UsageError("--time-limit, --seed and --keep-timetable go with --plan.")
    files, left_out = ticket_files(sources)
    for file in left_out:
        click.echo(f"Left out {file.name}: it is no table named for a month or season.", err=True)
    reading = file_settings(replace(demand, sales=tuple(files)))
    seasons = add_seasons(workspace, files, base, prefix=prefix, chain=chain, reading=reading)
    for season in seasons:
        click.echo(f"{season.scenario}: {season.outcome}, from {season.file.name}", err=as_json)
    names = [season.scenario for season in seasons]
    if backfill:
        plan_many(workspace, names, RunOptions(given(settings), unattended=True), as_json)
    elif as_json:
        print_json([vars(season) for season in seasons])
    else:
        click.echo(f"Plan with: railtakt backfill {shlex.join(names)}")
