"""What a scenario's results follow from: its files, its settings, its start and the code."""

from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from models.problems import InputError, Problem
from models.schema.railway import PlannedCall
from pipelines.results.history import Sources
from pipelines.results.snapshots import Snapshot, find_snapshot
from pipelines.workspace.files import file_fingerprint, fingerprint
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import Scenario, load_scenario, scenario_names

_COMPUTING_PACKAGES = ("models", "pipelines.assets", "pipelines.formats", "pipelines.sql")


@cache
def code_version() -> str:
    """The release, and a hash of the code that computes results."""
    sources = [
        file_fingerprint(path)
        for package in _COMPUTING_PACKAGES
        for path in sorted(Path(str(files(package))).rglob("*"))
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
