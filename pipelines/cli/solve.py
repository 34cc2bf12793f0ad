"""`railtakt solve`."""

import time
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pipelines.cli._options import example, json_option, print_json, workspace_option
from pipelines.cli._planning import interruptibly
from pipelines.workspace.layout import Workspace

if TYPE_CHECKING:
    from models.arrays import Ints
    from models.solving.annealing import Limit
    from models.timetabling.pesp import Pesp

_FILE = click.Path(dir_okay=False, path_type=Path)
_MOST_FAULTS_NAMED = 10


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
    from models.solving.annealing import Limit
    from pipelines.formats.pesp import read_instance, read_times, write_times

    pesp = read_instance(instance, period)
    if out is not None:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.touch()  # better to fail now than after the search
        times = _search(pesp, Limit(time_limit - (time.perf_counter() - began), iterations), seed)
        write_times(out, pesp, times)
    elif evaluate is not None:
        times = read_times(evaluate, pesp)
    if not _report(pesp, times, time.perf_counter() - began, as_json):
        raise click.exceptions.Exit(1)


def _search(pesp: "Pesp", limit: "Limit", seed: int) -> "Ints":
    from rich.console import Console

    from models.solving.runtime import Runtime
    from models.timetabling.pesp_search import solve_pesp

    with Console(stderr=True).status("Searching") as status:
        runtime = Runtime(progress=lambda share, message: status.update(f"{share:.0%} {message}"))
        return interruptibly(
            lambda: solve_pesp(pesp, limit, seed=seed, runtime=runtime), runtime.stop
        )


def _report(pesp: "Pesp", times: "Ints", seconds: float, as_json: bool) -> bool:
    """Print the timetable's figures, and return whether it keeps all bounds."""
    broken = pesp.broken_activities(times)
    figures = {
        "objective": round(pesp.value(times), 3),
        "lower_bound": round(pesp.lower_bound(), 3),
        "feasible": not len(broken),
        "broken_activities": len(broken),
        "period": pesp.period,
        "seconds": round(seconds, 2),
    }
    if not pesp.passengers:
        figures["weighted_duration"] = round(
            float(pesp.weight @ (pesp.lower + pesp.slack(times))), 3
        )
    if as_json:
        print_json(figures)
        return not len(broken)
    meaning = "passenger time" if pesp.passengers else "weighted slack"
    click.echo(f"Objective: {figures['objective']:.15g} ({meaning}, period {pesp.period})")
    if pesp.passengers:
        click.echo(f"Lower bound: {figures['lower_bound']:.15g}")
    else:
        click.echo(f"Weighted duration: {figures['weighted_duration']:.15g}")
    click.echo(f"Broken activities: {len(broken)}")
    for activity in broken[:_MOST_FAULTS_NAMED]:
        tail, head = pesp.event_ids[pesp.tail[activity]], pesp.event_ids[pesp.head[activity]]
        bounds = f"{pesp.lower[activity]} to {pesp.upper[activity]}"
        click.echo(f"  from event {tail} to {head}: not within {bounds}")
    return not len(broken)
