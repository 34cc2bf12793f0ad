"""The stations and sections that the rows of `possessions` close."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from models.arrays import Ints
from models.network.network import Network
from models.possessions.problem.model import Place
from models.schema.possessions import Closure


class ClosedPlace(NamedTuple):
    possession_id: str
    station: int
    to_station: int | None
    tracks: int
    platform_id: str | None = None

    @property
    def ends(self) -> tuple[int, ...]:
        return (self.station,) if self.to_station is None else (self.station, self.to_station)

    @property
    def place(self) -> Place:
        return self.station if self.to_station is None else frozenset(self.ends)


class Lines:
    """The ways between stations, by their ids."""

    def __init__(self, sections: pl.DataFrame, calls: pl.DataFrame) -> None:
        ordered = calls.sort("train_id", "sequence").group_by("train_id").agg("station_id")
        self._runs = {tuple(run) for run in ordered["station_id"].to_list()}
        listed = sections.select("from_station_id", "to_station_id").rows()
        self._neighbours: dict[str, set[str]] = {}
        for run in *self._runs, *listed:
            for one, other in pairwise(run):
                self._neighbours.setdefault(one, set()).add(other)
                self._neighbours.setdefault(other, set()).add(one)

    def neighbours(self, station_id: str) -> list[str]:
        return sorted(self._neighbours.get(station_id, ()))

    def ways(self, start: str, end: str) -> list[tuple[str, ...]]:
        """The section between two stations or, failing that, each way that some train takes."""
        if end in self.neighbours(start):
            return [(start, end)]
        found = set()
        for run in self._runs:
            visits = [index for index, station in enumerate(run) if station in (start, end)]
            for first, last in pairwise(visits):
                if run[first] != run[last]:
                    found.add(run[first : last + 1][:: 1 if run[first] == start else -1])
        return sorted(found)


def closed_places(
    network: Network, lines: Lines, rows: Iterable[Mapping[str, Any]]
) -> list[ClosedPlace]:
    """The places of valid rows of `possessions`. A line becomes its sections."""
    number, sections, places = network.station_numbers, _section_numbers(network), []
    for row in rows:
        name, count = row["possession_id"], row["closed_tracks"]
        if row["to_station_id"] is None:
            station, platform_id = number[row["station_id"]], row["platform_id"]
            tracks = 1 if platform_id else count or int(network.stations.tracks[station])
            places.append(ClosedPlace(name, station, None, tracks, platform_id))
            continue
        (way,) = lines.ways(row["station_id"], row["to_station_id"])
        for one, other in pairwise(number[station_id] for station_id in way):
            tracks = count or int(network.sections.tracks[sections[frozenset((one, other))]])
            places.append(ClosedPlace(name, one, other, tracks))
    return places


def open_tracks(network: Network, closed: list[ClosedPlace]) -> tuple[Ints, Ints]:
    """By station and by section. Closed tracks add up, but a named platform counts once."""
    at_stations, on_sections = network.stations.tracks.copy(), network.sections.tracks.copy()
    sections, named = _section_numbers(network), set()
    for closure in closed:
        if closure.to_station is not None:
            on_sections[sections[closure.place]] -= closure.tracks
        elif (closure.station, closure.platform_id) not in named:
            at_stations[closure.station] -= closure.tracks
        if closure.platform_id is not None:
            named.add((closure.station, closure.platform_id))
    return np.maximum(at_stations, 0), np.maximum(on_sections, 0)


def open_by_place(network: Network, closed: list[ClosedPlace]) -> dict[Place, int]:
    """The tracks left at each of the closed places."""
    (at_stations, on_sections), sections = open_tracks(network, closed), _section_numbers(network)
    return {
        c.place: int(
            at_stations[c.station] if c.to_station is None else on_sections[sections[c.place]]
        )
        for c in closed
    }


def closure_frame(network: Network, closed: list[ClosedPlace]) -> pl.DataFrame:
    """Rows of `closures`, yet without their plan."""
    ids, left = network.stations.ids, open_by_place(network, closed)
    return Closure.frame(
        {
            "possession_id": closure.possession_id,
            "station_id": ids[closure.station],
            "to_station_id": None if closure.to_station is None else ids[closure.to_station],
            "platform_id": closure.platform_id,
            "closed_tracks": closure.tracks,
            "open_tracks": left[closure.place],
        }
        for closure in closed
    )


def _section_numbers(network: Network) -> dict[Place, int]:
    ends = zip(
        network.sections.from_station.tolist(), network.sections.to_station.tolist(), strict=True
    )
    return {frozenset(pair): number for number, pair in enumerate(ends)}
