"""The runs that are left under a plan, as a network for the checker, the router and platforming."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from models.arrays import Ints
from models.network.network import Network, Timetable
from models.possessions.problem.plans import unused_name
from models.schema.controls import Coupling
from models.schema.railway import NetworkCall, NetworkTrain
from models.schema.table import Table
from models.schema.tables import Tables

KEY = ["train_id", "sequence"]


@dataclass(frozen=True)
class AdjustedNetwork:
    """Each unbroken run is a train of `network`. A train's further runs are numbered: `IC1 (2)`."""

    network: Network
    timetable: Timetable
    base_call: Ints  # the number of each call in the whole network

    @classmethod
    def of(
        cls, whole: Network, calls: pl.DataFrame, turnarounds: pl.DataFrame
    ) -> "AdjustedNetwork":
        """From one plan's rows of `adjusted_timetable` and `turnarounds`."""
        runs = _named_runs(whole, calls)
        trains = (
            runs.select("train_id", "run_id").unique().join(whole.tables[NetworkTrain], "train_id")
        )
        frames: dict[type[Table], pl.DataFrame] = {
            NetworkCall: runs.with_columns(train_id="run_id"),
            NetworkTrain: trains.with_columns(train_id="run_id", turns_into=None),
            Coupling: Coupling.frame(),
        }
        network = Network.from_tables(whole.tables | Tables(frames), whole.period_s)
        base_call = runs.sort("run_id", "sequence")["call"].to_numpy().astype(np.int64)
        remaining = cls(network, network.timetable_from(network.tables[NetworkCall]), base_call)
        remaining._couple(whole)
        remaining._turn(whole, turnarounds)
        return remaining

    def numbers(self, whole: Network) -> Ints:
        """By call of the whole network, its number here or -1."""
        number = np.full(len(whole.calls.train), -1)
        number[self.base_call] = np.arange(len(self.base_call))
        return number

    def _couple(self, whole: Network) -> None:
        leader, calls = whole.calls.attached_to[self.base_call], self.network.calls
        attached = (leader >= 0) & ~calls.is_first
        calls.attached_to[attached] = self.numbers(whole)[leader[attached]]

    def _turn(self, whole: Network, turnarounds: pl.DataFrame) -> None:
        """Add the planned turns that are left, and the turnarounds on a station track.

        A network tells a standing set from a shunted one by its station alone. So a station where
        one stands cannot shunt here, and the turns that are shunted there are left out.
        """
        calls, trains, can_shunt = (
            self.network.calls,
            self.network.trains,
            self.network.stations.can_shunt,
        )
        number, base_number = self.numbers(whole), call_numbers(whole)
        standing = turnarounds.filter(~pl.col("shunted"), pl.col("turn_s") < whole.period_s)
        for row in standing.select(*KEY, "to_train_id", "to_sequence").rows():
            last, first = number[base_number[row[:2]]], number[base_number[row[2:]]]
            trains.turns_into[calls.train[last]] = calls.train[first]
            can_shunt[calls.station[last]] = False
        for train in np.flatnonzero(whole.trains.turns_into >= 0):
            last = number[whole.trains.last_call[train]]
            first = number[whole.trains.first_call[whole.trains.turns_into[train]]]
            if min(last, first) >= 0:
                station = calls.station[last]
                if can_shunt[station] == whole.stations.can_shunt[station]:
                    trains.turns_into[calls.train[last]] = calls.train[first]


def call_numbers(network: Network) -> dict[tuple[str, int], int]:
    return {key: call for call, key in enumerate(network.tables[NetworkCall].select(KEY).rows())}


def _named_runs(whole: Network, calls: pl.DataFrame) -> pl.DataFrame:
    """The adjusted calls with all their columns of `network_calls`, `call` and `run_id`."""
    changed = ["arrival_s", "departure_s", "track", "stops"]
    described = whole.tables[NetworkCall].with_row_index("call").rename({"stops": "stopped"})
    runs = (
        calls.select(*KEY, *changed)
        .join(described.drop(changed[:-1]), KEY)
        .sort("call", maintain_order=True)
        .with_columns(pl.col(name) | ~pl.col("stopped") for name in ("can_board", "can_alight"))
    )
    taken, seen, names = set(whole.trains.ids), set(), []
    for train_id in runs.filter(pl.col("arrival_s").is_null())["train_id"]:
        names.append(unused_name(train_id, taken) if train_id in seen else train_id)
        taken.add(names[-1])
        seen.add(train_id)
    run = runs["arrival_s"].is_null().cum_sum().cast(pl.Int64) - 1
    return runs.with_columns(run_id=pl.Series(names, dtype=pl.String).gather(run))
