"""Passengers per train against its seats and standing places, and against counts on trains.

One run of a train carries its load over the whole demand, times the share of all trips that
travel in the planned period. Without that share nothing here is known, and nothing is guessed.
This is the mean run: loads do not vary by day, and a full train turns nobody away.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from models.arrays import Floats
from models.flows.objective import Evaluation, Objective
from models.network.formations import leading_rides
from models.network.network import Network, Timetable
from models.schema.demand import TrainCount
from models.schema.railway import NetworkCall, NetworkTrain

_DECIMALS = 6  # sums of loads leave rounding errors, which must not overfill a full train


class Crowding(NamedTuple):
    """One run of every train, by the call at which a ride arrives. NaN where seats are unknown."""

    passengers: Floats
    standing: Floats
    overfill: Floats  # passengers who find neither a seat nor a standing place
    standing_s: Floats  # of all who stand on the ride, and through the dwell after it
    period_trips: float  # the assigned trips that travel in one period

    @property
    def standing_minutes(self) -> float:
        """Passenger minutes spent standing in one period."""
        return float(np.nansum(self.standing_s)) / 60

    @property
    def standing_minutes_per_passenger(self) -> float:
        """The same on the scale of the objective."""
        return self.standing_minutes / self.period_trips if self.period_trips else 0.0

    def overfilled_trains(self, network: Network) -> dict[str, float]:
        """By train id, the most passengers beyond its seats and standing places on any ride."""
        worst = np.maximum.reduceat(np.nan_to_num(self.overfill), network.trains.first_call)
        return {network.trains.ids[train]: float(worst[train]) for train in np.flatnonzero(worst)}


def crowding_of(
    objective: Objective, timetable: Timetable, evaluation: Evaluation
) -> Crowding | None:
    """How full the trains are. None if the settings do not say what share travels in a period."""
    if (share := objective.settings.demand.share_in_period) is None:
        return None
    network = objective.network
    seats, standing_places = (
        network.tables[NetworkTrain][name].cast(pl.Float64).to_numpy()[network.calls.train]
        for name in ("seats", "standing_places")
    )
    riding, staying = (
        _shared_by_portions(network, share * load, seats).round(_DECIMALS)
        for load in (evaluation.ride_load, evaluation.dwell_load)
    )
    standing = np.maximum(riding - seats, 0)
    ride_s = timetable.arrival - np.roll(timetable.departure, 1)
    dwell_s = timetable.departure - timetable.arrival
    return Crowding(
        passengers=riding,
        standing=standing,
        overfill=np.maximum(standing - np.nan_to_num(standing_places), 0),
        standing_s=standing * ride_s + np.maximum(staying - seats, 0) * dwell_s,
        period_trips=share * evaluation.assigned_trips,
    )


def _shared_by_portions(network: Network, load: Floats, seats: Floats) -> Floats:
    """Coupled portions share their passengers in proportion to their seats, where all have any.

    The routing puts all passengers into one of two portions that serve them equally well.
    """
    train = leading_rides(network)
    shared = np.bincount(train, load)[train] * seats / np.bincount(train, seats)[train]
    return np.where(np.isnan(shared), load, shared)


def counted_passengers(network: Network) -> pl.Series:
    """The rows of `train_counts`, by the call at which the counted ride arrives."""
    rides = network.tables[NetworkCall].select(
        "train_id", pl.col("station_id", "sequence").shift().over("train_id")
    )
    counted = (
        rides.with_row_index("ride")
        .join(network.tables[TrainCount], on=["train_id", "station_id"], suffix="_counted")
        .filter((pl.col("sequence") == pl.col("sequence_counted")).fill_null(True))
    )
    unknown = pl.repeat(None, rides.height, dtype=pl.Float64, eager=True)
    return unknown.scatter(counted["ride"], counted["passengers"])
