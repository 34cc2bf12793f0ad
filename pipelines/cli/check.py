"""`railtakt check`."""

from pathlib import Path
from typing import Any

import click

from models.problems import InputError
from models.wording import counted
from pipelines.cli._options import example, json_option, print_json, workspace_option
from pipelines.workspace.layout import Workspace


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
    from pipelines.verbs.checking import check_lines

    try:
        report = report_on(inputs, workspace)
    except InputError as error:
        for problem in error.problems:
            click.echo(f"Error: {problem}", err=True)
        problems = counted(len(error.problems), "problem")
        click.echo(f"\n{problems} to mend before planning.", err=True)
        return False
    click.echo("\n".join(check_lines(report, str(inputs), in_full)))
    return True


def report_on(inputs: Path, workspace: Workspace) -> dict[str, Any]:
    """The rows read, the assumptions and the broken rules of a folder that can be planned."""
    from pipelines.formats.scenario import read_inputs
    from pipelines.verbs.checking import checked
    from pipelines.workspace.scenarios import folder_or_scenario

    scenario = folder_or_scenario(workspace, inputs)
    return checked(read_inputs(scenario.folders, scenario.settings), scenario.settings)
