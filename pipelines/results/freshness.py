"""Which assets a change of files, settings or code may reach, as far as is known without a run."""

from pathlib import PurePosixPath
from typing import Any

from models.problems import InputError
from pipelines.results.history import INPUTS, AssetRecord, RunRecord, Sources
from pipelines.results.sources import files_holding, tables_by_file
from pipelines.results.status import Status, current_sources
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import load_scenario


def asset_freshness(workspace: Workspace, status: Status, published: RunRecord) -> dict[str, str]:
    """`fresh` or `stale` by asset; `failed` or `running` for the one that the last run reached."""
    stale = set() if status.state == "fresh" else stale_assets(workspace, published)
    freshness = {a.name: "stale" if a.name in stale else "fresh" for a in published.assets}
    if status.state in ("failed", "running") and status.last_run:
        reached = status.last_run.progress.asset
        # Settings that cannot be read stop the first source, through no fault of its files.
        is_known = reached in freshness and status.last_run.sources
        freshness[reached if is_known else INPUTS] = status.state
    return freshness


def stale_assets(workspace: Workspace, published: RunRecord) -> set[str]:
    then, now = published.sources, _sources_now(workspace, published)
    if then is None or now is None:
        return {asset.name for asset in published.assets}
    try:
        by_file = tables_by_file(load_scenario(workspace, published.scenario))
    except InputError:
        by_file = {}
    tables = _changed_tables(then, now, by_file)
    known = {name for asset in published.assets for name in asset.written}
    stale: set[str] = set()
    for asset in published.assets:
        if asset.is_source:
            is_touched = files_holding(asset.rows, by_file, now.files) != asset.read
        elif asset.name == INPUTS or tables - known:
            is_touched = bool(tables)
        else:
            is_touched = bool(tables & asset.read.keys() or stale & {*asset.upstream} - {INPUTS})
        if is_touched or _is_computed_otherwise(asset, then, now):
            stale.add(asset.name)
    return stale


def changed_files(workspace: Workspace, published: RunRecord) -> set[str]:
    then, now = published.sources, _sources_now(workspace, published)
    return _changed(then.files if then else {}, now.files if now else {})


def _sources_now(workspace: Workspace, run: RunRecord) -> Sources | None:
    try:
        return current_sources(workspace, run.scenario)
    except (InputError, OSError):
        return None


def _changed(then: dict[str, Any], now: dict[str, Any]) -> set[str]:
    return {name for name in then | now if then.get(name) != now.get(name)}


def _changed_tables(then: Sources, now: Sources, by_file: dict[str, set[str]]) -> set[str]:
    """A file that is no longer read stands for its name. If that is no table's, for any table."""
    files = _changed(then.files, now.files)
    tables = {table for name in files for table in by_file.get(name, {PurePosixPath(name).stem})}
    if then.starting_timetable != now.starting_timetable:
        tables.add("starting_timetable")
    return tables


def _is_computed_otherwise(asset: AssetRecord, then: Sources, now: Sources) -> bool:
    used = {name.split(".")[0] for name in asset.settings}
    changed = _changed(then.settings, now.settings)
    return then.code_version != now.code_version or bool(used & changed)
