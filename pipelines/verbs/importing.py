"""From another format's files to a scenario folder."""

import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from models.problems import InputError, Problem
from models.settings import Settings
from pipelines.formats.attach import DemandFiles
from pipelines.formats.importing.scenario import Imported
from pipelines.workspace.imports import check_free, write_scenario
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import scenario_in
from pipelines.workspace.toml import merged


def import_scenario(
    read: Callable[[Settings], Imported],
    chosen: dict[str, Any],
    demand: DemandFiles,
    folder: Path,
    workspace: Workspace,
) -> dict[str, Any]:
    """Write the folder with the settings that the user has `chosen`, and return the facts."""
    check_free(folder)
    reading = {"files": {"encoding": demand.encoding}} if demand.encoding else {}
    imported = read(scenario_in(workspace, folder, overrides=merged(chosen, reading)).settings)
    write_scenario(imported._replace(settings=merged(chosen, imported.settings)), demand, folder)
    return imported.facts


def format_of(paths: Sequence[Path], settings: Settings) -> str:
    """`gtfs`, `netzgrafik`, `railml` or `netex`, by what the files hold."""
    from pipelines.formats.xml.sources import documents
    from pipelines.formats.xml.stream import opened

    path, names = paths[0], []
    if path.suffix.lower() == ".json":
        return "netzgrafik"
    if path.is_dir():
        names = [file.name for file in path.rglob("*")]
    with suppress(zipfile.BadZipFile, OSError), zipfile.ZipFile(path) as archive:
        names = archive.namelist()
    if any(name.lower().endswith(("stop_times.txt", "trips.txt", "stops.txt")) for name in names):
        return "gtfs"
    for document in documents(paths, settings.files):
        root, _ = opened(document)
        if "railml" in f"{root.name} {root.namespace}".lower():
            return "railml"
        if root.name == "PublicationDelivery" or "netex" in root.namespace:
            return "netex"
    message = "It is neither GTFS, NeTEx, railML nor a Netzgrafik."
    raise InputError(Problem(message, "Give a timetable in one of those.", file=str(path)))
