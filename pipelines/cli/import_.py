"""`railtakt import`."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from pipelines.cli._import_xml import netex, railml
from pipelines.cli._importing import dated_options, run_dated_import, run_import, scenario_options
from pipelines.cli._options import example


@click.group(
    name="import",
    epilog=example("railtakt import gtfs feed.zip --sales od.xlsx --to my-railway"),
)
def command() -> None:
    """Make a scenario folder from another format's timetable, and your demand files."""


@command.command(
    epilog=example(
        "railtakt import gtfs feed.zip --date 2019-10-15 --hour 11 --to my-railway",
        "railtakt import gtfs feed.zip --single-track Junction Hills --to my-railway",
        "railtakt import gtfs feed.zip --sales od.xlsx --sections lines.geojson --to my-railway",
    )
)
@click.argument("feed", type=click.Path(exists=True, path_type=Path))
@dated_options
@click.option(
    "--route-type",
    multiple=True,
    type=int,
    help="Only this GTFS route type, such as 0 for trams. [default: all rail and metro]",
)
def gtfs(feed: Path, route_type: tuple[int, ...], **common: Any) -> None:
    """Import the trains that start in one period of a GTFS feed, zipped or unpacked."""
    from pipelines.formats.gtfs.reader import read_gtfs

    run_dated_import(partial(read_gtfs, feed, route_types=route_type), **common)


@command.command(epilog=example("railtakt import netzgrafik netzgrafik.json --to my-railway"))
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@scenario_options
def netzgrafik(file: Path, **common: Any) -> None:
    """Import the JSON of the Netzgrafik-Editor."""
    from pipelines.formats.netzgrafik.reader import read_netzgrafik

    run_import(partial(read_netzgrafik, file), {}, **common)


command.add_command(netex)
command.add_command(railml)
