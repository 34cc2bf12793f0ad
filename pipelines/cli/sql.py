"""`railtakt sql`."""

import click

from pipelines.cli._options import example, json_option, print_json, workspace_option
from pipelines.workspace.layout import Workspace

_ROWS_SHOWN = 1000


@click.command(
    "sql",
    epilog=example(
        'railtakt sql "SHOW TABLES"',
        "railtakt sql \"SELECT * FROM kpi_changes WHERE kpi = 'minutes_per_passenger'\"",
    ),
)
@click.argument("query")
@click.option(
    "--scenario", "scenarios", multiple=True, metavar="NAME", help="Only this one; repeatable."
)
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
@workspace_option
@json_option
def command(
    query: str, scenarios: tuple[str, ...], as_csv: bool, workspace: Workspace, as_json: bool
) -> None:
    """Query the published results, read-only.

    Every table has a column `scenario`. The tables `runs` and `run_kpis` hold the run history.
    """
    from pipelines.cli._display.console import print_table
    from pipelines.results.query import query_results

    frame = query_results(workspace, query, list(scenarios))
    if as_json:
        print_json(frame.fill_nan(None).to_dicts())
    elif as_csv:
        click.echo(frame.write_csv(), nl=False)
    else:
        print_table(frame.columns, frame.head(_ROWS_SHOWN).rows())
        if frame.height > _ROWS_SHOWN:
            click.echo(f"{_ROWS_SHOWN:,} of {frame.height:,} rows. --csv prints them all.")
