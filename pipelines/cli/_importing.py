"""The options and the report that all `railtakt import` commands share."""

import shlex
from collections.abc import Callable
from dataclasses import fields
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from models.wording import counted
from pipelines.cli import check
from pipelines.cli._demand_options import demand_options
from pipelines.cli._options import (
    folder_option,
    json_option,
    print_json,
    time_of_day,
    workspace_option,
)
from pipelines.formats.attach import DemandFiles
from pipelines.formats.importing.dated.options import ImportOptions
from pipelines.workspace.layout import Workspace

if TYPE_CHECKING:
    from models.settings import Settings
    from pipelines.formats.importing.scenario import Imported


def _day(_context: click.Context, _option: click.Parameter, text: str | None) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text)
    except ValueError:
        raise click.BadParameter(f"Write YYYY-MM-DD, such as 2026-03-17, not {text!r}.") from None


def _hour(_context: click.Context, _option: click.Parameter, text: str | None) -> int | None:
    return None if text is None else time_of_day(text)


def _window(_context: click.Context, _option: click.Parameter, text: str | None) -> list[float]:
    hours = [time_of_day(part) / 3600 for part in text.split("-")] if text else []
    if text and (len(hours) != 2 or not 0 < hours[1] - hours[0] <= 24):
        raise click.BadParameter(f"Write a start and a later end, such as 6-9:30, not {text!r}.")
    return hours


_DATED_OPTIONS = (
    click.option(
        "--date",
        "day",
        callback=_day,
        metavar="YYYY-MM-DD",
        help="The day of service. [default: a typical one]",
    ),
    click.option(
        "--hour",
        "start_s",
        callback=_hour,
        metavar="H[:MM]",
        help="The start of the period. [default: a typical one]",
    ),
    click.option(
        "--period",
        type=click.IntRange(5, 1440),
        metavar="MINUTES",
        help="Take the trains that start within this time from --hour. [default: 60]",
    ),
    click.option(
        "--window",
        callback=_window,
        metavar="H[:MM]-H[:MM]",
        help="Also platform the date's own trains between these times.",
    ),
    click.option(
        "--infrastructure",
        "--sections",
        multiple=True,
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        help="A table of sections, or railway lines as GeoJSON. Repeat it for more.",
    ),
    click.option(
        "--single-track",
        "single_lines",
        nargs=2,
        multiple=True,
        metavar="FROM TO",
        help="The line between these stations, by id or name, has one track. Repeat it for more.",
    ),
    click.option(
        "--agency", "agencies", multiple=True, metavar="ID", help="Only this agency's trains."
    ),
    click.option(
        "--route", "routes", multiple=True, metavar="NAME", help="Only this route id or short name."
    ),
    click.option(
        "--without-route",
        "without_routes",
        multiple=True,
        metavar="NAME",
        help="Leave out this route id or short name.",
    ),
    click.option(
        "--merge-stations",
        "merged_stations",
        nargs=2,
        multiple=True,
        metavar="KEPT OTHER",
        help="These two stations, by id or name, are one. Repeat it for more.",
    ),
    click.option(
        "--headway",
        "headway_s",
        type=click.IntRange(10, 3600),
        metavar="SECONDS",
        help="Least time between two trains on one track. [default: 180, or what the trains need]",
    ),
    click.option(
        "--couple-equal-times",
        is_flag=True,
        help="Trains with the very same rides run coupled, though nothing else says so.",
    ),
    click.option(
        "--exact-times",
        is_flag=True,
        help="Move and leave out no train, though some then collide as the period repeats.",
    ),
)


def scenario_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """The options of every import. The command hands them on to `run_import`."""
    folder = folder_option(
        "The scenario folder to write. An earlier import's tables there are replaced.",
        required=True,
    )
    supplement = click.option(
        "--ride-supplement",
        type=click.FloatRange(min=0),
        help="Supplement in the published rides, as a share of their minimum. [default: 0]",
    )
    return folder(supplement(demand_options(workspace_option(json_option(function)))))


def dated_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Those and the options for dated trips. The command hands them on to `run_dated_import`."""
    function = scenario_options(function)
    for option in reversed(_DATED_OPTIONS):
        function = option(function)
    return function


def run_dated_import(
    read: Callable[[ImportOptions, "Settings"], "Imported"],
    period: int | None,
    window: list[float],
    **common: Any,
) -> None:
    """`run_import`, for a reader that ends in `import_source`."""
    names = {field.name for field in fields(ImportOptions)} & common.keys()
    options = ImportOptions(**{name: common.pop(name) for name in names})
    chosen: dict[str, Any] = {"period_s": period * 60} if period else {}
    if window:
        chosen["platforming"] = {"window_h": window}
    run_import(partial(read, options), chosen, **common)
    if not (options.infrastructure or options.single_lines or common["as_json"]):
        click.echo(
            "A feed does not say which lines are single track, so trains may cross anywhere. "
            "If some are, import again with --single-track FROM TO."
        )


def run_import(
    read: Callable[["Settings"], "Imported"],
    chosen: dict[str, Any],
    folder: Path,
    ride_supplement: float | None,
    demand: DemandFiles,
    workspace: Workspace,
    as_json: bool,
) -> None:
    """Write the folder, then check it, to show what a run will find."""
    from pipelines.verbs.importing import import_scenario

    if ride_supplement is not None:
        chosen = chosen | {"ride_supplement": ride_supplement}
    if not as_json:
        click.echo("Importing...", err=True)
    facts = import_scenario(read, chosen, demand, folder, workspace)
    if as_json:
        print_json({"folder": folder, **facts, **check.report_on(folder, workspace)})
        return
    quoted = shlex.quote(str(folder))
    can_be_planned = check.print_report(folder, workspace)
    when = f" that start from {facts['start']}" if "start" in facts else ""
    when += f" on {facts['date']}" if facts.get("date") else ""
    click.echo(
        f"Imported {counted(facts['trains'], 'train')}{when}, repeating every "
        f"{facts['period_min']} minutes."
    )
    if fitting := facts.get("proposed_period_min"):
        click.echo(f"The feed's trains repeat better with --period {fitting}.")
    if not can_be_planned:
        click.echo(
            f"Your files were copied. Mend the copies and try `railtakt check {quoted}`, "
            "or mend your own and import again."
        )
        raise click.exceptions.Exit(2)
    click.echo(f"Plan them with: railtakt run {quoted}")
