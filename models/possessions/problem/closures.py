"""The stations and sections that the rows of `possessions` close, and the tracks that are left."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from models.arrays import Bools, Ints
from models.network.activities.rules import headway, pairs_on_a_track, single_track
from models.network.events import event_times
from models.network.formations import leading_rides
from models.network.network import Network, Timetable
from models.possessions.problem.model import Place


class ClosedPlace(NamedTuple):
    """Closed tracks in a station or, with `to_station`, on a section."""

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


class Connections:
    """Which stations are joined by a section or by a train's run. Stations go by their ids."""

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
    network: Network, connections: Connections, rows: Iterable[Mapping[str, Any]]
) -> list[ClosedPlace]:
    """What valid rows of `possessions` close. A row that spans several sections closes each."""
    number, sections, places = network.station_numbers, _section_numbers(network), []
    for row in rows:
        name, count = row["possession_id"], row["closed_tracks"]
        if row["to_station_id"] is None:
            station, platform_id = number[row["station_id"]], row["platform_id"]
            tracks = 1 if platform_id else count or int(network.stations.tracks[station])
            places.append(ClosedPlace(name, station, None, tracks, platform_id))
            continue
        (way,) = connections.ways(row["station_id"], row["to_station_id"])
        for one, other in pairwise(number[station_id] for station_id in way):
            tracks = count or int(network.sections.tracks[sections[frozenset((one, other))]])
            places.append(ClosedPlace(name, one, other, tracks))
    return places


def open_tracks(network: Network, closed: list[ClosedPlace]) -> tuple[Ints, Ints]:
    """The tracks left by station and by section. A platform that is named twice counts once."""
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


def tracks_of_rides(network: Network, base: Timetable, open_on_section: Ints) -> Ints:
    """Each ride's track, once the rides on a closed track have moved to an open one.

    The busiest tracks stay open, starting with one for each direction. A ride that has to move
    takes the track on which it conflicts least with the base timetable.
    """
    calls, track = network.calls, network.calls.track.copy()
    partly = (open_on_section > 0) & (open_on_section < network.sections.tracks)
    clash_s = _clashes_on_one_track(network, base, partly)
    for section in np.flatnonzero(partly).tolist():
        rides = np.flatnonzero((calls.section == section) & (calls.attached_to < 0))
        kept = _tracks_to_keep(track[rides], calls.station[rides])[: open_on_section[section]]
        for ride in rides[~np.isin(track[rides], kept)].tolist():
            clashes = [
                sum(clash_s[ride, other] for other in rides[track[rides] == t]) for t in kept
            ]
            track[ride] = kept[int(np.argmin(clashes))]
    return np.where(partly[calls.section], track[leading_rides(network)], track)


def _tracks_to_keep(track: Ints, towards: Ints) -> list[int]:
    """A section's tracks in use: first each direction's main one, then by falling traffic."""
    busiest = np.argsort(-np.bincount(track), kind="stable").tolist()
    main = {int(np.bincount(track[towards == end]).argmax()) for end in np.unique(towards)}
    return sorted((t for t in busiest if t in track), key=lambda t: t not in main)


def _clashes_on_one_track(
    network: Network, base: Timetable, sections: Bools
) -> Counter[tuple[int, int]]:
    """By pair of rides on these sections, the seconds by which they would break a track's rules."""
    track = np.where(sections[network.calls.section], 1, network.calls.track)
    shared, seconds = (
        replace(network, calls=network.calls._replace(track=track)),
        Counter[tuple[int, int]](),
    )
    for family, opposed in (headway(shared), False), (single_track(shared), True):
        bounded = list(zip(family.parts, family.tensions(event_times(base)), strict=True))
        by_order = [
            np.max([np.maximum(p.lower_s - t + lap, t - lap - p.upper_s) for p, t in bounded], 0)
            for lap in (0, network.period_s)
        ]
        rows = np.column_stack([*pairs_on_a_track(shared, opposed=opposed), np.minimum(*by_order)])
        for one, other, shortfall_s in rows[rows[:, 2] > 0].tolist():
            seconds[one, other] = seconds[other, one] = shortfall_s
    return seconds


def _section_numbers(network: Network) -> dict[Place, int]:
    ends = zip(
        network.sections.from_station.tolist(), network.sections.to_station.tolist(), strict=True
    )
    return {frozenset(pair): number for number, pair in enumerate(ends)}
