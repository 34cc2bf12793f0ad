"""A station's main connections, and how often each is missed."""

from typing import NamedTuple

import polars as pl

from models.schema.evaluation import SimulatedTransfer
from models.schema.flows import TransferLoad
from pipelines.formats.printed.edition import Edition, Run, Stop

_TRANSFER = ["from_train_id", "from_sequence", "to_train_id", "to_sequence"]


class Connection(NamedTuple):
    feeder: Run
    arrival: Stop
    onward: Run
    departure: Stop  # at another station after a walk
    transfer_s: int
    passengers: float
    missed_share: float
    published_missed_share: float | None  # if passengers made this connection there too


class Connections(NamedTuple):
    main: list[Connection]  # the busiest first
    count: int
    share: float  # of the passengers who change here, on the main ones
    are_simulated: bool  # or else the shares are the formula's


def connections(edition: Edition, station: str, most: int) -> Connections:
    """None under a possession plan, for which no flows are kept."""
    taken = edition.tables[TransferLoad].filter(station_id=station)
    simulated = edition.tables[SimulatedTransfer].select("timetable", *_TRANSFER, "missed_share")
    if are_simulated := not simulated.is_empty():
        taken = taken.join(simulated, ["timetable", *_TRANSFER])
    else:
        taken = taken.with_columns(missed_share="miss_chance")
    before = taken.filter(pl.lit(edition.set_against is not None), timetable="published")
    rows = (
        taken.filter(pl.lit(edition.plan is None), timetable=edition.timetable)
        .join(before.select(*_TRANSFER, before="missed_share"), _TRANSFER, "left")
        .sort("passengers", *_TRANSFER, descending=[True, *[False] * len(_TRANSFER)])
    )
    calls = {(run.train_id, at.sequence): (run, at) for run in edition.runs for at in run.calls}
    main = [
        Connection(
            *calls[row["from_train_id"], row["from_sequence"]],
            *calls[row["to_train_id"], row["to_sequence"]],
            row["transfer_s"],
            row["passengers"],
            row["missed_share"],
            row["before"],
        )
        for row in rows.head(most).iter_rows(named=True)
    ]
    share = sum(each.passengers for each in main) / (float(rows["passengers"].sum()) or 1)
    return Connections(main, rows.height, share, are_simulated)
