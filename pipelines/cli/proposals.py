"""`railtakt proposals`."""

import click

from pipelines.cli._options import (
    example,
    json_option,
    print_json,
    scenario_option,
    workspace_option,
)
from pipelines.workspace.layout import Workspace


@click.command(epilog=example("railtakt proposals --scenario my-railway --top 20"))
@scenario_option
@click.option(
    "--top", type=click.IntRange(min=1), default=10, show_default=True, help="How many to list."
)
@workspace_option
@json_option
def command(scenario: str | None, top: int, workspace: Workspace, as_json: bool) -> None:
    """List the changes to the published timetable that are most worth making.

    A run finds them where scenario.toml says `enabled = true` under [proposals].
    """
    from pipelines.cli._display.proposals import print_proposals
    from pipelines.results.proposals import proposals_of
    from pipelines.results.snapshots import chosen_snapshot

    snapshot = chosen_snapshot(workspace, scenario)
    rows = proposals_of(snapshot)
    if as_json:
        print_json(rows.head(top).to_dicts())
    else:
        print_proposals(snapshot, rows, top)
