"""Results that are held in memory, for all that reads a snapshot."""

from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

import polars as pl

from models.schema.table import Table
from models.settings import Settings
from pipelines.results.history import KPIS, Kpi, RunRecord
from pipelines.results.snapshots import Snapshot


class HeldSnapshot(Snapshot):
    """Every table and view as a frame. It reads no file, so it outlasts the next run."""

    def __init__(
        self, frames: Mapping[str, pl.DataFrame], run: RunRecord, settings: Settings
    ) -> None:
        super().__init__(Path(run.scenario, run.run_id))
        self.frames, self.run, self.settings = dict(frames), run, settings

    @classmethod
    def of_frames(cls, name: str, frames: Mapping[str, pl.DataFrame], settings: Settings) -> Self:
        kpis = [Kpi(**row) for row in frames[KPIS].iter_rows(named=True)]
        run = RunRecord(run_id="held", scenario=name, started_at=datetime.now(UTC), kpis=kpis)
        return cls(frames, run.ended(None), settings)

    @classmethod
    def of_published(cls, snapshot: Snapshot) -> Self:
        frames = {name: snapshot.table(name) for name in snapshot.names()}
        return cls(frames, snapshot.run, snapshot.settings)

    def names(self) -> list[str]:
        return sorted(self.frames)

    def table(self, table: str | type[Table]) -> pl.DataFrame:
        if isinstance(table, str):
            return self.frames[table]
        return table.selected_from(self.frames[table.table_name()])
