"""`railtakt status`."""

from typing import TYPE_CHECKING, Any

import click

from pipelines.cli._options import example, json_option, print_json, workspace_option
from pipelines.workspace.layout import Workspace

if TYPE_CHECKING:
    from pipelines.results import Status

_REASONS_SHOWN = 5


@click.command("status", epilog=example("railtakt status", "railtakt status 2026-2-spring --json"))
@click.argument("scenarios", nargs=-1)
@workspace_option
@json_option
def command(scenarios: tuple[str, ...], workspace: Workspace, as_json: bool) -> None:
    """Show which scenarios are fresh, stale or failed, and why, and the verdict on each."""
    from pipelines.cli._display.console import print_table
    from pipelines.cli._display.verdicts import print_verdicts
    from pipelines.results import all_scenarios, scenario_status
    from pipelines.results.verdict import verdict_of
    from pipelines.workspace.scenarios import unknown_scenario

    known = all_scenarios(workspace)
    if unknown := [name for name in scenarios if name not in known]:
        raise unknown_scenario(unknown[0], known)
    found = [scenario_status(workspace, name) for name in scenarios or known]
    rows = list(map(_row, found))
    if as_json:
        print_json(
            [
                row | {"verdict": status.snapshot and verdict_of(status.snapshot).as_dict()}
                for row, status in zip(rows, found, strict=True)
            ]
        )
    elif not rows:
        click.echo(f"{workspace.root} holds no scenario. Plan a folder with `railtakt run INPUTS`.")
    else:
        print_table(
            ("scenario", "state", "published", "why"),
            [(r["scenario"], r["state"], r["published_at"], _why(r["reasons"])) for r in rows],
        )
        print_verdicts(status.snapshot for status in found if status.snapshot)


def _row(status: "Status") -> dict[str, Any]:
    snapshot = status.snapshot
    return {
        "scenario": status.scenario,
        "state": status.state,
        "reasons": status.reasons,
        "published_at": snapshot and snapshot.run.finished_at,
        "published_by": snapshot and snapshot.run.run_id,
        "snapshot": snapshot and snapshot.folder,
    }


def _why(reasons: list[str]) -> str:
    further = len(reasons) - _REASONS_SHOWN
    return "\n".join(reasons[:_REASONS_SHOWN] + [f"And {further} more."] * (further > 0))
