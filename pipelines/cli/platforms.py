"""`railtakt platforms`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pipelines.cli._options import (
    example,
    folder_option,
    json_option,
    time_of_day,
    workspace_option,
)
from pipelines.cli._stations import inputs_argument, network_in, station_option
from pipelines.workspace.layout import Workspace

if TYPE_CHECKING:
    from models.network.network import Network
    from models.settings import Settings
    from models.solving.runtime import Runtime


def _hours(_context: click.Context, _option: click.Parameter, text: str | None) -> float | None:
    return None if text is None else time_of_day(text) / 3600


def _common_options(function: Callable[..., None]) -> Callable[..., None]:
    options = (
        inputs_argument,
        station_option,
        click.option(
            "--from", "start", callback=_hours, metavar="HH:MM", help="Start of a window."
        ),
        click.option("--until", "stop", callback=_hours, metavar="HH:MM", help="Its end."),
        click.option(
            "--date",
            type=click.DateTime(["%Y-%m-%d"]),
            metavar="YYYY-MM-DD",
            help="Its day in dated_calls. Alone, it asks for the whole day.",
        ),
        folder_option("Write the result tables there, as CSV."),
        workspace_option,
        json_option,
    )
    return reduce(lambda decorated, option: option(decorated), reversed(options), function)


@click.group(epilog=example("railtakt platforms check my-railway"))
def command() -> None:
    """Check, replan or fill up stations at their published times.

    INPUTS is a folder, or the name of a scenario. Without a window these commands work on one
    period. A window takes the trains of dated_calls, or else repeats the periodic timetable.
    """


@command.command(epilog=example("railtakt platforms check my-railway --from 06:00 --until 09:00"))
@_common_options
def check(station_ids: tuple[str, ...], folder: Path | None, as_json: bool, **given: Any) -> None:
    """Find the conflicts of the published platforms, and score their robustness."""
    from models.platforming.studies import check_platforms
    from pipelines.cli._display.platforms import show_plans

    network, settings = _network(**given)
    show_plans(network, check_platforms(network, settings, station_ids), folder, as_json)


@command.command(
    epilog=example(
        "railtakt platforms plan my-railway --objective progressive",
        "railtakt platforms plan my-railway --date 2026-03-17 --to whole-day",
    )
)
@_common_options
@click.option(
    "--objective",
    type=click.Choice(["fewest_changes", "nearest", "conservative", "progressive", "own"]),
    help="What makes a plan best. [default: the setting]",
)
@click.option(
    "--same-platform",
    type=click.Choice(["never", "as_published", "always"]),
    help="Hold a line's trains to one platform in every period of the window.",
)
def plan(station_ids: tuple[str, ...], folder: Path | None, as_json: bool, **given: Any) -> None:
    """Find the best platforms and routes, and set them beside the published ones."""
    from models.platforming.studies import replan_platforms
    from pipelines.cli._display.platforms import show_plans

    network, settings = _network(**given)
    with _runtime(given["workspace"], "Platforming...") as runtime:
        results = replan_platforms(network, settings, runtime, station_ids)
    show_plans(network, results, folder, as_json)


@command.command(epilog=example("railtakt platforms capacity my-railway --station GSP"))
@_common_options
def capacity(
    station_ids: tuple[str, ...], folder: Path | None, as_json: bool, **given: Any
) -> None:
    """Add supplementary trains to a station until it is full.

    They are the station's rows of supplementary_trains, or else more of the trains that it has.
    """
    from models.platforming.studies import study_capacity
    from pipelines.cli._display.platforms import show_capacity

    network, settings = _network(**given)
    with _runtime(given["workspace"], "Adding trains...") as runtime:
        results = study_capacity(network, settings, runtime, station_ids)
    show_capacity(results, folder, as_json)


def _network(
    inputs: Path,
    workspace: Workspace,
    start: float | None,
    stop: float | None,
    date: datetime | None,
    **named: str | None,
) -> "tuple[Network, Settings]":
    """With the options in place of the scenario's settings."""
    section: dict[str, Any] = {name: value for name, value in named.items() if value}
    if date:
        section["window_date"] = date.date()
    if date or start is not None or stop is not None:
        start = start or 0
        stop = max(24, start + 1) if stop is None else stop
        if not start < stop <= start + 24:
            raise click.UsageError("--until lies after --from, by at most a day; 25:00 is 01:00.")
        section["window_h"] = start, stop
    return network_in(workspace, inputs, {"platforming": section})


@contextmanager
def _runtime(workspace: Workspace, doing: str) -> "Iterator[Runtime]":
    from models.solving.runtime import Runtime
    from pipelines.planning.executors import executor_for
    from pipelines.workspace.settings import workspace_settings

    click.echo(doing, err=True)
    with executor_for(workspace_settings(workspace).executor) as executor:
        yield Runtime(executor)
