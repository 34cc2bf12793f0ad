"""One run of one scenario, from taking its lock to closing its record."""

import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, Self
from uuid import uuid4

from filelock import Timeout

from models.schema.railway import OptimisedCall
from models.schema.table import Table
from models.schema.tables import Tables
from models.solving.runtime import Runtime
from pipelines.planning.assets import assets
from pipelines.planning.executors import executor_for
from pipelines.planning.options import RunOptions
from pipelines.planning.records import frame_fingerprint, run_checks, solver_status
from pipelines.results.history import AssetRecord, Progress, RunRecord, Sources, scenario_lock
from pipelines.results.snapshots import Snapshot
from pipelines.results.sources import code_version, sources_of, starting_snapshot
from pipelines.results.status import standing_overrides
from pipelines.warehouse.store import Partition, Warehouse
from pipelines.workspace.files import fingerprint
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import Scenario, load_scenario
from pipelines.workspace.settings import WorkspaceSettings, workspace_settings

_SAVE_PROGRESS_EVERY_S = 1.0


class PlanningRun:
    """Brings assets up to date while it holds the scenario's lock."""

    def __init__(
        self, workspace: Workspace, scenario: str, options: RunOptions, run_id: str | None = None
    ) -> None:
        self.workspace, self.options = workspace, options
        self.record = RunRecord(
            run_id=run_id or str(uuid4()), scenario=scenario, started_at=datetime.now(UTC)
        )
        self.failure: BaseException | None = None
        self._resources = ExitStack()
        self._saved_at = 0.0

    def __enter__(self) -> Self:
        self._warehouse = Warehouse(self.workspace)
        lock = scenario_lock(self.workspace, self.record.scenario)
        try:
            lock.acquire(timeout=0.5)
        except Timeout:
            self._tell(Progress(message="Waiting for another run of this scenario"))
            lock.acquire()
        with ExitStack() as resources:
            resources.callback(lock.release)
            self.record.started_at = datetime.now(UTC)
            self.record.save(self.workspace)
            self._resources = resources.pop_all()
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        with self._resources:
            self.record = self.record.ended(self.failure or error)
            # On a full disk the record stays as it was, and reads as interrupted.
            with suppress(OSError):
                self.record.save(self.workspace)

    @cached_property
    def workspace_settings(self) -> WorkspaceSettings:
        return workspace_settings(self.workspace)

    @cached_property
    def scenario(self) -> Scenario:
        name, options, record = self.record.scenario, self.options, self.record
        standing = standing_overrides(self.workspace, name) if options.unattended else {}
        written = load_scenario(self.workspace, name)
        record.folders = [str(folder) for folder in written.folders]
        record.overrides = standing | dict(options.overrides)
        record.overridden = {key: getattr(written.settings, key) for key in record.overrides}
        return load_scenario(self.workspace, name, record.overrides)

    @cached_property
    def start(self) -> Snapshot | None:
        return starting_snapshot(self.workspace, self.scenario)

    @cached_property
    def sources(self) -> Sources:
        self.record.sources = sources_of(self.scenario, self.start)
        return self.record.sources

    @cached_property
    def runtime(self) -> Runtime:
        executor = self._resources.enter_context(executor_for(self.workspace_settings.executor))
        return Runtime(executor, self._advance, self.options.stop)

    def partition(self) -> AbstractContextManager[Partition]:
        return self._warehouse.partition(self.record.scenario)

    def update(self, name: str) -> AssetRecord:
        """Bring an asset up to date, after all that it depends on.

        So whichever assets Dagster is asked for, none is computed from a stale one.
        """
        for record in self.record.assets:
            if record.name == name:
                return record
        asset = assets()[name]
        for parent in asset.upstream:
            self.update(parent)
        self.record.progress = Progress(asset=name)
        self._advance(0, "")
        try:
            record = asset.update(self)
        except BaseException as error:
            self.failure = self.failure or error
            raise
        self.record.assets.append(record)
        self._advance(0, "")
        return record

    def draft(self, name: str, settings: dict[str, Any], read: dict[str, str]) -> AssetRecord:
        """The record of an asset that is about to be computed from these."""
        return AssetRecord(
            name=name,
            description=assets()[name].description,
            upstream=assets()[name].upstream,
            fingerprint=fingerprint([name, code_version(), settings, read]),
            settings=settings,
            read=read,
            run_id=self.record.run_id,
            computed_at=datetime.now(UTC),
        )

    def reused(self, draft: AssetRecord) -> AssetRecord | None:
        if self.options.force:
            return None
        bases = [folder.name for folder in reversed(self.scenario.folders[:-1])]
        with self.partition() as partition:
            record = partition.reuse(draft.name, draft.fingerprint, bases)
        return record and record.model_copy(update={"reused": True})

    def stored(
        self,
        draft: AssetRecord,
        writes: Sequence[type[Table]],
        given: Tables,
        compute: Callable[[], Tables],
    ) -> AssetRecord:
        """Compute, check and store a result. No connection is open until it has passed."""
        result = compute()
        draft.cut_short = self.options.stop.is_set() and bool(solver_status(result))
        if OptimisedCall in writes:
            self.options.stop.clear()  # the later stages are to finish properly
        draft.checks = run_checks(draft.name, writes, given | result, self.scenario.settings)
        draft.written = {t.table_name(): frame_fingerprint(result[t]) for t in writes}
        draft.rows = {t.table_name(): result[t].height for t in [*writes, *result]}
        draft.solver_status = solver_status(result)
        with self.partition() as partition:
            partition.write(draft.finished(), result)
        return draft.finished()

    def _advance(self, share_done: float, message: str) -> None:
        share = (len(self.record.assets) + min(max(share_done, 0), 1)) / len(assets())
        self._tell(Progress(asset=self.record.progress.asset, share_done=share, message=message))
        if not message or time.monotonic() - self._saved_at > _SAVE_PROGRESS_EVERY_S:
            self._saved_at = time.monotonic()
            with suppress(OSError):
                self.record.save(self.workspace)

    def _tell(self, progress: Progress) -> None:
        self.record.progress = progress
        if self.options.listener:
            self.options.listener(self.record)
