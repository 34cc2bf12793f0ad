"""Setting up a workspace, and new scenarios in it."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import tomli_w
from pydantic import BaseModel

from pipelines.workspace.files import visible_entries, write_atomically
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import SCENARIO_FILE, in_order
from pipelines.workspace.settings import WorkspaceSettings

EXAMPLE = Path(str(files("pipelines.data"))) / "example"


def initialise(workspace: Workspace) -> None:
    """Add inputs/ and railtakt.toml where they are missing."""
    workspace.inputs.mkdir(exist_ok=True)
    if not workspace.settings_file.exists():
        heading = "# The settings of this workspace. Remove a # to change a value."
        lines = [heading, *_commented(WorkspaceSettings())]
        write_atomically(workspace.settings_file, "\n".join(lines) + "\n")


def _commented(settings: BaseModel) -> Iterator[str]:
    for name, field in type(settings).model_fields.items():
        value = getattr(settings, name)
        if name == "defaults":
            yield f"\n[{name}]\n# {field.description}\n# time_limit_s = {value.time_limit_s:g}"
        elif isinstance(value, BaseModel):
            yield f"\n[{name}]"
            yield from _commented(value)
        else:
            line = f"{name} = ..." if value is None else tomli_w.dumps({name: value}).strip()
            yield f"# {field.description}\n# {line}"


def add_example(workspace: Workspace) -> list[str]:
    """Copy the bundled scenarios that the workspace lacks. Returns the names of all, base first."""
    folders = [path for path in visible_entries(EXAMPLE) if (path / SCENARIO_FILE).is_file()]
    for folder in folders:
        if not workspace.inputs_of(folder.name).exists():
            with new_scenario(workspace, folder.name) as draft:
                for file in visible_entries(folder):
                    shutil.copyfile(file, draft / file.name)
    return in_order(folder.name for folder in folders)


@contextmanager
def new_scenario(
    workspace: Workspace, name: str, settings: Mapping[str, Any] | None = None
) -> Iterator[Path]:
    """A hidden folder to fill, which then appears in inputs/ all at once."""
    folder = workspace.inputs_of(name)
    workspace.inputs.mkdir(exist_ok=True)
    with TemporaryDirectory(dir=workspace.inputs, prefix=".") as hidden:
        draft = Path(hidden) / name
        draft.mkdir()
        if settings:
            (draft / SCENARIO_FILE).write_text(tomli_w.dumps(settings), encoding="utf-8")
        yield draft
        draft.rename(folder)
