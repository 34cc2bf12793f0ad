"""Run history: one small JSON file a run, which can be read while the warehouse is locked."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any, Literal, Self

from filelock import FileLock, Timeout
from pydantic import BaseModel

from models.settings import Settings
from pipelines.workspace.files import visible_entries, write_atomically
from pipelines.workspace.layout import Workspace

INPUTS, KPIS, PUBLICATION = "inputs", "kpis", "publication"
"""The assets that are neither source nor stage. `inputs` writes all that no stage computes."""

_INTERRUPTED = "The run was stopped before it had finished."


class CheckRecord(BaseModel):
    name: str
    description: str
    faults: list[str]

    @property
    def passed(self) -> bool:
        return not self.faults


class AssetRecord(BaseModel):
    """How one asset was computed. `upstream` names its parents in Dagster's asset graph."""

    name: str
    description: str
    upstream: list[str]
    fingerprint: str  # of the code, the settings and what it read
    settings: dict[str, Any] = {}
    read: dict[str, str] = {}  # fingerprints of tables, or of the ingested files
    written: dict[str, str] = {}  # fingerprints of tables
    rows: dict[str, int] = {}
    solver_status: dict[str, int] = {}  # how many problems ended in each status
    checks: list[CheckRecord] = []
    run_id: str  # the run that computed it
    computed_at: datetime
    seconds: float = 0
    cut_short: bool = False  # by Ctrl-C
    reused: bool = False  # this run found it up to date

    @property
    def is_source(self) -> bool:
        """Whether it stands for files. Its `rows` are stored by `inputs`."""
        return self.name.endswith("_source")

    @property
    def filled_tables(self) -> list[str]:
        return [name for name, count in self.rows.items() if count]

    def finished(self) -> Self:
        """A copy that holds the time taken since `computed_at`."""
        seconds = (datetime.now(UTC) - self.computed_at).total_seconds()
        return self.model_copy(update={"seconds": round(seconds, 3)})


class Kpi(BaseModel):
    timetable: str
    kpi: str
    value: float | None
    unit: str


class Sources(BaseModel):
    """All that a scenario's results follow from."""

    files: dict[str, str]  # fingerprints, by <folder>/<file>
    settings: dict[str, Any]
    starting_timetable: str | None  # fingerprint of the one that `start_from` names
    code_version: str

    def as_settings(self) -> Settings:
        """Settings that a later release added take their defaults; but 1.0 planned as `papers`."""
        return Settings.model_validate({"profile": "papers"} | self.settings)


class Progress(BaseModel):
    asset: str = ""
    share_done: float = 0  # of the whole run
    message: str = ""


class RunRecord(BaseModel):
    """One run of one scenario. `run_id` is also its id in Dagster, unless it was idle."""

    run_id: str
    scenario: str
    state: Literal["running", "succeeded", "failed", "interrupted"] = "running"
    started_at: datetime
    finished_at: datetime | None = None
    folders: list[str] = []  # the base first
    overrides: dict[str, Any] = {}  # settings given on the command line
    overridden: dict[str, Any] = {}  # what the files said for these
    sources: Sources | None = None  # None if the settings could not be read
    assets: list[AssetRecord] = []
    kpis: list[Kpi] = []
    progress: Progress = Progress()
    error: str | None = None

    def asset(self, name: str) -> AssetRecord | None:
        return next((asset for asset in self.assets if asset.name == name), None)

    def ended(self, error: BaseException | None) -> Self:
        """A copy that has succeeded, failed or been interrupted."""
        outcome: dict[str, Any] = {"state": "succeeded", "progress": Progress(share_done=1)}
        if isinstance(error, Exception):
            outcome = {"state": "failed", "error": str(error) or type(error).__name__}
        elif error is not None:
            outcome = {"state": "interrupted", "error": _INTERRUPTED}
        return self.model_copy(update=outcome | {"finished_at": datetime.now(UTC)})

    def save(self, workspace: Workspace) -> None:
        name = f"{self.started_at:%Y%m%dT%H%M%S%f}-{self.run_id[:8]}.json"
        file = workspace.history_of(self.scenario) / name
        write_atomically(file, self.model_dump_json(indent=1))


def scenario_lock(workspace: Workspace, scenario: str) -> FileLock:
    """Held for the whole of a run. The system releases it when the process dies."""
    return FileLock(workspace.lock_of(scenario), thread_local=False)


def is_being_planned(workspace: Workspace, scenario: str) -> bool:
    try:
        with scenario_lock(workspace, scenario).acquire(timeout=0.1):
            return False
    except Timeout:
        return True
    except OSError:  # nobody plans in a workspace that cannot be written
        return False


def run_history(workspace: Workspace, scenario: str) -> Iterator[RunRecord]:
    """The scenario's runs, newest first. Each is read only when it is reached."""
    for age, file in enumerate(reversed(visible_entries(workspace.history_of(scenario)))):
        run = RunRecord.model_validate_json(file.read_bytes())
        if run.state == "running" and (age or not is_being_planned(workspace, scenario)):
            run = RunRecord.model_validate_json(file.read_bytes())  # it may have ended just now
            if run.state == "running":
                run.state, run.error = "interrupted", _INTERRUPTED
        yield run


def last_run(workspace: Workspace, scenario: str) -> RunRecord | None:
    return next(run_history(workspace, scenario), None)
