"""Which assets a change of files, settings or code may reach, as far as is known without a run."""

from pathlib import PurePosixPath
from typing import Any

from models.problems import InputError
from pipelines.results.history import AssetRecord, RunRecord, Sources
from pipelines.results.status import Status, current_sources
from pipelines.workspace.layout import Workspace


def asset_freshness(workspace: Workspace, status: Status, published: RunRecord) -> dict[str, str]:
    """`fresh` or `stale` by asset; `failed` or `running` for the one that the last run reached."""
    then, now = published.sources, _sources_now(workspace, published)
    stale: set[str] = set()
    if status.state != "fresh":
        for asset in published.assets:
            if then is None or now is None or _is_touched(asset, then, now, published, stale):
                stale.add(asset.name)
    freshness = {a.name: "stale" if a.name in stale else "fresh" for a in published.assets}
    if status.state in ("failed", "running") and status.last_run:
        freshness[status.last_run.progress.asset or published.assets[0].name] = status.state
    return freshness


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


def _is_touched(
    asset: AssetRecord, then: Sources, now: Sources, run: RunRecord, stale: set[str]
) -> bool:
    """A file stands for the table of its name. One named otherwise may hold any table."""
    settings = {name.split(".")[0] for name in asset.settings}
    if then.code_version != now.code_version or settings & _changed(then.settings, now.settings):
        return True
    tables = {PurePosixPath(name).stem for name in _changed(then.files, now.files)}
    if then.starting_timetable != now.starting_timetable:
        tables.add("starting_timetable")
    ingest = run.assets[0]
    if asset is ingest or tables - ingest.written.keys():
        return bool(tables)
    return bool(tables & asset.read.keys() or stale & {*asset.upstream} - {ingest.name})
