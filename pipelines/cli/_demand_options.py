"""The options that name ticket sales, counts and aliases, and say how to read them."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from pipelines.formats.attach import DemandFiles

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def _parse_columns(
    _context: click.Context, _option: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, str | int]:
    columns: dict[str, str | int] = {}
    for pair in pairs:
        name, _, heading = (part.strip() for part in pair.partition("="))
        if heading in ("", "0"):
            raise click.BadParameter(f"Write NAME=HEADING, such as trips=Tickets, not {pair!r}.")
        # A longer number is a heading, such as a year.
        columns[name] = int(heading) if heading.isdecimal() and len(heading) < 4 else heading
    return columns


def _parse_rows(
    _context: click.Context, _option: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, list[str]]:
    rows: dict[str, list[str]] = {}
    for pair in pairs:
        heading, _, value = (part.strip() for part in pair.partition("="))
        if not heading or not value:
            raise click.BadParameter(f"Write HEADING=VALUE, such as Year=2024, not {pair!r}.")
        rows.setdefault(heading, []).append(value)
    return rows


def _check_encoding(
    _context: click.Context, _option: click.Parameter, encoding: str | None
) -> str | None:
    try:
        "a".encode(encoding or "utf-8")
    except LookupError:
        raise click.BadParameter("Name one such as cp1250 or latin-1.") from None
    return encoding


_FILE_OPTIONS = (
    click.option(
        "--sales",
        type=_FILE,
        multiple=True,
        help="Ticket sales or gate counts between stations, long or as a matrix. Several add up.",
    ),
    click.option("--counts", type=_FILE, help="Boardings per station."),
    click.option("--aliases", type=_FILE, help="The station that each code in those files means."),
)
_READING_OPTIONS = (
    click.option("--sheet", help="The sheet of the sales, or else of the counts. [default: first]"),
    click.option(
        "--origins",
        type=click.Choice(["rows", "columns"]),
        help="Where a matrix has its origins. [default: as its labels say, else rows]",
    ),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="NAME=HEADING",
        callback=_parse_columns,
        help="Read a column of the sales or counts from this heading, or position from 1.",
    ),
    click.option(
        "--rows",
        multiple=True,
        metavar="HEADING=VALUE",
        callback=_parse_rows,
        help="Read only the rows with this value, or range such as 7..9. Repeat it for more.",
    ),
    click.option(
        "--places",
        type=click.Choice(["stations", "zones"]),
        help="What an id in the sales means where both have it. [default: as the file shows]",
    ),
    click.option(
        "--decimal-mark",
        type=click.Choice([".", ","]),
        help="Settles numbers such as 5.827 where the rest of the column does not.",
    ),
    click.option(
        "--encoding",
        callback=_check_encoding,
        help="Code page of sales and counts that are not Unicode. [default: a guess]",
    ),
    click.option(
        "--max-unmatched-share",
        type=click.FloatRange(0, 1),
        help="Share of the demand that may belong to unknown stations. [default: 0.05]",
    ),
)


def demand_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Passes `demand: DemandFiles`, for `attach_demand`."""
    return _with_demand(command, _FILE_OPTIONS + _READING_OPTIONS)


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Passes `demand: DemandFiles` without files, for a command that finds them itself."""
    return _with_demand(command, _READING_OPTIONS)


def _with_demand(
    command: Callable[..., Any], options: tuple[Callable[..., Any], ...]
) -> Callable[..., Any]:
    @wraps(command)
    def with_demand(**arguments: Any) -> Any:
        chosen = {f.name: arguments.pop(f.name) for f in fields(DemandFiles) if f.name in arguments}
        return command(demand=DemandFiles(**chosen), **arguments)

    for option in reversed(options):
        option(with_demand)
    return with_demand
