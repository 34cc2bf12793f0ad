"""Runs the named benchmarks, or all, and prints a Markdown table for each."""

from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import click

NAMES = ("belgium", "tickets", "backfill", "recovery", "scenarios", "scale", "install")


@click.command()
@click.argument("data", type=click.Path(exists=True, resolve_path=True, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
@click.option("--quick", is_flag=True, help="A cut-down form, to try the script.")
def main(data: Path, names: tuple[str, ...], quick: bool) -> None:
    """DATA holds belgium-2019 and raw/us-bart, and referee.py lies beside it."""
    for name in names or NAMES:
        benchmark = import_module(f"benchmarks.pipeline.{name}")
        click.echo(f"\n{str(benchmark.__doc__).splitlines()[0]}\n")
        with TemporaryDirectory() as scratch:
            header, *rows = benchmark.measure(data, Path(scratch), quick)
        for row in header, ["---"] * len(header), *rows:
            click.echo(f"| {' | '.join(map(str, row))} |")


if __name__ == "__main__":
    main()
