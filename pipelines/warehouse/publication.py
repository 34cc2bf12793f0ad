"""Publishing one scenario as a new snapshot. It touches no other scenario."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import polars as pl

from models.schema import catalogue
from pipelines.results.history import RunRecord
from pipelines.results.snapshots import MANIFEST, SNAPSHOT_FORMAT, snapshots_of
from pipelines.warehouse.sql_files import sql_files
from pipelines.warehouse.store import Partition
from pipelines.workspace.files import discard, flush_to_disk, write_atomically
from pipelines.workspace.layout import Workspace

_WRITERS = 4  # they mostly wait for the disk


def publish(workspace: Workspace, partition: Partition, run: RunRecord) -> None:
    """The caller holds the scenario's lock, so a draft that lies about is a killed run's."""
    folder = workspace.snapshots_of(run.scenario)
    draft = folder / ".draft"
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(parents=True)
    try:
        _fill(draft, partition, run)
        # A number, unlike a time, keeps the order when the clock is set back.
        earlier = snapshots_of(workspace, run.scenario)
        number = int(earlier[-1].folder.name.partition("-")[0]) + 1 if earlier else 1
        draft.rename(folder / f"{number:06}-{run.run_id[:8]}")
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _fill(draft: Path, partition: Partition, run: RunRecord) -> None:
    # Most tables of most scenarios are empty, and need no query.
    unused = catalogue().keys() - {name for asset in run.assets for name in asset.filled_tables}
    names = [*catalogue(), *sql_files("views")]
    frames = (catalogue()[n].stored_frame() if n in unused else partition.rows(n) for n in names)
    with ThreadPoolExecutor(_WRITERS) as writers:
        list(writers.map(_write, (draft / f"{name}.parquet" for name in names), frames))
    *earlier, publication = run.assets  # only now is its own time known
    timed = run.model_copy(update={"assets": [*earlier, publication.finished()]})
    manifest = {"format": SNAPSHOT_FORMAT, "run": timed.model_dump(mode="json")}
    write_atomically(draft / MANIFEST, json.dumps(manifest, indent=1))


def _write(file: Path, rows: pl.DataFrame) -> None:
    with file.open("wb") as stream:  # Polars would read a URL or a pattern into some paths
        rows.write_parquet(stream)
    flush_to_disk(file)


def prune_snapshots(workspace: Workspace, scenario: str, keep: int) -> None:
    for snapshot in snapshots_of(workspace, scenario)[:-keep]:
        discard(snapshot.folder)
