"""`railtakt sql`."""

from decimal import Decimal
from math import isfinite
from typing import Any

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

    frame = query_results(workspace, query, list(scenarios), flat=as_csv and not as_json)
    if as_json:
        print_json(_plain(frame.to_dicts()))
    elif as_csv:
        click.echo(frame.write_csv(), nl=False)
    else:
        print_table(
            frame.columns, [list(map(_number, row)) for row in frame.head(_ROWS_SHOWN).rows()]
        )
        if frame.height > _ROWS_SHOWN:
            click.echo(f"{_ROWS_SHOWN:,} of {frame.height:,} rows. --csv prints them all.")


def _number(value: Any) -> Any:
    """A sum of integers comes as a decimal, which would be printed as text."""
    if not isinstance(value, Decimal):
        return value
    return int(value) if value.as_tuple().exponent == 0 else float(value)


def _plain(value: Any) -> Any:
    """JSON has no infinity and no NaN."""
    if isinstance(value, dict):
        return {key: _plain(member) for key, member in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    return None if isinstance(value, float) and not isfinite(value) else _number(value)
