"""SPOT as a special case of the ordinary model: no infrastructure, no delays, bounded supplements.

Of the network's activities it keeps the rides and the dwells only.
"""

import numpy as np
import polars as pl

from models.arrays import Ints
from models.flows.objective import Objective, trip_matrix
from models.network.events import by_event
from models.network.network import Network
from models.problems import InputError
from models.schema.demand import StationOd
from models.schema.railway import NetworkCall, NetworkSection, NetworkStation, NetworkTrain, Walk
from models.schema.tables import Tables
from models.settings import Settings
from models.settings.timetabling import TimetablingSettings
from models.timetabling.milp.ranges import run_durations
from models.timetabling.milp.start import lines_of
from models.timetabling.strategic.validation import category_problems


def spot_objective(tables: Tables, settings: Settings) -> Objective:
    """Perceived travel time, on a network in which no train is ever in another's way."""
    network = Network.from_tables(_without_infrastructure(tables, settings), settings.period_s)
    return Objective(network, trip_matrix(network, tables[StationOd]), _spot_settings(settings))


def duration_bounds(objective: Objective) -> tuple[Ints, Ints]:
    """By event, the least and the most time on the grid that the ride or dwell before it takes."""
    (least, most), calls = run_durations(objective.network), objective.network.calls
    strategic, step = objective.settings.strategic, objective.settings.resolution_s
    supplement = by_event(
        (calls.min_ride_s * strategic.max_ride_supplement).astype(np.int64),
        np.full(len(calls.train), strategic.max_dwell_supplement_s),
    )
    shortest = -(-least // step) * step
    longest = np.minimum(least + supplement, np.minimum(most, objective.network.period_s - 1))
    return shortest, np.maximum(longest // step * step, shortest)


def groups_of(network: Network) -> list[list[int]]:
    """The sets of trains that are shifted together: each alone, and each line in one direction."""
    lines = [line for line in lines_of(network) if len(line) > 1]
    return [[train] for train in range(len(network.trains.ids))] + lines


def _spot_settings(settings: Settings) -> Settings:
    search = settings.timetabling
    return settings.model_copy(
        update={
            "profile": "papers",
            "wait_weight": settings.strategic.wait_weight,
            "transfer_penalty_s": settings.strategic.transfer_penalty_s,
            "time_limit_s": settings.strategic.time_limit_s or settings.time_limit_s,
            "delay_share": 0.0,
            "delay_share_by_category": {},
            "max_extra_train_sets": 0.0,
            "timetabling": TimetablingSettings(iterations=search.iterations, chains=search.chains),
        }
    )


def _without_infrastructure(tables: Tables, settings: Settings) -> Tables:
    """Each ride has a track of its own, and there are no turns, couplings or controls."""
    trains = _chosen_trains(tables[NetworkTrain], settings)
    calls = tables[NetworkCall].join(trains, on="train_id", how="semi")
    stations = tables[NetworkStation].with_columns(tracks=3 * len(calls), can_overtake=True)
    return Tables(
        {
            NetworkStation: stations,
            NetworkSection: tables[NetworkSection].with_columns(
                tracks=len(calls), delay_share=None
            ),
            NetworkTrain: trains.drop("turns_into", "frozen", "max_shift_s"),
            NetworkCall: calls.with_columns(track=pl.int_range(1, pl.len() + 1)),
            Walk: tables[Walk],
        }
    )


def _chosen_trains(trains: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    if problems := category_problems(trains, settings):
        raise InputError(*problems)
    categories = settings.strategic.categories
    return trains.filter(pl.col("category").is_in(categories)) if categories else trains
