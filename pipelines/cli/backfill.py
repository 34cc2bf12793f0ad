"""`railtakt backfill`."""

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from models.problems import InputError
from pipelines.cli._options import example, json_option, print_json, workspace_option
from pipelines.cli._planning import force_option, given, interruptibly, settings_options
from pipelines.workspace.layout import Workspace

if TYPE_CHECKING:
    from pipelines.automation.backfill import Outcome
    from pipelines.planning.options import RunOptions


@click.command(
    "backfill",
    epilog=example(
        "railtakt backfill 2018-06..2018-12 --time-limit 20", "railtakt backfill --stale"
    ),
)
@click.argument("scenarios", nargs=-1)
@click.option("--all", "everything", is_flag=True, help="Every scenario, as when none is named.")
@click.option(
    "--stale", is_flag=True, help="Only those that `railtakt status` does not call fresh."
)
@settings_options
@force_option
@workspace_option
@json_option
def command(
    scenarios: tuple[str, ...],
    everything: bool,
    stale: bool,
    force: bool,
    workspace: Workspace,
    as_json: bool,
    **settings: Any,
) -> None:
    """Plan many scenarios, going on past those that fail.

    SCENARIOS are names, or ranges such as FIRST..LAST. What is up to date is skipped, so the same
    command resumes a backfill that was broken off.
    """
    from pipelines.automation.backfill import selected_scenarios
    from pipelines.planning.options import RunOptions
    from pipelines.results import scenario_status

    if everything and scenarios:
        raise click.UsageError("Name scenarios or give --all, not both.")
    names = selected_scenarios(workspace, scenarios)
    if stale:
        names = [name for name in names if scenario_status(workspace, name).state != "fresh"]
    plan_many(workspace, names, RunOptions(given(settings), unattended=True, force=force), as_json)


def plan_many(workspace: Workspace, names: list[str], options: "RunOptions", as_json: bool) -> None:
    """Plan the scenarios with their progress shown, list the failures, and exit accordingly."""
    from pipelines.automation.backfill import bring_up_to_date
    from pipelines.cli._display.console import ProgressDisplay

    def work() -> list["Outcome"]:
        outcomes = []
        for number, name in enumerate(names, 1):
            display.console.print(f"[{number}/{len(names)}] {name}")
            outcomes.append(bring_up_to_date(workspace, name, replace(options, listener=display)))
            display.console.print(f"  {outcomes[-1].state}")
        return outcomes

    with ProgressDisplay() as display:
        outcomes = interruptibly(work)
    _print_outcomes(workspace, outcomes, as_json)
    if errors := [outcome.error for outcome in outcomes if outcome.error]:
        raise click.exceptions.Exit(2 if all(isinstance(e, InputError) for e in errors) else 1)


def _print_outcomes(workspace: Workspace, outcomes: list["Outcome"], as_json: bool) -> None:
    from pipelines.cli._display.verdicts import print_verdicts
    from pipelines.results.snapshots import snapshots_among
    from pipelines.results.verdict import verdict_of

    snapshots = snapshots_among(workspace, [o.scenario for o in outcomes if not o.error])
    if as_json:
        verdicts = {snapshot.scenario: verdict_of(snapshot).as_dict() for snapshot in snapshots}
        print_json([vars(o) | {"verdict": verdicts.get(o.scenario)} for o in outcomes])
        return
    counts = Counter(outcome.state for outcome in outcomes)
    click.echo(", ".join(f"{count} {state}" for state, count in counts.items()) or "Nothing to do")
    print_verdicts(snapshots)
    for outcome in outcomes:
        if outcome.error:
            click.echo(f"Error in {outcome.scenario}: {outcome.error}", err=True)
