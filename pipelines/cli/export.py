"""`railtakt export`."""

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

_TABLE_FORMATS = ("csv", "parquet", "xlsx")
_TIMETABLE_FORMATS = ("gtfs", "netzgrafik", "lintim", "railml")
_DRAWINGS = ("netgraph", "clock")
_OF_A_TIMETABLE = (*_TIMETABLE_FORMATS, "book", *_DRAWINGS)


@click.command(
    epilog=example(
        "railtakt export --scenario my-railway --to results",
        "railtakt export --scenario my-railway --to feed --format gtfs --plan A",
        "railtakt export --scenario my-railway --to print --format book",
        "railtakt export --to print --format netgraph --station Leuven",
    )
)
@scenario_option
@folder_option("The folder to write to; created where missing.", required=True)
@click.option(
    "--format",
    "format_",
    type=click.Choice((*_TABLE_FORMATS, *_OF_A_TIMETABLE, "summary"), case_sensitive=False),
    default="csv",
    show_default=True,
    help="The first three hold the result tables. A book (xlsx and HTML), netgraph, station clock "
    "(both SVG) and summary (HTML) are for people, the others hold a timetable for a program.",
)
@click.option(
    "--table",
    "tables",
    multiple=True,
    metavar="NAME",
    help="Only this table, which may also be an input table. Repeat it for more.",
)
@click.option(
    "--timetable",
    type=click.Choice(["optimised", "published"]),
    help="The timetable to write, in a format that holds one. [default: optimised]",
)
@click.option("--plan", metavar="NAME", help="Or the timetable adjusted for this possession plan.")
@click.option(
    "--station",
    "stations",
    multiple=True,
    metavar="NAME",
    help="Draw the netgraph around this station, or its clock. Repeat it for more. "
    "[default: the whole netgraph and its regions; the clock where most passengers change]",
)
@workspace_option
@json_option
def command(
    scenario: str | None,
    folder: Path,
    format_: str,
    tables: tuple[str, ...],
    timetable: str | None,
    plan: str | None,
    stations: tuple[str, ...],
    workspace: Workspace,
    as_json: bool,
) -> None:
    """Write a scenario's results as tables, or its timetable for people or another tool."""
    if format_ not in _OF_A_TIMETABLE and (timetable or plan):
        formats = ", ".join(_OF_A_TIMETABLE)
        raise click.UsageError(f"--timetable and --plan go with {formats}; tables hold them all.")
    if format_ not in _TABLE_FORMATS and tables:
        raise click.UsageError(f"--table goes with {', '.join(_TABLE_FORMATS)}.")
    if format_ not in _DRAWINGS and stations:
        raise click.UsageError(f"--station goes with {', '.join(_DRAWINGS)}.")
    if timetable and plan:
        raise click.UsageError("Give --timetable or --plan, not both.")
    from pipelines.results.export import export_results, export_timetable
    from pipelines.results.snapshots import chosen_snapshot

    snapshot = chosen_snapshot(workspace, scenario)
    if not as_json:
        click.echo(f"Writing {snapshot.scenario} as {format_}...", err=True)
    if format_ in _TABLE_FORMATS:
        paths = export_results(snapshot, folder, format_, tables)
    elif format_ in _TIMETABLE_FORMATS:
        paths = export_timetable(snapshot, folder, format_, timetable == "published", plan)
    else:
        from pipelines.results.documents import export_document

        paths = export_document(snapshot, folder, format_, timetable or "optimised", plan, stations)
    if as_json:
        print_json({"scenario": snapshot.scenario, "format": format_, "files": paths})
    else:
        click.echo(f"Wrote {paths[0] if len(paths) == 1 else f'{len(paths)} files to {folder}'}")
