"""Published results. A snapshot is a folder of Parquet files that never changes.

It gets its name in one rename once it is complete, and the last by name is the current one. So a
reader needs no lock, and one that keeps to a snapshot never sees tables of two runs.
"""

import json
import shlex
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import polars as pl

from models.problems import InputError, Problem, nearest_names
from models.schema import catalogue
from models.schema.table import Table
from models.schema.tables import Tables
from models.settings import Settings
from pipelines.results.history import RunRecord
from pipelines.workspace.files import visible_entries
from pipelines.workspace.layout import Workspace, is_scenario_name
from pipelines.workspace.scenarios import in_order, scenario_names, unknown_scenario

MANIFEST = "manifest.json"
SNAPSHOT_FORMAT = 1


@dataclass(frozen=True)
class Snapshot:
    """Every table and view of one scenario, from one run. Its `folder` is a sound cache key."""

    folder: Path

    @property
    def scenario(self) -> str:
        return self.folder.parent.name

    @cached_property
    def run(self) -> RunRecord:
        """The run that published it, with its sources, assets, checks and KPIs."""
        manifest = json.loads((self.folder / MANIFEST).read_bytes())
        if manifest["format"] > SNAPSHOT_FORMAT:
            message = "These results were published by a newer railtakt."
            raise InputError(Problem(message, "Upgrade railtakt.", file=str(self.folder)))
        return RunRecord.model_validate(manifest["run"])

    @cached_property
    def settings(self) -> Settings:
        return self.run.sources.as_settings() if self.run.sources else Settings()

    def names(self) -> list[str]:
        """Its tables and views, empty ones too."""
        return sorted({*self.files, *catalogue()})

    @cached_property
    def files(self) -> dict[str, Path]:
        """By table or view. An older release published fewer tables, and fewer of their columns."""
        entries = visible_entries(self.folder)
        return {file.stem: file for file in entries if file.suffix == ".parquet"}

    def table(self, table: str | type[Table]) -> pl.DataFrame:
        """A table by its class, with the declared columns; or any table or view by its name.

        By name, a shared table also has its `stage`. What was not published comes out empty.
        """
        if not isinstance(table, str):
            return table.selected_from(self.table(table.table_name()))
        if table not in (names := self.names()):
            cure = f"Choose from {', '.join(nearest_names(table, names) or names)}."
            raise InputError(Problem(f"{self.scenario} has no table {table!r}.", cure))
        parts = [catalogue()[table].stored_frame()] if table in catalogue() else []
        if table in self.files:
            with self.files[table].open("rb") as file:
                parts.append(pl.read_parquet(file))
        return pl.concat(parts, how="diagonal_relaxed").drop("scenario")

    def tables(self, *wanted: type[Table]) -> Tables:
        """These tables, or else all, as the functions of `models` take them."""
        return Tables({table: self.table(table) for table in wanted or catalogue().values()})


def published_scenarios(workspace: Workspace, but: Collection[str] = ()) -> list[str]:
    """The scenarios that have results, in calendar order. Those in `but` are not looked at."""
    folders = [path for path in visible_entries(workspace.published) if path.name not in but]
    return in_order(f.name for f in folders if is_scenario_name(f.name) and visible_entries(f))


def snapshots_of(workspace: Workspace, scenario: str) -> list[Snapshot]:
    """Oldest first."""
    entries = visible_entries(workspace.snapshots_of(scenario))
    return [Snapshot(folder) for folder in entries if folder.is_dir()]


def find_snapshot(workspace: Workspace, scenario: str) -> Snapshot | None:
    return next(reversed(snapshots_of(workspace, scenario)), None)


def snapshots_among(workspace: Workspace, names: list[str]) -> list[Snapshot]:
    """The current snapshots of those of these scenarios, or base folders, that have one."""
    found = (find_snapshot(workspace, name) for name in names if is_scenario_name(name))
    return [snapshot for snapshot in found if snapshot]


def current_snapshot(workspace: Workspace, scenario: str) -> Snapshot:
    """The scenario's last good results. Raises `InputError` if it has none."""
    if snapshot := find_snapshot(workspace, scenario):
        return snapshot
    if scenario in scenario_names(workspace):
        cure = f"Plan it with `railtakt run --scenario {shlex.quote(scenario)}`."
        raise InputError(Problem(f"The scenario {scenario!r} has no results yet.", cure))
    raise unknown_scenario(scenario, published_scenarios(workspace))


def chosen_snapshot(workspace: Workspace, scenario: str | None) -> Snapshot:
    """The results of this scenario, or else of the only one that has any."""
    names = published_scenarios(workspace) if scenario is None else [scenario]
    if not names:
        cure = "Name the right --workspace, or plan a folder with `railtakt run INPUTS`."
        raise InputError(Problem("This workspace has no results.", cure))
    if len(names) > 1:
        cure = f"Choose one with --scenario: {', '.join(names[-10:])}."
        raise InputError(Problem("Several scenarios have results.", cure))
    return current_snapshot(workspace, names[0])


def nothing_published(snapshot: Snapshot) -> InputError:
    message = f"{snapshot.scenario} is a line plan: it has no published times."
    return InputError(Problem(message, "Choose its optimised timetable."))
