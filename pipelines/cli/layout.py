"""`railtakt layout`."""

from pathlib import Path
from typing import Any

import click

from models.problems import InputError, Problem
from models.wording import counted
from pipelines.cli._options import example, folder_option, json_option, print_json, workspace_option
from pipelines.cli._stations import inputs_argument, network_in, station_option
from pipelines.workspace.layout import Workspace


@click.group(epilog=example("railtakt layout suggest my-railway --to my-railway"))
def command() -> None:
    """Work with station layouts: open lines and routes."""


def _corrections(
    _context: click.Context, _option: click.Parameter, texts: tuple[str, ...]
) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for text in texts:
        line, sign, neighbour = (part.strip() for part in text.partition("="))
        if not sign:
            raise click.BadParameter(f"Write LINE=ID, as in west-1=AAC, not {text!r}.")
        found.setdefault(line, []).extend(filter(None, [neighbour]))
    return found


@command.command(
    "import",
    epilog=example(
        'railtakt layout import region.osm.pbf --station "Köln Hauptbahnhof" --to my-railway',
        "railtakt layout import region.osm --station KK --line west-1=KW --force --to my-railway",
    ),
)
@click.argument("extract", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--station",
    "stations",
    multiple=True,
    metavar="NAME",
    help="Its name on the map, or its id or name in the scenario. Repeat it for more.",
)
@click.option("--all-stations", is_flag=True, help="Every station on the map that has no layout.")
@folder_option("The scenario's folder, or a new one.", required=True)
@click.option(
    "--id",
    "station_id",
    metavar="ID",
    help="The station's id in the scenario, where neither its name nor its place tells.",
)
@click.option(
    "--line",
    "corrections",
    multiple=True,
    metavar="LINE=ID",
    callback=_corrections,
    help="This open line leads to this neighbour; with no ID, to none. Repeat it for more.",
)
@click.option(
    "--keep",
    type=click.Choice(["left", "right", "either"]),
    help="The side on which trains run on double track. [default: as the map's tags say]",
)
@click.option(
    "--railway",
    "kinds",
    multiple=True,
    type=click.Choice(["rail", "narrow_gauge", "light_rail", "subway"]),
    default=("rail", "narrow_gauge"),
    show_default=True,
    help="The kind of track to read. Repeat it for more.",
)
@click.option("--force", is_flag=True, help="Replace a layout, and tracks, that you gave.")
@workspace_option
@json_option
def import_(extract: Path, folder: Path, workspace: Workspace, as_json: bool, **asked: Any) -> None:
    """Derive layouts, and the tracks of sections, from OpenStreetMap.

    EXTRACT is an .osm.pbf or .osm file. The station's platform tracks, open lines and routes
    join the tables in DIR, and every section on the map gets its number of tracks. Without
    --station, only the sections do. A file that is replaced stays, with a ~ after its name.
    """
    for_one = asked["station_id"] is not None or asked["corrections"]
    if for_one and len(asked["stations"]) != 1:
        raise click.UsageError("--id and --line go with one --station.")
    if asked["stations"] and asked["all_stations"]:
        raise click.UsageError("Give --station or --all-stations, not both.")
    from pipelines.cli._display.layouts import show_layouts
    from pipelines.formats.osm.layouts import LayoutRequest
    from pipelines.workspace.mapped_layouts import import_into

    imported, paths = import_into(workspace, folder, extract, LayoutRequest(**asked))
    show_layouts(imported, paths, as_json)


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
