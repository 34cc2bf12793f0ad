"""`railtakt compile`."""

import click

from pipelines.cli._options import example, workspace_option
from pipelines.workspace.layout import Workspace


@click.command("compile", epilog=example("railtakt compile"))
@workspace_option
def command(workspace: Workspace) -> None:
    """Compile the solvers now, so that the first run need not.

    `make install` does this. They are kept with the installation, and serve every workspace.
    """
    click.echo("Compiling the solvers. After installing, this takes a minute or two.", err=True)
    from pipelines.planning.warm_up import warm_up

    warm_up()
    click.echo("The solvers are compiled.")
