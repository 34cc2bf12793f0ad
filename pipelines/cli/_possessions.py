"""Adjust a published scenario for other sets of its possessions, and store nothing."""

from collections.abc import Callable

import click

from models.schema.tables import Tables
from models.solving.runtime import Runtime
from pipelines.assets.possessions import adjusted_timetables
from pipelines.planning.executors import executor_for
from pipelines.planning.records import run_checks
from pipelines.results.snapshots import chosen_snapshot
from pipelines.workspace.layout import Workspace
from pipelines.workspace.settings import workspace_settings


def adjust_for(
    workspace: Workspace, scenario: str | None, question: Callable[[Tables], Tables]
) -> Tables:
    """The checked results of the stage, on the inputs with which `question` replaces the stored."""
    snapshot, stage = chosen_snapshot(workspace, scenario), adjusted_timetables
    tables = snapshot.tables(*stage.reads)
    tables |= question(tables)
    with executor_for(workspace_settings(workspace).executor) as executor:
        runtime = Runtime(executor, lambda _share, doing: click.echo(f"{doing}...", err=True))
        results = stage.run(tables, snapshot.settings, runtime)
    run_checks(stage.name, stage.writes, tables | results, snapshot.settings)
    return results
