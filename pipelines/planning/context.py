"""What the steps of one run share: its scenario, its record, and the warehouse."""

import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from models.schema.railway import OptimisedCall
from models.schema.table import Table
from models.schema.tables import Tables
from models.solving.runtime import Runtime
from pipelines.planning.assets import assets, load_solvers
from pipelines.planning.executors import LocalExecutor, executor_for
from pipelines.planning.options import RunOptions, scenario_to_plan
from pipelines.planning.records import frame_fingerprint, run_checks, solver_status
from pipelines.results.history import AssetRecord, Progress, RunRecord, Sources
from pipelines.results.snapshots import Snapshot
from pipelines.results.sources import code_version, sources_of, starting_snapshot
from pipelines.warehouse.store import Partition, Warehouse
from pipelines.workspace.files import fingerprint
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import Scenario
from pipelines.workspace.settings import WorkspaceSettings, workspace_settings

_SAVE_PROGRESS_EVERY_S = 1.0


class RunContext:
    """Whatever it opens on first use is closed with `resources`."""

    def __init__(self, workspace: Workspace, record: RunRecord, options: RunOptions) -> None:
        self.workspace, self.record, self.options = workspace, record, options
        self.resources = ExitStack()
        self.warehouse = Warehouse(workspace)
        self._saved_at = 0.0

    @cached_property
    def workspace_settings(self) -> WorkspaceSettings:
        return workspace_settings(self.workspace)

    @cached_property
    def scenario(self) -> Scenario:
        return scenario_to_plan(self.workspace, self.record, self.options)

    @cached_property
    def start(self) -> Snapshot | None:
        return starting_snapshot(self.workspace, self.scenario)

    @cached_property
    def sources(self) -> Sources:
        self.record.sources = sources_of(self.scenario, self.start)
        return self.record.sources

    @cached_property
    def runtime(self) -> Runtime:
        executor = self.resources.enter_context(executor_for(self.workspace_settings.executor))
        return Runtime(executor, self.advance, self.options.stop)

    def call_helpers(self) -> None:
        """Let the other cores load the solvers, which takes seconds, ahead of their work."""
        if isinstance(executor := self.runtime.executor, LocalExecutor):
            executor.call_helpers(load_solvers)

    def dismiss_helpers(self) -> None:
        if isinstance(executor := self.runtime.executor, LocalExecutor):
            executor.dismiss_helpers()

    def partition(self) -> AbstractContextManager[Partition]:
        return self.warehouse.partition(self.record.scenario, stay_open=True)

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

    def reused(self, partition: Partition, draft: AssetRecord) -> AssetRecord | None:
        """The stored result with the draft's fingerprint, from this scenario or any other."""
        if self.options.force:
            return None
        record = partition.reuse(draft.name, draft.fingerprint, self.scenario.bases)
        return record and record.model_copy(update={"reused": True})

    def stored(
        self,
        draft: AssetRecord,
        writes: Sequence[type[Table]],
        given: Tables,
        compute: Callable[[], Tables],
    ) -> AssetRecord:
        """Compute, check and store a result. Nothing is stored unless it has passed."""
        with self.warehouse.closed_if_slow():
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

    def advance(self, share_done: float, message: str) -> None:
        """Tell how far the present asset is, and now and then save that for other processes."""
        share = (len(self.record.assets) + min(max(share_done, 0), 1)) / len(assets())
        self.tell(Progress(asset=self.record.progress.asset, share_done=share, message=message))
        if not message or time.monotonic() - self._saved_at > _SAVE_PROGRESS_EVERY_S:
            self._saved_at = time.monotonic()
            with suppress(OSError):
                self.record.save(self.workspace)

    def tell(self, progress: Progress) -> None:
        self.record.progress = progress
        if self.options.listener:
            self.options.listener(self.record)
