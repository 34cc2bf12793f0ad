"""The railway as arrays, which the rules, the routing and the solvers all work on.

Calls are numbered along each run, train after train, so the ride that arrives at call c leaves
from call c - 1. A ride goes by the number of the call at which it arrives.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from models.arrays import Bools, Ints
from models.schema.controls import Coupling
from models.schema.railway import NetworkCall, NetworkSection, NetworkStation, NetworkTrain
from models.schema.tables import Tables

CLEARING_S = 60
"""A station track stays taken this long after a departure."""
TERMINAL_S = 120
"""And this long before a first departure or after a last arrival."""


class Timetable(NamedTuple):
    """Seconds by call. A first call's arrival equals its departure, and so does a last call's."""

    arrival: Ints
    departure: Ints


class Stations(NamedTuple):
    ids: list[str]
    names: list[str]
    tracks: Ints
    can_overtake: Bools
    can_turn: Bools
    can_shunt: Bools
    min_transfer_s: Ints


class Sections(NamedTuple):
    from_station: Ints
    to_station: Ints
    tracks: Ints
    headway_s: Ints


class Trains(NamedTuple):
    ids: list[str]
    first_call: Ints
    last_call: Ints
    turns_into: Ints  # -1 where there is no turn
    min_turn_s: Ints


class Calls(NamedTuple):
    train: Ints
    station: Ints
    is_first: Bools
    is_last: Bools
    stops: Bools
    boards: Bools  # passengers may get on
    alights: Bools
    min_ride_s: Ints
    min_dwell_s: Ints
    section: Ints  # of the ride that arrives here; -1 at a first call
    track: Ints
    attached_to: Ints  # the leading train's ride, where this ride is coupled to one; else -1


@dataclass(frozen=True, eq=False)
class Network:
    """Row i of each `network_*` frame in `tables` is number i in the arrays."""

    period_s: int
    stations: Stations
    sections: Sections
    trains: Trains
    calls: Calls
    tables: Tables

    @classmethod
    def from_tables(cls, tables: Tables, period_s: int) -> "Network":
        """Number the four completed `network_*` tables, and the couplings."""
        trains = tables[NetworkTrain].sort("train_id")
        calls = tables[NetworkCall].sort("train_id", "sequence")
        ordered = tables | Tables({NetworkTrain: trains, NetworkCall: calls})
        stations = _stations(tables[NetworkStation])
        sections = _sections(tables[NetworkSection], stations)
        numbered = _calls(calls, trains, stations, sections)
        runs = Trains(
            ids=trains["train_id"].to_list(),
            first_call=np.flatnonzero(numbered.is_first),
            last_call=np.flatnonzero(numbered.is_last),
            turns_into=positions(trains["turns_into"], trains["train_id"].to_list()),
            min_turn_s=_array(trains["min_turn_s"], 0),
        )
        network = cls(period_s, stations, sections, runs, numbered, ordered)
        for coupling in tables[Coupling].iter_rows(named=True):
            for ride, leading_ride in network.coupled_rides(coupling):
                numbered.attached_to[ride] = leading_ride
        return network

    @cached_property
    def published(self) -> Timetable | None:
        """The published times, or None for a line plan, where some train has none."""
        calls = self.tables[NetworkCall]
        untimed = calls["arrival_s"].is_null() & calls["departure_s"].is_null()
        return None if untimed.any() else self.timetable_from(calls)

    @cached_property
    def rides(self) -> Ints:
        """Every call at which a ride arrives."""
        return np.flatnonzero(~self.calls.is_first)

    @cached_property
    def rides_by_track(self) -> dict[tuple[int, int], list[int]]:
        """The rides on each (section, track). Coupled trains count once, as the leading one."""
        found: dict[tuple[int, int], list[int]] = {}
        for ride in self.rides[self.calls.attached_to[self.rides] < 0].tolist():
            place = int(self.calls.section[ride]), int(self.calls.track[ride])
            found.setdefault(place, []).append(ride)
        return found

    @cached_property
    def station_numbers(self) -> dict[str, int]:
        return {station_id: number for number, station_id in enumerate(self.stations.ids)}

    @cached_property
    def train_numbers(self) -> dict[str, int]:
        return {train_id: number for number, train_id in enumerate(self.trains.ids)}

    def run(self, train: int) -> range:
        """The calls of a train."""
        return range(self.trains.first_call[train], self.trains.last_call[train] + 1)

    def calls_at(self, train_id: str, station_id: str) -> list[int]:
        """A train's calls at a station: several on a loop, none if either id is unknown."""
        if train_id not in self.train_numbers:
            return []
        station = self.station_numbers.get(station_id)
        return [
            c for c in self.run(self.train_numbers[train_id]) if self.calls.station[c] == station
        ]

    def coupled_rides(self, coupling: dict[str, Any]) -> list[tuple[int, int]]:
        """The (attached, leading) rides of a row of `couplings`; none if the runs differ there."""
        stretches = []
        for train_id in coupling["train_id"], coupling["leading_train_id"]:
            starts = self.calls_at(train_id, coupling["from_station_id"])
            ends = self.calls_at(train_id, coupling["to_station_id"])
            if not starts or not (later := [end for end in ends if end > starts[0]]):
                return []
            stretches.append(np.arange(starts[0] + 1, later[0] + 1))
        attached, leading = stretches
        if not np.array_equal(self.calls.station[attached], self.calls.station[leading]):
            return []
        return list(zip(attached.tolist(), leading.tolist(), strict=True))

    def timetable_from(self, frame: pl.DataFrame) -> Timetable:
        """The times of a frame that holds every call, in any order."""
        keys = self.tables[NetworkCall].select("train_id", "sequence")
        times = keys.join(frame, on=["train_id", "sequence"], how="left", maintain_order="left")
        arrival = times["arrival_s"].fill_null(times["departure_s"])
        departure = times["departure_s"].fill_null(times["arrival_s"])
        if arrival.has_nulls():
            raise ValueError("the timetable does not hold every call of every train")
        return Timetable(_array(arrival, 0), _array(departure, 0))

    def timetable_frame(self, timetable: Timetable) -> pl.DataFrame:
        """The rows of timetable.csv."""
        first, last = pl.Series(self.calls.is_first), pl.Series(self.calls.is_last)
        return self.tables[NetworkCall].select(
            "train_id",
            "sequence",
            "station_id",
            arrival_s=pl.when(~first).then(pl.Series(timetable.arrival)),
            departure_s=pl.when(~last).then(pl.Series(timetable.departure)),
        )


