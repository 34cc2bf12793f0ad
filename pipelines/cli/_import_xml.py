"""`railtakt import netex` and `railtakt import railml`."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from pipelines.cli._importing import dated_options, run_dated_import
from pipelines.cli._options import example

_MODES = ("rail", "intercityRail", "urbanRail", "metro", "tram", "funicular", "bus", "coach")
_FILES = click.argument(
    "files",
    nargs=-1,
    required=True,
    metavar="FILE...",
    type=click.Path(exists=True, path_type=Path),
)


@click.command(
    epilog=example(
        "railtakt import netex timetable.zip stops.zip --date 2026-03-17 --hour 7 --to my-railway"
    )
)
@_FILES
@dated_options
@click.option(
    "--mode",
    "modes",
    multiple=True,
    type=click.Choice(_MODES, case_sensitive=False),
    help="Only this transport mode. Repeat it for more. [default: the first four]",
)
def netex(files: tuple[Path, ...], modes: tuple[str, ...], **common: Any) -> None:
    """Import the trains that start in one period of a NeTEx export.

    Each FILE is an XML file, a zip or a folder. Give the stop register as one of them.
    """
    from pipelines.formats.netex.reader import read_netex

    run_dated_import(partial(read_netex, files, modes=modes), **common)


@click.command(epilog=example("railtakt import railml timetable.railml --hour 7 --to my-railway"))
@_FILES
@dated_options
def railml(files: tuple[Path, ...], **common: Any) -> None:
    """Import the trains that start in one period of a railML 2 timetable.

    FILE may be zipped. Where the infrastructure stands in a file of its own, give that too.
    """
    from pipelines.formats.railml.reader import read_railml

    run_dated_import(
        partial(read_railml, files, keep_period=common["period"] is not None), **common
    )
