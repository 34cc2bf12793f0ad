"""A source's guaranteed transfers between trips, as those between one period's trains."""

from collections import defaultdict
from typing import Any

import polars as pl

from models.network.assumptions import Assumptions
from models.schema.controls import GuaranteedTransfer
from pipelines.formats.importing.runs import Run


def guaranteed_transfers(
    connections: pl.DataFrame,
    runs: list[Run],
    day: list[Run],
    transfer_s: dict[str, int],
    period_s: int,
    notes: Assumptions,
) -> list[dict[str, Any]]:
    """The connections of the period's feeders. A train of another period stands for its like.

    `connections` has a `station_id`. The bounds always admit the published time.
    """
    by_trip = defaultdict(list)
    for run in day:
        for trip_id in run.trip_ids:
            by_trip[trip_id].append(run)
    names = {run.key: run.train_id for run in runs}
    likes = {run.slot(period_s): run.train_id for run in runs}
    rows, lost = {}, 0
    for row in connections.iter_rows(named=True):
        station_id = row["station_id"]
        for feeder in (run for run in by_trip[row["from_trip_id"]] if run.key in names):
            waits = [
                (
                    leaving.departure_s - arriving.arrival_s,
                    names.get(run.key) or likes.get(run.slot(period_s)),
                )
                for run in by_trip[row["to_trip_id"]]
                for arriving in feeder.visits[1:]
                for leaving in run.visits[:-1]
                if arriving.station_id == leaving.station_id == station_id
                and 0 <= leaving.departure_s - arriving.arrival_s < period_s
            ]
            wait_s, train_id = min(waits, key=lambda wait: wait[0], default=(0, None))
            if train_id is None:
                lost += bool(by_trip[row["to_trip_id"]])
            elif train_id != names[feeder.key]:
                least_s = row["min_transfer_s"]
                key = station_id, names[feeder.key], train_id
                rows[key] = dict(zip(GuaranteedTransfer.key, key, strict=True)) | {
                    "min_transfer_s": min(
                        wait_s, transfer_s[station_id] if least_s is None else least_s
                    ),
                    "max_transfer_s": max(wait_s, row["max_transfer_s"] or 0),
                }
    message = "Guaranteed transfers take no longer than the source allows, or else than published."
    notes.note(GuaranteedTransfer.table_name(), len(rows), message)
    message = "Guaranteed transfers into a train that the period does not hold, or that has left."
    notes.note("connections", lost, message, "left out")
    return list(rows.values())
