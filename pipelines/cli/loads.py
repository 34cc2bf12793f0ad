"""`railtakt loads`."""

import click

from pipelines.cli._options import (
    example,
    json_option,
    print_json,
    scenario_option,
    workspace_option,
)
from pipelines.workspace.layout import Workspace


@click.command(
    epilog=example("railtakt loads --top 20", "railtakt loads IC1-1 --timetable published")
)
@click.argument("train", required=False)
@scenario_option
@click.option(
    "--timetable",
    type=click.Choice(["optimised", "published"]),
    default="optimised",
    show_default=True,
    help="The timetable to load. Counts on trains stand beside the published one.",
)
@click.option(
    "--top",
    type=click.IntRange(min=1),
    default=10,
    show_default=True,
    help="How many trains to list, where none is named.",
)
@workspace_option
@json_option
def command(
    train: str | None,
    scenario: str | None,
    timetable: str,
    top: int,
    workspace: Workspace,
    as_json: bool,
) -> None:
    """Show passengers against seats: along the run of TRAIN, or on the fullest trains.

    Passengers per train need the settings demand.days and demand.period_share_of_day. Without
    them, loads are over the whole demand.
    """
    from pipelines.cli._display.loads import chosen_rides, print_rides
    from pipelines.results.snapshots import chosen_snapshot

    snapshot = chosen_snapshot(workspace, scenario)
    rides = chosen_rides(snapshot, timetable, train, top)
    if as_json:
        print_json(rides.to_dicts())
    else:
        print_rides(snapshot, timetable, rides)
