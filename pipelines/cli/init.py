"""`railtakt init`."""

from pathlib import Path

import click

from pipelines.cli._options import example, json_option, print_json, workspace_option
from pipelines.workspace.layout import Workspace


@click.command("init", epilog=example("railtakt init my-workspace --example"))
@click.argument(
    "folder", metavar="[DIR]", required=False, type=click.Path(file_okay=False, path_type=Path)
)
@click.option("--example", "with_example", is_flag=True, help="Add the made-up example.")
@workspace_option
@json_option
def command(folder: Path | None, with_example: bool, workspace: Workspace, as_json: bool) -> None:
    """Create a workspace with railtakt.toml and input templates.

    Nothing that exists is overwritten.
    """
    from pipelines.formats.templates import write_templates
    from pipelines.workspace.creation import add_example, initialise

    workspace = Workspace.create(folder) if folder else workspace
    initialise(workspace)
    if not (templates := workspace.root / "templates").exists():
        write_templates(templates)
    scenarios = add_example(workspace) if with_example else []
    if as_json:
        print_json({"workspace": workspace.root, "templates": templates, "scenarios": scenarios})
        return
    click.echo(f"The workspace is {workspace.root}. In that folder:")
    if scenarios:
        click.echo(f"Plan the made-up example with `railtakt run --scenario {scenarios[0]}`.")
    else:
        click.echo("Copy templates/ to inputs/<name>/, fill in the tables, and `railtakt run`.")
        click.echo(
            "Or start from a feed: `railtakt import gtfs FEED --sales FILE --to inputs/NAME`."
        )
