"""Turning ticket files, one a month or season, into scenarios."""

import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from models.problems import InputError, Problem
from models.schema.demand import TicketSale
from pipelines.formats.tables.discovery import SUFFIXES
from pipelines.formats.tables.packed import file_stem
from pipelines.workspace.creation import new_scenario
from pipelines.workspace.files import file_fingerprint, visible_entries, write_atomically
from pipelines.workspace.imports import with_file_settings
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import (
    SCENARIO_FILE,
    folder_of,
    in_order,
    names_a_time,
    scenario_names,
)
from pipelines.workspace.toml import read_toml

_SALES = TicketSale.table_name()
_YEAR_AND_MONTH = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_. ]?(0[1-9]|1[0-2])(?![-_.]?\d)")


@dataclass(frozen=True)
class Season:
    """`outcome` is `created`, `updated` or `unchanged`."""

    scenario: str
    file: Path
    outcome: str


def ticket_files(sources: Sequence[Path]) -> tuple[list[Path], list[Path]]:
    """The files to take and those left out. In a folder, a file must be named for a time."""
    taken = [path for path in sources if path.is_file()]
    found = [path for folder in sources for path in visible_entries(folder) if path.is_file()]
    taken += [path for path in found if _suffix(path) and names_a_time(file_stem(path))]
    if not taken:
        cure = "Name each file for its month or season, as in sales_2026-03.csv."
        raise InputError(Problem("It holds no ticket files.", cure, file=str(sources[0])))
    return taken, [path for path in found if path not in taken]


def add_seasons(
    workspace: Workspace,
    files: Sequence[Path],
    base: str,
    *,
    prefix: str = "",
    chain: bool = False,
    reading: dict[str, Any] | None = None,
) -> list[Season]:
    """One scenario a file, extending `base`. With `chain`, each starts from the one before.

    `reading` is the `[files]` section for the ticket files. It is laid over a season's own.
    """
    folder_of(workspace, base)
    named = _by_name(files, prefix)
    for name, file in named.items():
        _refuse_to_overwrite(workspace, name, base, file)
    seasons: list[Season] = []
    for name in in_order(named):
        settings: dict[str, Any] = {"extends": base} | ({"files": reading} if reading else {})
        if chain and seasons:
            settings["timetabling"] = {"start_from": seasons[-1].scenario}
        seasons.append(Season(name, named[name], _place(workspace, name, named[name], settings)))
    return seasons


def _suffix(file: Path) -> str | None:
    return next((suffix for suffix in SUFFIXES if file.name.lower().endswith(suffix)), None)


def _by_name(files: Sequence[Path], prefix: str) -> dict[str, Path]:
    named: dict[str, Path] = {}
    for file in files:
        if _suffix(file) is None:
            cure = f"Give files that end in {', '.join(SUFFIXES)}."
            raise InputError(Problem("It is no table.", cure, file=str(file)))
        stem = file_stem(file)
        month = _YEAR_AND_MONTH.search(stem)
        short = re.sub(r"^(ticket[-_ ]?sales|tickets|sales)[-_ ]+", "", stem, flags=re.IGNORECASE)
        name = prefix + ("-".join(month.groups()) if month else short)
        if named.setdefault(name, file) != file:
            message = f"It and {named[name].name} would both become the scenario {name!r}."
            raise InputError(Problem(message, "Rename or leave out one.", file=str(file)))
    return named


def _refuse_to_overwrite(workspace: Workspace, name: str, base: str, file: Path) -> None:
    extends = read_toml(workspace.inputs_of(name) / SCENARIO_FILE).get("extends")
    if name in scenario_names(workspace) and extends != base:
        message = f"There is a scenario {name!r} already, which does not extend {base!r}."
        raise InputError(Problem(message, "Choose other names with --prefix.", file=str(file)))


def _place(workspace: Workspace, name: str, file: Path, settings: dict[str, Any]) -> str:
    target = workspace.inputs_of(name) / f"{_SALES}{_suffix(file)}"
    if not target.parent.exists():
        with new_scenario(workspace, name, settings) as draft:
            shutil.copyfile(file, draft / target.name)
        return "created"
    own = read_toml(target.parent / SCENARIO_FILE)
    wanted = with_file_settings(own, settings.get("files", {}))
    if wanted != own:
        write_atomically(target.parent / SCENARIO_FILE, tomli_w.dumps(wanted))
    if target.is_file() and file_fingerprint(target) == file_fingerprint(file):
        return "unchanged" if wanted == own else "updated"
    shutil.copyfile(file, target.with_suffix(".part")).replace(target)
    for suffix in set(SUFFIXES) - {_suffix(file)}:
        (target.parent / f"{_SALES}{suffix}").unlink(missing_ok=True)
    return "updated"
