"""`railtakt serve`."""

import click

from pipelines.cli._options import example, workspace_option
from pipelines.cli.dashboard import DASHBOARD_PORT, PORT, address_options
from pipelines.workspace.layout import Workspace

_DAGSTER_PORT = 3000


@click.command("serve", epilog=example("railtakt serve --workspace railtakt-demo"))
@address_options
@click.option(
    "--dagster-port",
    type=PORT,
    metavar="N",
    help=f"The port of Dagster's UI.  [default: the first free one from {_DAGSTER_PORT}]",
)
@workspace_option
def command(host: str, port: int | None, dagster_port: int | None, workspace: Workspace) -> None:
    """Plan unattended, with Dagster's daemon and UI and the dashboard.

    New and changed scenarios in inputs/ are planned as they appear. Ctrl-C or SIGTERM stops all.
    """
    from pipelines.automation.instance import served_instance
    from pipelines.workspace.creation import initialise
    from pipelines.workspace.servers import Servers, free_port
    from pipelines.workspace.settings import workspace_settings

    port = free_port(host, port, DASHBOARD_PORT)
    dagster_port = free_port(host, dagster_port, _DAGSTER_PORT)
    initialise(workspace)
    workspace_settings(workspace)  # refused here, and not in a server's log
    with served_instance(workspace), Servers(workspace, host) as servers:
        click.echo(f"Starting. The logs are in {workspace.log_of('').parent}.", err=True)
        servers.start_dashboard(port)
        servers.start_dagster(dagster_port)
        click.echo(f"Dashboard: {servers.address_once_up(port)}")
        click.echo(f"Dagster:   {servers.address_once_up(dagster_port)}")
        click.echo(f"Watching {workspace.inputs}. Ctrl-C stops all.")
        servers.wait()
