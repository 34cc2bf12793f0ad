"""An assignment as tables of loads: by call, section, transfer, station and station pair."""

import numpy as np
import polars as pl

from models.arrays import Floats, Ints
from models.flows.assignment import Assignment
from models.flows.seats import crowding_of
from models.schema.railway import NetworkCall, NetworkTrain


def call_loads(assignment: Assignment) -> pl.DataFrame:
    """Rows of `call_loads` without the counts, in the order of the network's calls."""
    network, objective, evaluation = assignment.network, assignment.objective, assignment.evaluation
    calls, legs, (arrival, departure) = network.calls, objective.legs, assignment.timetable
    ridden, dwells = pl.Series(~calls.is_first), pl.Series(~calls.is_first & ~calls.is_last)
    ride_s, dwell_s = arrival - np.roll(departure, 1), departure - arrival
    trains, crowding = (
        network.tables[NetworkTrain],
        crowding_of(objective, assignment.timetable, evaluation),
    )
    unknown = np.full(len(arrival), np.nan)

    def per_run(values: Floats) -> pl.Expr:
        return pl.when(ridden).then(pl.Series(values, nan_to_null=True))

    def by_call(call: Ints, passengers: Floats) -> pl.Series:
        return pl.Series(np.bincount(call, passengers, len(arrival)), dtype=pl.Float64)

    return (
        network.tables[NetworkCall]
        .select(
            "train_id",
            "sequence",
            "station_id",
            from_station_id=pl.when(ridden).then(pl.col("station_id").shift()),
            ride_passengers=pl.Series(evaluation.ride_load, dtype=pl.Float64),
            alightings=by_call(legs.to_call, evaluation.loads.alighting),
            transfers_off=by_call(objective.arc_from_call, assignment.transfer_loads),
            dwell_passengers=pl.Series(evaluation.dwell_load, dtype=pl.Float64),
            transfers_on=by_call(objective.arc_to_call, assignment.transfer_loads),
            boardings=by_call(legs.from_call, evaluation.loads.boarding),
            ride_s=pl.when(ridden).then(pl.Series(ride_s)),
            ride_supplement_s=pl.when(ridden).then(pl.Series(ride_s - calls.min_ride_s)),
            dwell_s=pl.when(dwells).then(pl.Series(dwell_s)),
            dwell_supplement_s=pl.when(dwells).then(pl.Series(dwell_s - calls.min_dwell_s)),
            mean_delay_s=pl.when(ridden).then(pl.Series(evaluation.priced.delays.arrival)),
            seats=trains["seats"].gather(calls.train),
            standing_places=trains["standing_places"].gather(calls.train),
            passengers_per_train=per_run(crowding.passengers if crowding else unknown),
            standing_passengers=per_run(crowding.standing if crowding else unknown),
            standing_minutes=per_run(crowding.standing_s / 60 if crowding else unknown),
        )
        # Running sums leave rounding errors, which would show as loads on empty trains.
        .with_columns(pl.col("ride_passengers", "dwell_passengers").round(6))
        .with_columns(load_factor=pl.col("passengers_per_train") / pl.col("seats"))
    )


def section_loads(calls: pl.DataFrame) -> pl.DataFrame:
    """Rows of `section_loads` from those of `call_loads`."""
    seats = _sum_if_known(pl.col("seats"))
    return (
        calls.drop_nulls("from_station_id")
        .group_by("from_station_id", to_station_id="station_id")
        .agg(
            trains=pl.len(),
            passengers=pl.col("ride_passengers").sum(),
            seats=seats,
            load_factor=_sum_if_known(pl.col("load_factor") * pl.col("seats")) / seats,
            passengers_per_train=pl.col("passengers_per_train").mean(),
            max_load_factor=pl.col("load_factor").max(),
            standing_minutes=_sum_if_known(pl.col("standing_minutes")),
        )
        .sort("from_station_id", "to_station_id")
    )


def _sum_if_known(values: pl.Expr) -> pl.Expr:
    return pl.when(values.count() > 0).then(values.sum())


def transfer_loads(assignment: Assignment) -> pl.DataFrame:
    """Rows of `transfer_loads`, the busiest first."""
    objective, priced = assignment.objective, assignment.evaluation.priced
    taken, calls = np.flatnonzero(assignment.transfer_loads), assignment.network.tables[NetworkCall]
    feeder, onward = calls[objective.arc_from_call[taken]], calls[objective.arc_to_call[taken]]
    columns = {
        "station_id": feeder["station_id"],
        "from_train_id": feeder["train_id"],
        "from_sequence": feeder["sequence"],
        "to_station_id": onward["station_id"],
        "to_train_id": onward["train_id"],
        "to_sequence": onward["sequence"],
        "passengers": assignment.transfer_loads[taken],
        "transfer_s": priced.arc_seconds[taken],
        "supplement_s": (priced.arc_seconds - objective.min_transfer_s)[taken],
        "miss_chance": priced.miss_chance[taken],
    }
    return pl.DataFrame(columns).sort("passengers", descending=True, maintain_order=True)


def station_loads(calls: pl.DataFrame, transfers: pl.DataFrame) -> pl.DataFrame:
    """Rows of `station_loads` (table 3 of Sels et al. 2011) from those of calls and transfers."""
    on_trains = calls.group_by("station_id").agg(
        pl.col("boardings", "alightings", "ride_passengers", "dwell_passengers").sum(),
        ride_minutes=_mean_minutes("ride_s", "ride_passengers"),
        dwell_minutes=_mean_minutes("dwell_s", "dwell_passengers"),
    )
    changing = transfers.group_by("station_id").agg(
        transfer_passengers=pl.col("passengers").sum(),
        transfer_minutes=_mean_minutes("transfer_s", "passengers"),
        missed_transfers=(pl.col("passengers") * pl.col("miss_chance")).sum(),
    )
    return (
        on_trains.join(changing, on="station_id", how="left")
        .with_columns(pl.col("transfer_passengers", "missed_transfers").fill_null(0))
        .sort("station_id")
    )


def _mean_minutes(seconds: str, passengers: str) -> pl.Expr:
    total = (pl.col(seconds) * pl.col(passengers)).sum()
    return (total / pl.col(passengers).sum() / 60).fill_nan(None)


def od_times(assignment: Assignment) -> pl.DataFrame:
    """Rows of `od_times`. Their means, weighted by trips, are the timetable's KPIs."""
    pairs, settings = assignment.pairs, assignment.objective.settings
    ids = pl.Series(assignment.network.stations.ids, dtype=pl.String)
    reached = pl.when(pl.Series(np.isfinite(pairs.route_cost)))
    seconds = pairs.route_cost + pairs.knock_on_s
    penalty = settings.transfer_penalty_s * pairs.transfers
    return pl.select(
        origin_station_id=ids.gather(pairs.origin),
        destination_station_id=ids.gather(pairs.destination),
        trips=pl.Series(pairs.trips),
        minutes=reached.then(pl.Series(seconds + settings.wait_weight * pairs.wait_s) / 60),
        journey_minutes=reached.then(pl.Series(seconds - penalty) / 60),
        transfers=reached.then(pl.Series(pairs.transfers)),
    )
