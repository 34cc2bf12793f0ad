"""`railtakt possessions`."""

import math
from pathlib import Path

import click

from pipelines.cli._options import (
    example,
    folder_option,
    json_option,
    scenario_option,
    workspace_option,
)
from pipelines.workspace.layout import Workspace

_results_option = folder_option(
    "Write the adjusted timetables and the other result tables there, as CSV."
)


@click.group(epilog=example("railtakt possessions show --scenario my-railway"))
def command() -> None:
    """Show the plans for possessions, compare combinations, and choose their windows.

    These commands work on the timetable and the possessions of a scenario that has been run. They
    change none of its results.
    """


@command.command(
    epilog=example("railtakt possessions show", 'railtakt possessions show "Easter works"')
)
@click.argument("plan", required=False)
@scenario_option
@workspace_option
@json_option
def show(plan: str | None, scenario: str | None, workspace: Workspace, as_json: bool) -> None:
    """List the plans by their impact, or what changes for each train under one PLAN."""
    from models.possessions.problem.plans import known_plan
    from models.schema.possessions import PossessionPlan, ProposedWindow, TrainChange
    from pipelines.cli._display.possessions import show_changes, show_plans
    from pipelines.results.snapshots import chosen_snapshot

    tables = chosen_snapshot(workspace, scenario).tables(
        PossessionPlan, ProposedWindow, TrainChange
    )
    if plan is None:
        show_plans(tables, None, as_json)
    else:
        show_changes(tables[TrainChange].filter(plan=known_plan(tables, plan)), as_json)


@command.command(
    epilog=example(
        "railtakt possessions rank E1+N1 E1+N2 E2",
        "railtakt possessions rank E1 E2 N1 N2 --choose 2",
    )
)
@click.argument("combinations", nargs=-1)
@click.option(
    "--choose",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Rank every way to take N of them together.",
)
@scenario_option
@_results_option
@workspace_option
@json_option
def rank(
    combinations: tuple[str, ...],
    choose: int,
    scenario: str | None,
    folder: Path | None,
    workspace: Workspace,
    as_json: bool,
) -> None:
    """Adjust the timetable for alternative COMBINATIONS, and rank them by passenger impact.

    A combination is the ids of possessions, or the names of plans, joined by `+`. By default each
    possession is taken alone.
    """
    from functools import partial

    from models.possessions.variants import alternatives
    from pipelines.cli._display.possessions import show_plans
    from pipelines.cli._possessions import adjust_for

    question = partial(alternatives, combinations=combinations, choose=choose)
    show_plans(adjust_for(workspace, scenario, question), folder, as_json)


def _demand_factors(
    _context: click.Context, _option: click.Parameter, texts: tuple[str, ...]
) -> dict[str, float]:
    factors = {}
    for text in texts:
        name, _, number = text.partition("=")
        try:
            factor = float(number or 1)
        except ValueError:
            factor = math.nan
        if not name or name in factors or not 0 <= factor < math.inf:
            raise click.BadParameter(f"{text!r}: give each window once, as `June` or `June=0.8`")
        factors[name] = factor
    return factors


@command.command(
    epilog=example(
        "railtakt possessions propose E1 N1 N2 --window May --window July=0.7 --at-most 2"
    )
)
@click.argument("works", nargs=-1)
@click.option(
    "--window",
    "windows",
    multiple=True,
    callback=_demand_factors,
    metavar="NAME[=FACTOR]",
    help="A candidate window, with its relative demand. Repeat it for more. "
    "Default: the table possession_windows.",
)
@click.option(
    "--at-most", type=click.IntRange(min=1), metavar="N", help="The most works in one window."
)
@scenario_option
@_results_option
@workspace_option
@json_option
def propose(
    works: tuple[str, ...],
    windows: dict[str, float],
    at_most: int | None,
    scenario: str | None,
    folder: Path | None,
    workspace: Workspace,
    as_json: bool,
) -> None:
    """Propose which WORKS to do together, and in which window.

    WORKS are ids of possessions, or names of plans. By default they are the possessions that wait
    for a window or, if none does, all.
    """
    from functools import partial

    from models.possessions.variants import scheduling
    from pipelines.cli._display.possessions import show_plans
    from pipelines.cli._possessions import adjust_for

    question = partial(scheduling, names=works, demand_factors=windows, at_most=at_most)
    show_plans(adjust_for(workspace, scenario, question), folder, as_json)
