"""What the commands share. Like them, it imports nothing heavy, so that --help is quick."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from pipelines.formats.importing.dated.options import seconds_of_day
from pipelines.workspace.layout import WORKSPACE_VARIABLE, Workspace

Decorated = TypeVar("Decorated", bound=Callable[..., Any])

JSON_REQUESTED = "railtakt.json"


def example(*calls: str) -> str:
    """A command's `epilog`."""
    heading = "Example:" if len(calls) == 1 else "Examples:"
    return "\n  ".join([f"\b\n{heading}", *calls])


def print_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2, ensure_ascii=False, default=str))


def time_of_day(text: str) -> int:
    try:
        return seconds_of_day(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def workspace_option_defaulting_to(default: str) -> Callable[[Decorated], Decorated]:
    return click.option(
        "--workspace",
        type=click.Path(file_okay=False, path_type=Path),
        default=default,
        envvar=WORKSPACE_VARIABLE,
        show_default=True,
        metavar="DIR",
        callback=lambda _context, _option, folder: Workspace.create(folder),
        help="The folder with the scenarios and their results; created where missing.",
    )


def folder_option(description: str, *, required: bool = False) -> Callable[[Decorated], Decorated]:
    """Passes `folder: Path`, which is None where it may be left out."""
    kind = click.Path(file_okay=False, path_type=Path)
    return click.option(
        "--to", "folder", required=required, type=kind, metavar="DIR", help=description
    )


def _remember_json(context: click.Context, _option: click.Parameter, requested: bool) -> bool:
    context.meta[JSON_REQUESTED] = requested
    return requested


workspace_option = workspace_option_defaulting_to(".")
"""Passes `workspace: Workspace`."""

json_option = click.option(
    "--json", "as_json", is_flag=True, callback=_remember_json, help="Print JSON, for scripts."
)
"""Passes `as_json: bool`."""

scenario_option = click.option(
    "--scenario", help="The scenario. Not needed where only one has results."
)
"""Passes `scenario: str | None`, for `chosen_snapshot`."""
