"""Where everything lies in a workspace. Every path that holds a scenario's name is made here."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from models.problems import InputError, Problem

WORKSPACE_VARIABLE = "RAILTAKT_WORKSPACE"

_NAME = re.compile(r"(?![. -])(?!.*\.\.)[^/\\:|\x00-\x1f\x7f\ud800-\udfff]+(?<![. ])")
_LONGEST_NAME_BYTES = 150


def is_scenario_name(name: str) -> bool:
    return bool(_NAME.fullmatch(name)) and len(name.encode()) <= _LONGEST_NAME_BYTES


def checked_name(name: str) -> str:
    """The name, if it is safe as a folder and as a Dagster partition."""
    if is_scenario_name(name):
        return name
    raise InputError(
        Problem(
            f"{name!r} cannot name a scenario.",
            f"Use at most {_LONGEST_NAME_BYTES} characters, without / \\ : | or two dots in a row, "
            "and begin and end with a letter or digit.",
        )
    )


@dataclass(frozen=True)
class Workspace:
    """A folder of scenarios and their results."""

    root: Path

    def __post_init__(self) -> None:
        object.__setattr__(self, "root", Path(self.root).resolve())

    @classmethod
    def create(cls, root: Path) -> "Workspace":
        try:
            root.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            message = f"The workspace cannot be created: {error.strerror}."
            problem = Problem(message, "Name another with --workspace.", file=str(root))
            raise InputError(problem) from error
        return cls(root)

    @classmethod
    def from_environment(cls) -> "Workspace":
        """The workspace that RAILTAKT_WORKSPACE names, or else the current folder."""
        return cls(Path(os.environ.get(WORKSPACE_VARIABLE, ".")))

    @property
    def settings_file(self) -> Path:
        return self.root / "railtakt.toml"

    @property
    def inputs(self) -> Path:
        return self.root / "inputs"

    @property
    def warehouse_file(self) -> Path:
        return self.root / "warehouse" / "railtakt.duckdb"

    @property
    def published(self) -> Path:
        return self.root / "published"

    @property
    def internal(self) -> Path:
        return self.root / ".railtakt"

    @property
    def dagster_home(self) -> Path:
        return self.internal / "dagster"

    @property
    def links(self) -> Path:
        """Holds, for each scenario whose folder lies elsewhere, a file with that folder's path."""
        return self.internal / "links"

    def inputs_of(self, scenario: str) -> Path:
        return self.inputs / checked_name(scenario)

    def link_of(self, scenario: str) -> Path:
        return self.links / checked_name(scenario)

    def snapshots_of(self, scenario: str) -> Path:
        return self.published / checked_name(scenario)

    def history_of(self, scenario: str) -> Path:
        return self.root / "history" / checked_name(scenario)

    def lock_of(self, scenario: str) -> Path:
        return self.internal / "locks" / f"{checked_name(scenario)}.lock"

    def log_of(self, process: str) -> Path:
        return self.internal / "logs" / f"{process}.log"
