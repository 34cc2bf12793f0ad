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
    from pipelines.cli._display.console import print_filled_columns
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
        print_filled_columns(map(_row, runs))


def _row(run: "RunRecord") -> dict[str, object]:
    from models.flows.calibration.source import DELAY_LABELS
    from pipelines.results.verdict import recorded_delays, recorded_gains

    figures = {kpi.kpi: kpi.value for kpi in run.kpis if kpi.timetable == "optimised"}
    gains, is_simulated = recorded_gains(run).items(), "punctuality_6_minutes" in figures
    return {
        "run": run.run_id[:8],
        "started": run.started_at,
        "state": run.state,
        "computed": f"{sum(not asset.reused for asset in run.assets)} of {len(run.assets)} assets",
        **{f"gain, {weather}": gain and gain.as_percent() for weather, gain in gains},
        "realised minutes": figures.get("simulated_minutes_per_passenger"),
        "formula's minutes": figures.get("minutes_per_passenger"),
        "delays": DELAY_LABELS[recorded_delays(run)] if is_simulated else None,
        "error": run.error and run.error.splitlines()[0],
    }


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
