"""`railtakt remove`."""

import click

from pipelines.cli._options import example, json_option, print_json, workspace_option
from pipelines.workspace.layout import Workspace


@click.command("remove", epilog=example("railtakt remove 2026-4-autumn"))
@click.argument("scenarios", nargs=-1, required=True)
@workspace_option
@json_option
def command(scenarios: tuple[str, ...], workspace: Workspace, as_json: bool) -> None:
    """Remove scenarios and delete their results.

    Their folders in inputs/ and their run history are moved to removed/. Folders outside the
    workspace are not touched.
    """
    from pipelines.automation.removal import remove_scenarios

    kept = remove_scenarios(workspace, list(dict.fromkeys(scenarios)))
    if as_json:
        print_json([{"scenario": name, "kept_in": folder} for name, folder in kept.items()])
        return
    for name, folder in kept.items():
        click.echo(f"Removed {name}." + (f" What was kept lies in {folder}." if folder else ""))