def positions(values: pl.Series, ids: list[str]) -> Ints:
    """Where each value stands among the ids; -1 for an empty or unknown one."""
    numbers = pl.Series(range(len(ids)), dtype=pl.Int64)
    return _array(values.replace_strict(pl.Series(ids, dtype=pl.String), numbers, default=-1), -1)


def _array(values: pl.Series, default: int | bool) -> Any:
    return values.fill_null(default).to_numpy().astype(type(default))


def _stations(frame: pl.DataFrame) -> Stations:
    return Stations(
        ids=frame["station_id"].to_list(),
        names=frame["name"].fill_null(frame["station_id"]).to_list(),
        tracks=_array(frame["tracks"], 1),
        can_overtake=_array(frame["can_overtake"], False),
        can_turn=_array(frame["can_turn"], False),
        can_shunt=_array(frame["can_shunt"], False),
        min_transfer_s=_array(frame["min_transfer_s"], 0),
    )


def _sections(frame: pl.DataFrame, stations: Stations) -> Sections:
    return Sections(
        from_station=positions(frame["from_station_id"], stations.ids),
        to_station=positions(frame["to_station_id"], stations.ids),
        tracks=_array(frame["tracks"], 1),
        headway_s=_array(frame["headway_s"], 0),
    )


def _calls(
    frame: pl.DataFrame, trains: pl.DataFrame, stations: Stations, sections: Sections
) -> Calls:
    train = positions(frame["train_id"], trains["train_id"].to_list())
    station = positions(frame["station_id"], stations.ids)
    is_first, is_last = np.diff(train, prepend=-1) != 0, np.diff(train, append=-1) != 0
    ends = zip(sections.from_station.tolist(), sections.to_station.tolist(), strict=True)
    between = {frozenset(pair): number for number, pair in enumerate(ends)}
    section = np.full(len(train), -1)
    for ride in np.flatnonzero(~is_first):
        section[ride] = between[frozenset(station[ride - 1 : ride + 1].tolist())]
    stops = _array(frame["stops"], True)
    serves = stops & ~_array(trains["freight"], False)[train]
    return Calls(
        train=train,
        station=station,
        is_first=is_first,
        is_last=is_last,
        stops=stops,
        boards=serves & ~is_last & _array(frame["can_board"], True),
        alights=serves & ~is_first & _array(frame["can_alight"], True),
        min_ride_s=_array(frame["min_ride_s"], 0) * ~is_first,
        min_dwell_s=_array(frame["min_dwell_s"], 0) * (stops & ~is_first & ~is_last),
        section=section,
        track=_array(frame["track"], 1),
        attached_to=np.full(len(train), -1),
    )
