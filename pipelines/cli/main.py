"""The `railtakt` group: it finds the commands, and turns failures into messages and exit codes."""

import atexit
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

import click

import pipelines.cli
from models.problems import InputError, did_you_mean, nearest_names
from pipelines.cli._options import JSON_REQUESTED, example, print_json

DEBUG_VARIABLE = "RAILTAKT_DEBUG"
_SAFE_PATH = "PYTHONSAFEPATH"
_PROBLEMS_SHOWN = 50


class Commands(click.Group):
    """Loads a command's module only when it is asked for. `import_.py` holds `import`.

    Modules whose names begin with an underscore hold what commands share.
    """

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_modules())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = _modules().get(cmd_name)
        return import_module(module).command if module else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in _modules() and not ctx.resilient_parsing:
            likely = did_you_mean(nearest_names(args[0], _modules(), 1))
            ctx.fail(f"No such command {args[0]!r}. {likely}".strip())
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except InputError as error:
            _report_problems(ctx, error)
            ctx.exit(2)
        except Exception as error:
            if os.environ.get(DEBUG_VARIABLE):
                raise
            message = str(error) or type(error).__name__
            if ctx.meta.get(JSON_REQUESTED):
                print_json({"error": message})
            raise click.ClickException(
                f"{message}\nSet {DEBUG_VARIABLE}=1 to see where it happened."
            ) from error


def _modules() -> dict[str, str]:
    return {
        module.name.rstrip("_"): f"pipelines.cli.{module.name}"
        for module in iter_modules(pipelines.cli.__path__)
        if not module.name.startswith("_") and module.name != "main"
    }


def _report_problems(ctx: click.Context, error: InputError) -> None:
    if ctx.meta.get(JSON_REQUESTED):
        print_json({"error": "bad input", "problems": list(map(asdict, error.problems))})
    for problem in error.problems[:_PROBLEMS_SHOWN]:
        click.echo(f"Error: {problem}", err=True)
    if (further := len(error.problems) - _PROBLEMS_SHOWN) > 0:
        click.echo(f"And {further} more. --json lists them all.", err=True)


@contextmanager
def _safe_path() -> Iterator[None]:
    """Keep the processes that a command starts from importing what lies in the current folder."""
    before = os.environ.get(_SAFE_PATH, "")
    os.environ[_SAFE_PATH] = "1"
    try:
        yield
    finally:
        os.environ[_SAFE_PATH] = before


@click.group(
    cls=Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=example(
        "railtakt demo",
        "railtakt import gtfs feed.zip --sales sales.xlsx --to my-railway",
        "railtakt run my-railway --time-limit 60",
    ),
)
@click.version_option(package_name="railtakt", prog_name="railtakt")
def main() -> None:
    """Plan a railway for its passengers: demand, timetable, platforms and possessions.

    Exits with 0 on success, 2 on bad input and 1 on any other failure.
    """
    # Imports and models make millions of objects that all survive: searching them costs seconds.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    click.get_current_context().with_resource(_safe_path())
