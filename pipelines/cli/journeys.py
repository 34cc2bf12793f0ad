"""`railtakt journeys`."""

from itertools import pairwise
from typing import Any

import click

from models.wording import clock
from pipelines.cli._options import (
    example,
    json_option,
    print_json,
    scenario_option,
    workspace_option,
)
from pipelines.workspace.layout import Workspace

_HEADER = ("journey", "share", "minutes", "train", "from", "leaves", "to", "arrives", "change")


@click.command(epilog=example("railtakt journeys Ostend Leuven --timetable published"))
@click.argument("origin")
@click.argument("destination")
@scenario_option
@click.option(
    "--timetable",
    type=click.Choice(["optimised", "published"]),
    default="optimised",
    show_default=True,
    help="The timetable to travel on.",
)
@workspace_option
@json_option
def command(
    origin: str,
    destination: str,
    scenario: str | None,
    timetable: str,
    workspace: Workspace,
    as_json: bool,
) -> None:
    """Show the journeys that passengers take between two stations, given by id or name.

    `share` is the part of the passengers who take a journey. Its `minutes` include expected
    delays and the transfer penalty, but not the wait at the origin.
    """
    from models.flows.journeys import journeys
    from models.network.network import Network
    from models.schema.railway import PlannedCall
    from pipelines.assets.stage import NETWORK_TABLES
    from pipelines.cli._display.console import print_table
    from pipelines.results.snapshots import chosen_snapshot, nothing_published

    snapshot = chosen_snapshot(workspace, scenario)
    network = Network.from_tables(snapshot.tables(*NETWORK_TABLES), snapshot.settings.period_s)
    times = network.published
    if timetable == "optimised":
        times = network.timetable_from(snapshot.table(PlannedCall))
    if times is None:
        raise nothing_published(snapshot)
    rides = journeys(network, times, snapshot.settings, origin, destination).to_dicts()
    if as_json:
        print_json(rides)
    elif rides:
        names = dict(zip(network.stations.ids, network.stations.names, strict=True))
        print_table(_HEADER, [_row(*pair, names) for pair in pairwise([{}, *rides])])
    else:
        click.echo(f"No trains lead from {origin} to {destination}.")


def _row(previous: dict[str, Any], ride: dict[str, Any], names: dict[str, str]) -> list[str]:
    journey = [str(ride["journey"]), f"{ride['share']:.0%}", f"{ride['expected_minutes']:.1f}"]
    change = ""
    if ride["journey"] == previous.get("journey"):
        journey = [""] * len(journey)
    if ride["transfer_s"] is not None:
        change = f"{ride['transfer_s'] / 60:.1f} min, missed by {ride['miss_chance']:.1%}"
    start = names[ride["from_station_id"]], clock(ride["departure_s"])
    end = names[ride["to_station_id"]], clock(ride["arrival_s"])
    return [*journey, ride["train_id"] or "on foot", *start, *end, change]
