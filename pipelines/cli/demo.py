"""`railtakt demo`."""

import click

from pipelines.cli._options import example, workspace_option_defaulting_to
from pipelines.cli.dashboard import DASHBOARD_PORT, address_options
from pipelines.cli.run import plan_one
from pipelines.workspace.layout import Workspace


@click.command("demo", epilog=example("railtakt demo", "railtakt demo --time-limit 60 --no-serve"))
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    default=10.0,
    show_default=True,
    metavar="SECONDS",
    help="Time for each season's timetable optimisation.",
)
@click.option("--no-serve", is_flag=True, help="Plan the first season and stop.")
@address_options
@workspace_option_defaulting_to("railtakt-demo")
def command(
    time_limit: float, no_serve: bool, host: str, port: int | None, workspace: Workspace
) -> None:
    """Plan the bundled, made-up example, then serve the dashboard.

    The first season is planned at once, and the others while the dashboard is up.
    """
    from pipelines.planning.options import RunOptions
    from pipelines.workspace.creation import add_example, initialise
    from pipelines.workspace.servers import Servers, free_port

    initialise(workspace)
    first, *later = add_example(workspace)
    plan_one(workspace, first, RunOptions({"time_limit_s": time_limit}))
    if no_serve:
        return
    port = free_port(host, port, DASHBOARD_PORT)
    with Servers(workspace, host) as servers:
        servers.start_dashboard(port)
        click.echo(f"\nDashboard: {servers.address_once_up(port)}  (Ctrl-C stops it)")
        servers.start_helper("backfill", "backfill", *later, f"--time-limit={time_limit}")
        click.echo(f"{', '.join(later)} appear there as they are planned.")
        servers.wait()
