"""Scenarios: finding their folders, following `extends`, and working out their settings."""

import calendar
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from models.problems import InputError, Problem, did_you_mean, nearest_names, suggestion
from models.settings import Settings
from pipelines.workspace.files import file_fingerprint, visible_entries, write_atomically
from pipelines.workspace.layout import Workspace, checked_name, is_scenario_name
from pipelines.workspace.settings import workspace_settings
from pipelines.workspace.toml import merged, read_toml, validated

SCENARIO_FILE = "scenario.toml"

_MONTHS = {"spring": 3, "summer": 6, "autumn": 9, "fall": 9, "winter": 12} | {
    name.casefold(): number
    for names in (calendar.month_name, calendar.month_abbr)
    for number, name in enumerate(names)
    if name
}


class _ScenarioFile(Settings):
    extends: str | None = None


@dataclass(frozen=True)
class Scenario:
    """`folders` holds the base first and the scenario's own folder last."""

    name: str
    folders: tuple[Path, ...]
    settings: Settings

    @property
    def bases(self) -> list[str]:
        """The scenarios that it extends, the nearest first."""
        return [folder.name for folder in reversed(self.folders[:-1])]

    def table_files(self) -> dict[str, Path]:
        """Every file but the settings, by `<folder>/<file>`."""
        return {
            f"{folder.name}/{path.name}": path
            for folder in self.folders
            for path in visible_entries(folder)
            if path.is_file() and path.suffix != ".toml"
        }

    def file_fingerprints(self) -> dict[str, str]:
        return {name: file_fingerprint(path) for name, path in self.table_files().items()}


def in_order(names: Iterable[str]) -> list[str]:
    """Sorted as a calendar would be: 2026-9 before 2026-10, and 2026-summer before 2026-autumn."""
    return sorted(set(names), key=_calendar_key)


def _calendar_key(name: str) -> tuple[int, list[tuple[int, str]], str]:
    parts = [
        (int(word), "") if word.isdecimal() else (_MONTHS.get(word, -1), word)
        for word in _words(name)
    ]
    years = [int(year) for year in re.findall(r"(?<!\d)(?:19|20)\d\d", name)]
    return years[0] if years else 0, parts, name


def names_a_time(name: str) -> bool:
    """Whether it holds a number, a month or a season."""
    return any(word.isdecimal() or word in _MONTHS for word in _words(name))


def _words(name: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", name.casefold())


def scenario_names(workspace: Workspace) -> list[str]:
    """The folders in inputs/, and the folders elsewhere that have been planned here."""
    own = [path for path in visible_entries(workspace.inputs) if path.is_dir()]
    names = [path.name for path in [*own, *visible_entries(workspace.links)]]
    return in_order(filter(is_scenario_name, names))


def unknown_scenario(name: str, known: list[str]) -> InputError:
    if likely := nearest_names(name, known):
        cure = did_you_mean(likely)
    elif known:
        cure = f"Choose one of {', '.join(known[-10:])}."
    else:
        cure = "Name the right --workspace, or plan a folder with `railtakt run INPUTS`."
    return InputError(Problem(f"There is no scenario {name!r}.", cure))


def folder_of(workspace: Workspace, name: str) -> Path:
    if workspace.inputs_of(name).is_dir():
        return workspace.inputs_of(name)
    if not workspace.link_of(name).is_file():
        raise unknown_scenario(name, scenario_names(workspace))
    folder = Path(workspace.link_of(name).read_text(encoding="utf-8"))
    if not folder.is_dir():
        command = f"railtakt run INPUTS --scenario {shlex.quote(name)}"
        cure = f"Plan it from its new place with `{command}`."
        raise InputError(Problem("The scenario's folder is gone.", cure, file=str(folder)))
    return folder


def link_folder(workspace: Workspace, folder: Path, name: str) -> None:
    """Make a folder outside inputs/ a scenario of the workspace. It is only ever read."""
    own = workspace.inputs_of(name)
    if not own.is_dir():
        write_atomically(workspace.link_of(name), str(folder.resolve()))
    elif not own.samefile(folder):
        message = f"The workspace has another scenario named {name!r}, in {own}."
        raise InputError(Problem(message, "Choose a name with --scenario.", file=str(folder)))


def load_scenario(
    workspace: Workspace, name: str, overrides: Mapping[str, Any] | None = None
) -> Scenario:
    return scenario_in(workspace, folder_of(workspace, name), name, overrides)


def folder_or_scenario(
    workspace: Workspace, inputs: Path, overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """The scenario in this folder or, where there is no such path, the one of this name."""
    return scenario_in(workspace, named_folder(workspace, inputs), overrides=overrides)


def named_folder(workspace: Workspace, inputs: Path) -> Path:
    """This folder or, where there is none, that of the scenario of this name."""
    if inputs.is_dir():
        return inputs
    if str(inputs) in (known := scenario_names(workspace)):
        return folder_of(workspace, str(inputs))
    if inputs.exists():
        message = "This is a file, and a scenario is a folder of tables."
        cure = "Name that folder, or make one from a feed with `railtakt import`."
    else:
        message = "There is no folder or scenario of this name."
        cure = suggestion(str(inputs), known) + "Check the path, and --workspace."
    raise InputError(Problem(message, cure, file=str(inputs)))


def scenario_in(
    workspace: Workspace,
    folder: Path,
    name: str | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Scenario:
    """Settings come from railtakt.toml, the bases, the folder and `overrides`; the last wins."""
    chain = _extended_folders(workspace, folder)
    values = workspace_settings(workspace).defaults.model_dump(exclude_unset=True)
    for link in chain:
        values = merged(values, read_toml(link / SCENARIO_FILE))
        validated(_ScenarioFile, values, link / SCENARIO_FILE)
        values.pop("extends", None)
    settings = validated(Settings, merged(values, overrides or {}))
    return Scenario(name or folder.resolve().name, tuple(chain), settings)


def _extended_folders(workspace: Workspace, folder: Path) -> list[Path]:
    chain = [folder.resolve()]
    while (base := read_toml(file := chain[0] / SCENARIO_FILE).get("extends")) is not None:
        base_folder = _base_folder(workspace, str(base), file).resolve()
        if base_folder in chain:
            message = f"Through {base!r} the scenario extends itself."
            raise InputError(Problem(message, "Remove one `extends`.", file=str(file)))
        chain.insert(0, base_folder)
    return chain


def _base_folder(workspace: Workspace, base: str, file: Path) -> Path:
    """The folder of that name beside the extending one, or else the workspace's scenario."""
    try:
        beside = file.parent.parent / checked_name(base)
        return beside if beside.is_dir() else folder_of(workspace, base)
    except InputError as error:
        cause = error.problems[0]
        message = f"`extends` cannot be followed. {cause.message}"
        raise InputError(Problem(message, cause.cure, file=str(file))) from error
