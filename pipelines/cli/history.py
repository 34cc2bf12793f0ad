"""`railtakt history`."""

from typing import TYPE_CHECKING

import click

from models.problems import InputError, Problem
from pipelines.cli._options import example, json_option, print_json, workspace_option
from pipelines.workspace.layout import Workspace

if TYPE_CHECKING:
    from pipelines.results import RunRecord


@click.command(
    "history",
    epilog=example("railtakt history 2026-1-winter", "railtakt history 2026-1-winter --run 3f2a"),
)
@click.argument("scenario")
@click.option("--run", "run_id", metavar="ID", help="Trace this run. The start of its id will do.")
@workspace_option
@json_option
def command(scenario: str, run_id: str | None, workspace: Workspace, as_json: bool) -> None:
    """List a scenario's runs, or trace one to its files, settings and solvers."""
    from pipelines.cli._display.console import print_table
    from pipelines.results import all_scenarios, run_history
    from pipelines.workspace.scenarios import unknown_scenario

    if scenario not in (known := all_scenarios(workspace)):
        raise unknown_scenario(scenario, known)
    runs = [run for run in run_history(workspace, scenario) if run.run_id.startswith(run_id or "")]
    if run_id and not runs:
        raise InputError(Problem(f"No run begins with {run_id!r}.", "Omit --run to list them."))
    if as_json:
        print_json([run.model_dump(mode="json") for run in runs])
    elif run_id:
        _trace(runs[0])
    else:
        header = ("run", "started", "state", "computed", "minutes per passenger", "error")
        print_table(header, map(_row, runs))


def _row(run: "RunRecord") -> tuple[object, ...]:
    figures = {(kpi.timetable, kpi.kpi): kpi.value for kpi in run.kpis}
    return (
        run.run_id[:8],
        run.started_at,
        run.state,
        f"{sum(not asset.reused for asset in run.assets)} of {len(run.assets)} assets",
        figures.get(("optimised", "minutes_per_passenger")),
        run.error and run.error.splitlines()[0],
    )


def _trace(run: "RunRecord") -> None:
    import tomli_w

    from pipelines.cli._display.console import print_table, summary_of

    click.echo(f"Run {run.run_id} of {run.scenario}: {run.state}. {run.error or ''}\n")
    computed = [(a.name, a.run_id[:8], summary_of(a)) for a in run.assets]
    print_table(("asset", "computed by", "outcome"), computed)
    if run.sources:
        click.echo()
        print_table(("file", "SHA-256 begins"), run.sources.files.items())
        changed = run.sources.as_settings().model_dump(exclude_defaults=True)
        click.echo(f"\nrailtakt {run.sources.code_version}, with these settings changed:")
        click.echo(tomli_w.dumps(changed) or "none")
