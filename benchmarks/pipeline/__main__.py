"""Runs the named benchmarks, or all, and prints a Markdown table for each."""

from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

import click

from benchmarks.pipeline.commands import INTERPRETER

NAMES = (
    "acceptance",
    "papers",
    "belgium",
    "waiting",
    "from_last",
    "tickets",
    "backfill",
    "recovery",
    "scenarios",
    "scale",
    "install",
)
_SIDE_BY_SIDE = ("belgium", "waiting", "scale")
"""These use only the command, and so can measure another release."""


@click.command()
@click.argument("data", type=click.Path(exists=True, resolve_path=True, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
@click.option("--quick", is_flag=True, help="A cut-down form, to try the script.")
@click.option(
    "--beside",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    metavar="PYTHON",
    help=f"Also measure the railtakt of this interpreter, in {', '.join(_SIDE_BY_SIDE)}.",
)
def main(data: Path, names: tuple[str, ...], quick: bool, beside: Path | None) -> None:
    """DATA holds belgium-2019 and raw/us-bart, and referee.py and audit.py lie beside it."""
    for name in names or NAMES:
        benchmark = import_module(f"benchmarks.pipeline.{name}")
        click.echo(f"\n{str(benchmark.__doc__).splitlines()[0]}\n")
        _print_table(benchmark, data, quick)
        if beside and name in _SIDE_BY_SIDE:
            click.echo(f"\nThe same with {beside}\n")
            own = INTERPRETER.set(beside)
            _print_table(benchmark, data, quick)
            INTERPRETER.reset(own)


def _print_table(benchmark: ModuleType, data: Path, quick: bool) -> None:
    with TemporaryDirectory() as scratch:
        header, *rows = benchmark.measure(data, Path(scratch), quick)
    for row in header, ["---"] * len(header), *rows:
        click.echo(f"| {' | '.join(map(str, row))} |")


if __name__ == "__main__":
    main()
