"""`railtakt check`."""

from collections import Counter
from pathlib import Path
from typing import Any

import click

from models.problems import InputError
from models.wording import WARNING, counted
from pipelines.cli._options import example, json_option, print_json, workspace_option
from pipelines.workspace.layout import Workspace

_SHOWN_PER_RULE = 5


@click.command(epilog=example("railtakt check my-railway"))
@click.argument("inputs", type=click.Path(path_type=Path))
@click.option("--all", "in_full", is_flag=True, help="List every broken rule, not a few of each.")
@workspace_option
@json_option
def command(inputs: Path, in_full: bool, workspace: Workspace, as_json: bool) -> None:
    """List all problems of a folder of input tables at once.

    INPUTS is a folder, or the name of a scenario. Where it can be planned, this shows what would
    be assumed and the rules that the published timetable breaks; those are no reason to refuse it.
    """
    if as_json:
        print_json(report_on(inputs, workspace))
    elif not print_report(inputs, workspace, in_full):
        raise click.exceptions.Exit(2)


def print_report(inputs: Path, workspace: Workspace, in_full: bool = False) -> bool:
    """Print the problems, or else the report. Returns whether the folder can be planned."""
    try:
        report = report_on(inputs, workspace)
    except InputError as error:
        for problem in error.problems:
            click.echo(f"Error: {problem}", err=True)
        problems = counted(len(error.problems), "problem")
        click.echo(f"\n{problems} to mend before planning.", err=True)
        return False
    _print_tables(report["tables"])
    _print_assumptions([r for r in report["assumptions"] if not r["message"].startswith(WARNING)])
    _print_violations(report["violations"], None if in_full else _SHOWN_PER_RULE)
    for message in report["warnings"]:
        click.secho(f"{WARNING}{message}\n", fg="yellow")
    if warnings := len(report["warnings"]):
        click.echo(f"{inputs} can be planned, with {counted(warnings, 'warning')}.")
    else:
        click.echo(f"No problems: {inputs} can be planned.")
    return True


def report_on(inputs: Path, workspace: Workspace) -> dict[str, Any]:
    """The rows read, the assumptions and the broken rules of a folder that can be planned."""
    from models.review import review_inputs
    from models.schema.inputs import input_tables
    from models.schema.reports import Assumption, Violation
    from pipelines.formats.scenario import read_inputs
    from pipelines.workspace.scenarios import folder_or_scenario

    scenario = folder_or_scenario(workspace, inputs)
    tables = review_inputs(read_inputs(scenario.folders, scenario.settings), scenario.settings)
    rows = {name: tables[table].height for name, table in input_tables().items()}
    return {
        "problems": [],
        "warnings": [
            message.removeprefix(WARNING)
            for message in tables[Assumption]["message"]
            if message.startswith(WARNING)
        ],
        "tables": {name: count for name, count in rows.items() if count},
        "assumptions": tables[Assumption].to_dicts(),
        "violations": tables[Violation].to_dicts(),
    }


def _print_tables(rows: dict[str, int]) -> None:
    click.secho("Rows read", bold=True)
    for name, count in rows.items():
        click.echo(f"  {name:<24}{count:>10,}")
    click.echo()


def _print_assumptions(assumptions: list[dict[str, Any]]) -> None:
    for kind in dict.fromkeys(row["kind"] for row in assumptions):
        click.secho(kind.capitalize(), bold=True)
        for row in assumptions:
            if row["kind"] == kind:
                count = f" ({row['rows']:,})" if row["rows"] else ""
                click.echo(f"  {row['subject']}{count}: {row['message']}")
        click.echo()


def _print_violations(violations: list[dict[str, Any]], most: int | None) -> None:
    if not violations:
        return
    click.secho("Rules that the published timetable breaks", bold=True)
    for rule, count in Counter(row["rule"] for row in violations).items():
        click.echo(f"  {rule} ({count:,})")
        for row in [row for row in violations if row["rule"] == rule][:most]:
            click.echo(f"    {row['message']}")
        if most and count > most:
            click.echo(f"    And {count - most:,} more, which --all lists.")
    click.echo()
