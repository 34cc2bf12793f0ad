"""`railtakt run`."""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pipelines.cli._options import example, json_option, print_json, workspace_option
from pipelines.cli._planning import force_option, given, interruptibly, settings_options
from pipelines.cli.backfill import plan_many
from pipelines.planning.garbage import collect_rarely, lasting_objects
from pipelines.workspace.layout import Workspace

if TYPE_CHECKING:
    from pipelines.planning.options import RunOptions


@click.command(
    "run",
    epilog=example(
        "railtakt run my-railway --time-limit 60",
        "railtakt run my-railway --from-last --time-limit 5",
        "railtakt run --scenario 2026-2-spring --keep-timetable",
    ),
)
@click.argument("inputs", required=False, type=click.Path(path_type=Path))
@click.option("--scenario", metavar="NAME", help="The scenario to plan, or a name for INPUTS.")
@settings_options
@force_option
@workspace_option
@json_option
def command(
    inputs: Path | None,
    scenario: str | None,
    force: bool,
    workspace: Workspace,
    as_json: bool,
    **settings: Any,
) -> None:
    """Plan a scenario and publish its results.

    INPUTS is a scenario's name, or a folder of tables, which becomes a scenario named after it and
    is only read. Only what is stale is computed. Ctrl-C keeps the best timetable so far and
    finishes; a second one aborts. With neither INPUTS nor --scenario, a workspace of several
    scenarios is backfilled.
    """
    from pipelines.automation.backfill import selected_scenarios
    from pipelines.planning.options import RunOptions
    from pipelines.workspace.scenarios import link_folder, named_folder

    if inputs is not None:
        folder = named_folder(workspace, inputs)
        if scenario is None:
            scenario = inputs.resolve().name if inputs.is_dir() else str(inputs)
        link_folder(workspace, folder, scenario)
    names = selected_scenarios(workspace, []) if scenario is None else [scenario]
    if len(names) > 1:
        plan_many(
            workspace, names, RunOptions(given(settings), unattended=True, force=force), as_json
        )
        return
    plan_one(workspace, names[0], RunOptions(given(settings), force=force), as_json)
    if not as_json:
        where = f" --workspace {shlex.quote(str(workspace.root))}"
        click.echo(f"\nSee more with: railtakt dashboard{where * (workspace.root != Path.cwd())}")


def plan_one(workspace: Workspace, name: str, options: "RunOptions", as_json: bool = False) -> None:
    """Plan a scenario with its progress shown, and print the outcome."""
    from pipelines.cli._display.console import ProgressDisplay
    from pipelines.results import RunRecord, current_snapshot
    from pipelines.results.verdict import verdict_of
    from pipelines.verbs.summary import summary_lines

    def work() -> RunRecord:
        from pipelines.planning.idle import idle_run

        shown = replace(options, listener=display)
        if run := idle_run(workspace, name, shown):
            return run
        collect_rarely()
        with lasting_objects():  # Dagster and the solvers take seconds to import
            from pipelines.automation.job import plan
            from pipelines.planning.assets import load_solvers

            load_solvers()
        return plan(workspace, name, shown)

    with ProgressDisplay() as display:
        display.console.print(f"Planning {name}")
        run = interruptibly(work, options.stop)
    snapshot = current_snapshot(workspace, name)
    if as_json:
        print_json(run.model_dump(mode="json") | {"verdict": verdict_of(snapshot).as_dict()})
    else:
        click.echo("\n".join(["", *summary_lines(snapshot)]))
