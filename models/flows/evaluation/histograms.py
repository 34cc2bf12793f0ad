"""Histograms of transfer times, of headways, and of the amounts by which rules are broken."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from models.arrays import Floats, Ints
from models.flows.assignment import Assignment
from models.network.rules import BrokenRule

TIME_BIN_S = 60
VIOLATION_BIN_S = 6


def histograms(assignment: Assignment, broken: Sequence[BrokenRule]) -> pl.DataFrame:
    """Rows of `histograms`."""
    evaluation, is_transfer = assignment.evaluation, assignment.objective.legs.is_transfer
    transfer_s = evaluation.priced.arc_seconds[is_transfer]
    rides, headway_s = _headways(assignment)
    parts = [
        _binned("transfer", transfer_s, evaluation.loads.arc[is_transfer], TIME_BIN_S),
        _binned("headway", headway_s, evaluation.ride_load[rides], TIME_BIN_S),
    ]
    for rule in "ride", "dwell", "headway":
        cases = [case for case in broken if case.rule == rule]
        load = evaluation.dwell_load if rule == "dwell" else evaluation.ride_load
        sizes = np.array([case.shortfall_s for case in cases], np.int64)
        passengers = [
            load[case.call] + (0 if case.other_call is None else load[case.other_call])
            for case in cases
        ]
        parts.append(_binned(f"{rule} violation", sizes, np.array(passengers), VIOLATION_BIN_S))
    return pl.concat(parts)


def _headways(assignment: Assignment) -> tuple[Ints, Ints]:
    """Each ride that follows another on its track, and the time since that one entered."""
    pairs, period = assignment.objective.followers, assignment.network.period_s
    departure = assignment.timetable.departure
    first, second = pairs.first[~pairs.opposed], pairs.second[~pairs.opposed]
    nearest = np.full(len(departure), period)
    np.minimum.at(nearest, second, (departure[second - 1] - departure[first - 1]) % period)
    rides = np.unique(second)
    return rides, nearest[rides]


def _binned(subject: str, seconds: Ints, passengers: Floats, width: int) -> pl.DataFrame:
    cases = pl.DataFrame(
        {"from_s": seconds // width * width, "passengers": passengers},
        schema={"from_s": pl.Int64, "passengers": pl.Float64},
    )
    return (
        cases.group_by("from_s")
        .agg(pl.col("passengers").sum(), cases=pl.len())
        .with_columns(subject=pl.lit(subject), until_s=pl.col("from_s") + width)
        .sort("from_s")
    )
