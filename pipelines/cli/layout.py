"""`railtakt layout`."""

from pathlib import Path

import click

from models.problems import InputError, Problem
from models.wording import counted
from pipelines.cli._options import example, folder_option, json_option, print_json, workspace_option
from pipelines.cli._stations import inputs_argument, network_in, station_option
from pipelines.workspace.layout import Workspace


@click.group(epilog=example("railtakt layout suggest my-railway --to my-railway"))
def command() -> None:
    """Work with station layouts: open lines and routes."""


@command.command(
    epilog=example(
        "railtakt layout suggest my-railway --to my-railway",
        "railtakt layout suggest my-railway --min-platforms 6 --to guesses",
    )
)
@inputs_argument
@station_option
@click.option(
    "--min-platforms",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Only stations with at least so many platforms.",
)
@folder_option("The folder to write to. [default: suggested-layout in the workspace]")
@click.option("--force", is_flag=True, help="Replace files of the same name.")
@workspace_option
@json_option
def suggest(
    inputs: Path,
    station_ids: tuple[str, ...],
    min_platforms: int,
    folder: Path | None,
    force: bool,
    workspace: Workspace,
    as_json: bool,
) -> None:
    """Guess layouts from the network's geometry, for you to edit.

    INPUTS is a folder, or the name of a scenario. This writes open_lines.csv and routes.csv, and
    platforms.csv where a station had none. They hold the rows that INPUTS has already, and a
    guess for each station that has no layout yet.
    """
    from models.platforming.problem.suggested_layout import with_suggested_layouts
    from models.schema.layouts import Route
    from pipelines.formats.export import export_tables

    network, settings = network_in(workspace, inputs)
    tables = with_suggested_layouts(network, settings.platforming, station_ids, min_platforms)
    folder = folder or workspace.root / "suggested-layout"
    frames = {table.table_name(): tables[table] for table in tables}
    if not force and (taken := [n for n in frames if (folder / f"{n}.csv").exists()]):
        cure = "Choose another folder with --to, or replace the file with --force."
        files = (str(folder / f"{name}.csv") for name in taken)
        raise InputError(*(Problem("It exists already.", cure, file=file) for file in files))
    paths = export_tables(frames, folder, "csv")
    guessed = tables[Route].filter("guessed")
    stations = guessed["station_id"].n_unique()
    if as_json:
        print_json({"guessed_stations": stations, "guessed_routes": len(guessed), "files": paths})
        return
    click.echo(f"Wrote {', '.join(path.name for path in paths)} to {folder}.")
    click.echo(
        f"The {len(guessed):,} routes of {counted(stations, 'station')} are a guess, not the real "
        "track layout. Correct them, set `guessed` to false, and keep the files with your input "
        "tables."
    )
