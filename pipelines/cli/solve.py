"""`railtakt solve`."""

import time
from functools import partial
from pathlib import Path

import click

from pipelines.cli._options import example, json_option, print_json, workspace_option
from pipelines.cli._planning import interruptibly
from pipelines.workspace.layout import Workspace

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command(
    "solve",
    epilog=example(
        "railtakt solve R1L1.txt --time-limit 60 --out R1L1.tim",
        "railtakt solve Hamburg --evaluate Hamburg/LBRTimetable.csv",
    ),
)
@click.argument("instance", type=click.Path(exists=True, path_type=Path))
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    default=60,
    show_default=True,
    metavar="SECONDS",
    help="Time for reading and searching.",
)
@click.option(
    "--iterations",
    type=click.IntRange(min=1),
    metavar="N",
    help="Rounds of search, in place of the time limit. One seed then gives one result.",
)
@click.option(
    "--seed", type=click.IntRange(min=0), default=0, metavar="N", help="The search's seed."
)
@click.option(
    "--period",
    type=click.IntRange(1, 2**22),
    metavar="N",
    help="The period.  [default: the instance's, or 60]",
)
@click.option("--out", type=_FILE, metavar="FILE", help="Write the `event; time` lines here.")
@click.option("--evaluate", type=_FILE, metavar="FILE", help="Judge this timetable; solve nothing.")
@workspace_option
@json_option
def command(
    instance: Path,
    time_limit: float,
    iterations: int | None,
    seed: int,
    period: int | None,
    out: Path | None,
    evaluate: Path | None,
    workspace: Workspace,
    as_json: bool,
) -> None:
    """Solve a PESPlib file, or a TimPassLib or LinTim folder.

    Ctrl-C keeps the best timetable so far. Exits with 1 where the timetable breaks a bound.
    """
    began = time.perf_counter()
    if (out is None) == (evaluate is None):
        raise click.UsageError("Give either --out FILE to solve, or --evaluate FILE.")
    from rich.console import Console

    from models.solving.runtime import Runtime
    from pipelines.verbs.solving import judged, solved

    if evaluate is not None:
        solution = judged(instance, period, evaluate)
    else:
        with Console(stderr=True).status("Searching") as status:
            runtime = Runtime(progress=lambda share, doing: status.update(f"{share:.0%} {doing}"))
            left_s = time_limit - (time.perf_counter() - began)
            search = partial(solved, instance, period, left_s, iterations, seed, runtime, out)
            solution = interruptibly(search, runtime.stop)
    solution.figures["seconds"] = round(time.perf_counter() - began, 2)  # with the imports
    if as_json:
        print_json(solution.figures)
    else:
        click.echo("\n".join(solution.lines()))
    if not solution.figures["feasible"]:
        raise click.exceptions.Exit(1)
