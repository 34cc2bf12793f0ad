"""What a scenario's results follow from: its files, its settings, its start and the code."""

from collections.abc import Collection, Mapping
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from models.problems import InputError, Problem
from models.schema.railway import PlannedCall
from pipelines.formats.tables.discovery import find_sources
from pipelines.results.history import Sources
from pipelines.results.snapshots import Snapshot, find_snapshot, snapshots_among
from pipelines.workspace.files import file_fingerprint, fingerprint
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import Scenario, load_scenario, scenario_names

_ROOT = Path(__file__).parents[2]
_COMPUTING_FOLDERS = ("models", "pipelines/assets", "pipelines/formats")


@cache
def code_version() -> str:
    """The release, and a hash of the code that computes results."""
    folders = [*(_ROOT / name for name in _COMPUTING_FOLDERS), Path(str(files("pipelines.sql")))]
    sources = [
        file_fingerprint(path)
        for folder in folders
        for path in sorted(folder.rglob("*"))
        if path.suffix in (".py", ".sql")
    ]
    return f"{version('railtakt')}+{fingerprint(sources)[:8]}"


def starts_from(scenario: Scenario) -> str | None:
    """The other scenario whose timetable starts the search. A base may name one of its seasons."""
    start = scenario.settings.timetabling.start_from
    return None if start == scenario.name or scenario.settings.keep_timetable else start


def starting_snapshot(workspace: Workspace, scenario: Scenario) -> Snapshot | None:
    start = starts_from(scenario)
    return find_snapshot(workspace, start) if start else None


def last_result(workspace: Workspace, scenario: Scenario) -> Snapshot | None:
    """What `from_last` starts from: its own result, or else that of `start_from` or of a base."""
    if not scenario.settings.from_last or scenario.settings.keep_timetable:
        return None
    start = starts_from(scenario)
    names = [scenario.name, *([start] if start else scenario.bases)]
    return next(iter(snapshots_among(workspace, names)), None)


def chain_of_starts(workspace: Workspace, scenario: Scenario) -> list[str]:
    """The scenarios that must be planned before this one, the nearest first."""
    chain, known = [scenario.name], scenario_names(workspace)
    while (start := starts_from(scenario)) in known:
        if start in chain:
            message = f"`start_from` runs in a circle: {', '.join([*chain, start])}."
            raise InputError(Problem(message, "Remove it from one of these scenarios."))
        chain.append(start)
        try:
            scenario = load_scenario(workspace, start)
        except InputError:  # that scenario's own run reports it
            break
    return chain[1:]


def sources_of(scenario: Scenario, start: Snapshot | None) -> Sources:
    written = [asset.written for asset in start.run.assets] if start else []
    timetable = PlannedCall.table_name()
    return Sources(
        files=scenario.file_fingerprints(),
        settings=scenario.settings.model_dump(mode="json"),
        starting_timetable=next((each[timetable] for each in written if timetable in each), None),
        code_version=code_version(),
    )


def tables_by_file(scenario: Scenario) -> dict[str, set[str]]:
    """The tables that are read from each `<folder>/<file>`. A workbook may hold several."""
    tables: dict[str, set[str]] = {}
    for table, sources in find_sources(scenario.folders, scenario.settings.files).sources.items():
        for source in sources:
            name = f"{source.path.parent.name}/{source.path.name}"
            tables.setdefault(name, set()).add(table.table_name())
    return tables


def files_holding(
    tables: Collection[str], by_file: Mapping[str, set[str]], fingerprints: Mapping[str, str]
) -> dict[str, str]:
    """The fingerprints of the files from which any of these tables is read."""
    return {
        name: mark for name, mark in fingerprints.items() if by_file.get(name, set()) & {*tables}
    }
