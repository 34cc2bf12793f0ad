"""The network as one timetable runs it, for the writers of timetables."""

import numpy as np
import polars as pl

from models.arrays import Ints
from models.network.network import Network, Timetable
from models.schema.controls import Coupling
from models.schema.railway import NetworkCall, NetworkTrain
from models.schema.tables import Tables
from pipelines.formats.importing.runs import distinct_ids

_KEY = ("train_id", "sequence")
_TRAIN = pl.col("train_id")
_FIRST, _LAST = pl.col("arrival_s").is_null(), pl.col("departure_s").is_null()


def as_run(network: Network, calls: pl.DataFrame) -> tuple[Network, Timetable]:
    """Only these calls, at their times and on any tracks and platforms that they name.

    Each part of a run that was cut is a train of its own, which stops at both its ends.
    """
    rows = _parts(network, calls)
    tables = Tables({NetworkCall: rows, NetworkTrain: _trains(network, rows), Coupling: ()})
    running = Network.from_tables(network.tables | tables, network.period_s)
    timetable = running.timetable_from(rows)
    _keep_couplings(network, running, timetable, rows["call"].to_numpy())
    return running, timetable


def _parts(network: Network, calls: pl.DataFrame) -> pl.DataFrame:
    named = [name for name in ("track", "platform_id") if name in calls.columns]
    changed = ["arrival_s", "departure_s", *named]
    rows = (
        network.tables[NetworkCall]
        .with_columns(
            call=pl.int_range(pl.len()),
            whole_id="train_id",
            was_first=_TRAIN.is_first_distinct(),
            was_last=_TRAIN.is_last_distinct(),
            platform_id=pl.lit(None, pl.String),
        )
        .drop(changed)
        .join(calls.select(*_KEY, *changed), on=_KEY, maintain_order="left")
    )
    part_ids = pl.Series(list(distinct_ids(rows.filter(_FIRST)["train_id"])))
    return rows.with_columns(
        train_id=pl.lit(part_ids).gather(_FIRST.cum_sum() - 1),
        stops=pl.col("stops") | (_FIRST & ~pl.col("was_first")) | (_LAST & ~pl.col("was_last")),
        can_board=pl.col("can_board") | (_FIRST & ~pl.col("was_first")),
        can_alight=pl.col("can_alight") | (_LAST & ~pl.col("was_last")),
    ).sort(_KEY)


def _trains(network: Network, rows: pl.DataFrame) -> pl.DataFrame:
    """A turn stays where one train still reaches its end and the other still leaves its start."""
    starting = rows.filter("was_first")
    onward = pl.col("turns_into").replace_strict(
        starting["whole_id"], starting["train_id"], default=None, return_dtype=pl.String
    )
    return (
        rows.filter(_LAST)
        .select("train_id", "whole_id", "was_last")
        .join(network.tables[NetworkTrain], left_on="whole_id", right_on="train_id")
        .with_columns(turns_into=pl.when("was_last").then(onward))
    )


def _keep_couplings(whole: Network, running: Network, timetable: Timetable, source: Ints) -> None:
    """`source` holds the call of the whole network that each running call is."""
    places = {call: ride for ride, call in zip(running.rides, source[running.rides], strict=True)}
    for ride in np.flatnonzero(whole.calls.attached_to[source] >= 0):
        leader = places.get(whole.calls.attached_to[source[ride]])
        if source[ride] in places and leader is not None:
            apart_s = timetable.arrival[ride] - timetable.arrival[leader]
            running.calls.attached_to[ride] = -1 if apart_s % whole.period_s else leader
