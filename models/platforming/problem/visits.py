"""Calls as a station sees them, from a periodic timetable or from one date."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import polars as pl

from models.arrays import Floats
from models.network.network import Network, Timetable
from models.schema.layouts import PlatformPin
from models.schema.railway import NetworkCall, NetworkTrain


class Way(NamedTuple):
    """The neighbouring station on one side of a call, and the tracks by which it may be reached."""

    neighbour: str | None
    tracks: tuple[int, ...] = ()


class Visit(NamedTuple):
    """One call. `call`, `attached_to` and `turns_into` are places in the list of all visits."""

    call: int
    train_id: str
    station_id: str
    arrival: int
    departure: int
    way_in: Way | None  # None where the train starts
    way_out: Way | None
    stops: bool = True
    length_m: float | None = None
    published: str | None = None
    pinned: str | None = None
    line_id: str | None = None
    passengers: float | None = None
    attached_to: int = -1  # the leading train's call, where the ride to here is coupled
    turns_into: int = -1
    supplementary: bool = False

    def shifted(self, seconds: int) -> "Visit":
        if not seconds:
            return self
        return self._replace(arrival=self.arrival + seconds, departure=self.departure + seconds)


def periodic_visits(
    network: Network, timetable: Timetable, ride_load: Floats | None = None
) -> list[Visit]:
    """Every call of the network, in its order. `ride_load` goes by the arriving call."""
    calls, trains = network.calls, network.trains
    turning = calls.is_last & (trains.turns_into[calls.train] >= 0)
    on_board = None if ride_load is None else np.maximum(ride_load, np.roll(ride_load, -1))
    described = network.tables[NetworkTrain].select("train_id", "line_id", "length_m")
    frame = (
        network.tables[NetworkCall]
        .select("train_id", "station_id", "stops", "platform_id")
        .join(described, on="train_id", how="left", maintain_order="left")
        .with_columns(
            arrival_s=timetable.arrival,
            departure_s=timetable.departure,
            track=calls.track,
            passengers=on_board,
            attached_to=calls.attached_to,
            turns_into=np.where(turning, trains.first_call[trains.turns_into[calls.train]], -1),
        )
    )
    return _visits(frame, network)


def dated_visits(network: Network, day: pl.DataFrame) -> list[Visit]:
    """The rows of `dated_calls` for one date."""
    calls = (
        day.sort("train_id", "sequence")
        .with_row_index("call")
        .with_columns(
            pl.col("call").cast(pl.Int64),
            pl.col("arrival_s").fill_null(pl.col("departure_s")),
            pl.col("departure_s").fill_null(pl.col("arrival_s")),
            previous=pl.col("station_id").shift().over("train_id"),
        )
    )
    same_ride = ["station_id", "previous", "arrival_s"]
    rides = calls.select(*same_ride, attached_to="train_id", leader="call")
    starts = calls.group_by(turns_into="train_id").agg(successor=pl.col("call").min())
    is_last = pl.col("train_id").is_last_distinct()
    frame = (
        calls.join(
            rides.unique([*same_ride, "attached_to"], keep="first"),
            on=[*same_ride, "attached_to"],
            how="left",
            maintain_order="left",
        )
        .join(starts, on="turns_into", how="left", maintain_order="left")
        .with_columns(
            passengers=None,
            attached_to=pl.col("leader").fill_null(-1),
            turns_into=pl.when(is_last).then("successor").fill_null(-1),
        )
    )
    return _visits(frame, network)


def usual_tracks(network: Network) -> dict[tuple[str, str], tuple[int, ...]]:
    """The tracks that the periodic trains use from one station to the next."""
    ids, calls, found = network.stations.ids, network.calls, defaultdict(set)
    for ride in network.rides.tolist():
        found[ids[calls.station[ride - 1]], ids[calls.station[ride]]].add(int(calls.track[ride]))
    return {ends: tuple(sorted(tracks)) for ends, tracks in found.items()}


def _visits(frame: pl.DataFrame, network: Network) -> list[Visit]:
    pins = {
        (train, station): platform
        for train, station, platform in network.tables[PlatformPin].iter_rows()
    }
    usual = usual_tracks(network)
    neighbours = frame.with_columns(
        before=pl.col("station_id").shift(1).over("train_id"),
        after=pl.col("station_id").shift(-1).over("train_id"),
        next_track=pl.col("track").shift(-1),
    )

    def way(neighbour: str | None, track: int | None, ends: tuple[str, str]) -> Way | None:
        if neighbour is None:
            return None
        return Way(neighbour, (track,) if track else usual.get(ends, ()))

    return [
        Visit(
            call=call,
            train_id=row["train_id"],
            station_id=row["station_id"],
            arrival=row["arrival_s"],
            departure=row["departure_s"],
            way_in=way(row["before"], row["track"], (row["before"], row["station_id"])),
            way_out=way(row["after"], row["next_track"], (row["station_id"], row["after"])),
            stops=row["stops"] is not False,
            length_m=row["length_m"],
            published=row["platform_id"],
            pinned=pins.get((row["train_id"], row["station_id"])),
            line_id=row["line_id"],
            passengers=row["passengers"],
            attached_to=row["attached_to"],
            turns_into=row["turns_into"],
        )
        for call, row in enumerate(neighbours.iter_rows(named=True))
    ]
