"""`railtakt dashboard`."""

import click

from pipelines.cli._options import Decorated, example, workspace_option
from pipelines.workspace.layout import Workspace

DASHBOARD_PORT = 8501
PORT = click.IntRange(1, 65535)


def address_options(command: Decorated) -> Decorated:
    """Passes `host` and `port`."""
    host = click.option(
        "--host",
        default="127.0.0.1",
        show_default=True,
        help="The address to listen on. There is no login: all who reach it can use it.",
    )
    port = click.option(
        "--port",
        type=PORT,
        metavar="N",
        help=f"The dashboard's port.  [default: the first free one from {DASHBOARD_PORT}]",
    )
    return host(port(command))


@click.command("dashboard", epilog=example("railtakt dashboard --workspace railtakt-demo"))
@address_options
@workspace_option
def command(host: str, port: int | None, workspace: Workspace) -> None:
    """Serve the dashboard until Ctrl-C."""
    from pipelines.workspace.servers import Servers, free_port

    port = free_port(host, port, DASHBOARD_PORT)
    with Servers(workspace, host) as servers:
        servers.start_dashboard(port)
        click.echo(f"Dashboard: {servers.address_once_up(port)}  (Ctrl-C stops it)")
        servers.wait()
