"""One run of one scenario, from taking its lock to closing its record."""

from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from typing import Self
from uuid import uuid4

from filelock import Timeout

from models.solving.compiling import COMPILING, when_compiling
from pipelines.planning.assets import assets
from pipelines.planning.context import RunContext
from pipelines.planning.options import RunOptions
from pipelines.planning.steps import steps
from pipelines.results.history import AssetRecord, Progress, RunRecord, scenario_lock
from pipelines.workspace.layout import Workspace


class PlanningRun:
    """Brings assets up to date while it holds the scenario's lock."""

    def __init__(
        self, workspace: Workspace, scenario: str, options: RunOptions, run_id: str | None = None
    ) -> None:
        self.record = RunRecord(
            run_id=run_id or str(uuid4()), scenario=scenario, started_at=datetime.now(UTC)
        )
        self.context = RunContext(workspace, self.record, options)
        self.failure: BaseException | None = None
        self._failed_at: Progress | None = None
        self._steps = steps(self.context)

    def __enter__(self) -> Self:
        context = self.context
        lock = scenario_lock(context.workspace, self.record.scenario)
        try:
            lock.acquire(timeout=0.5)
        except Timeout:
            context.tell(Progress(message="Waiting for another run of this scenario"))
            lock.acquire()
        with ExitStack() as resources:
            resources.callback(lock.release)
            resources.callback(context.warehouse.close)
            resources.enter_context(when_compiling(lambda: context.advance(0, COMPILING)))
            self.record.started_at = datetime.now(UTC)
            self.record.save(context.workspace)
            context.resources = resources.pop_all()
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        with self.context.resources:
            # Dagster goes on with the assets that do not depend on the one that failed.
            self.record.progress = self._failed_at or self.record.progress
            self.record = self.record.ended(self.failure or error)
            # On a full disk the record stays as it was, and reads as interrupted.
            with suppress(OSError):
                self.record.save(self.context.workspace)

    def update(self, name: str) -> AssetRecord:
        """Bring an asset up to date, after all that it depends on.

        So whichever assets Dagster is asked for, none is computed from a stale one.
        """
        if record := self.record.asset(name):
            return record
        for parent in assets()[name].upstream:
            self.update(parent)
        self.record.progress = Progress(asset=name)
        self.context.advance(0, "")
        try:
            record = self._steps[name]()
        except BaseException as error:
            if self.failure is None:
                self.failure, self._failed_at = error, self.record.progress
            raise
        self.record.assets.append(record)
        self.context.tell(self.record.progress.model_copy(update={"message": ""}))
        return record
