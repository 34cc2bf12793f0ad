"""Counts on trains that do not name exactly one ride."""

import polars as pl

from models.faults import faults, numbered
from models.problems import Problem
from models.schema.demand import TrainCount
from models.schema.railway import Call
from models.schema.tables import Tables
from models.settings import Settings

_PLACE = ["train_id", "station_id"]


def train_count_problems(tables: Tables, settings: Settings) -> list[Problem]:
    """A count belongs to the ride that leaves its station."""
    counts, sequence = numbered(tables, TrainCount), pl.col("sequence")
    departures = tables[Call].filter(sequence < sequence.max().over("train_id"))
    matches = counts.join(departures.select(*_PLACE, call="sequence"), on=_PLACE).filter(
        (sequence == pl.col("call")).fill_null(True)
    )
    is_ambiguous = pl.col("index").is_duplicated()
    clear = matches.filter(~is_ambiguous).sort("index")
    return [
        *faults(
            TrainCount,
            counts.join(matches, on="index", how="anti"),
            "station_id",
            lambda row: (
                f"Train {row['train_id']!r} does not leave {row['station_id']!r}"
                + ("." if row["sequence"] is None else f" at call {row['sequence']}.")
            ),
            "Name the call at which the counted ride starts.",
        ),
        *faults(
            TrainCount,
            matches.filter(is_ambiguous).unique("index"),
            "sequence",
            "Train {train_id!r} leaves {station_id!r} more than once.",
            "Give the sequence of the call at which the counted ride starts.",
        ),
        *faults(
            TrainCount,
            clear.filter(~pl.struct("train_id", "call").is_first_distinct()),
            "station_id",
            "An earlier row also counts train {train_id!r} leaving {station_id!r}.",
            "Keep one row, with the mean of the counts.",
        ),
    ]
