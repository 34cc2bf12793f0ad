"""`railtakt compare`."""

from pathlib import Path

import click

from pipelines.cli._options import example, folder_option, json_option, print_json, workspace_option
from pipelines.workspace.layout import Workspace


@click.command(
    epilog=example(
        "railtakt compare published optimised --scenario my-railway",
        "railtakt compare my-railway:published new-lines --to changes",
        "railtakt compare published my-times.csv --scenario my-railway",
    )
)
@click.argument("before", metavar="A")
@click.argument("after", metavar="B")
@click.option(
    "--scenario",
    help="The scenario of `published`, `optimised` or a file. Not needed where there is only one.",
)
@click.option(
    "--top",
    type=click.IntRange(min=0),
    default=10,
    show_default=True,
    help="How many winners and losers to list.",
)
@folder_option("Also write the change of every pair and every station there, as CSV.")
@workspace_option
@json_option
def command(
    before: str,
    after: str,
    scenario: str | None,
    top: int,
    folder: Path | None,
    workspace: Workspace,
    as_json: bool,
) -> None:
    """Compare two timetables or scenarios: the realised gain, winners and losers.

    A and B are each a planned scenario (its optimised timetable), SCENARIO:published, just
    `published` or `optimised`, or a file like the exported timetable.csv. Two scenarios may
    differ in lines, stations and demand.
    """
    from pipelines.cli._timetables import evaluated
    from pipelines.formats.export import export_tables
    from pipelines.verbs.comparing import compared, comparison_lines

    old, new = (evaluated(workspace, name, scenario) for name in (before, after))
    comparison, _, report = compared(old, new, top)
    if folder:
        changes = {"pair_changes": comparison.pairs, "station_changes": comparison.stations}
        export_tables(changes, folder, "csv")
    if as_json:
        print_json(report)
    else:
        click.echo("\n".join(comparison_lines(report)))
