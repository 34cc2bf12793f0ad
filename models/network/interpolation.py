"""Times for the calls of a timed train that have none."""

from itertools import pairwise

import numpy as np
import polars as pl

from models.network.geography import crow_flies_km

ESTIMATE_STEP_S = 6
"""Estimated times lie on the optimiser's default grid, so that it need not lengthen their rides."""


def interpolate_times(calls: pl.DataFrame, stations: pl.DataFrame) -> pl.DataFrame:
    """Time the calls that lie between two timed calls of their train.

    `calls` is in running order. The time between the two goes first to the minimum dwells, and then
    to the rides: by their minimum times, else by distance, else in equal parts.
    """
    arrival_s, departure_s, station = (
        pl.col("arrival_s"),
        pl.col("departure_s"),
        pl.col("station_id"),
    )
    known = calls.select(
        arrival=arrival_s.fill_null(departure_s),
        departure=departure_s.fill_null(arrival_s),
        dwell=pl.col("min_dwell_s").fill_null(0) * pl.col("stops").fill_null(True),
        ride=pl.col("min_ride_s"),
        distance=crow_flies_km(stations, station.shift(), station),
    )
    arrival, departure, dwell, ride, distance = known.cast(pl.Float64).to_numpy().T.copy()
    train = calls["train_id"].rle_id().to_numpy()
    for start, end in pairwise(np.flatnonzero(~np.isnan(arrival)).tolist()):
        if end > start + 1 and train[start] == train[end]:
            inner, rides = slice(start + 1, end), slice(start + 1, end + 1)
            span = arrival[end] - departure[start]
            dwells = dwell[inner] * (dwell[inner].sum() <= span)
            ridden = _shares(ride[rides], distance[rides])[:-1] * (span - dwells.sum())
            step = 1 if ride[rides].sum() > 0 else ESTIMATE_STEP_S
            ridden = np.minimum((ridden / step).round() * step, span - dwells.sum())
            departure[inner] = departure[start] + ridden + dwells.cumsum()
            arrival[inner] = departure[inner] - dwells
    return calls.with_columns(
        arrival_s=pl.Series(arrival, nan_to_null=True).cast(pl.Int64),
        departure_s=pl.Series(departure, nan_to_null=True).cast(pl.Int64),
    )


def _shares(*candidates: np.ndarray) -> np.ndarray:
    """The cumulative shares of the first complete set of weights, or else of equal weights."""
    weights = next((w for w in candidates if w.sum() > 0), np.ones(len(candidates[0])))
    return weights.cumsum() / weights.sum()
