"""An extract beside a scenario: where on the map each of the scenario's stations is."""

from functools import cached_property
from typing import Any

import polars as pl

from models.network.assumptions import Assumptions
from models.problems import InputError, Problem, nearest_names, suggestion
from models.wording import listing
from pipelines.formats.osm.neighbours import Neighbour, usual_side
from pipelines.formats.osm.platforms import platform_outlines, platform_tracks
from pipelines.formats.osm.stations import (
    MappedStation,
    mapped_as,
    mapped_stations,
    point_of,
    spelling,
    tracks_beside,
)
from pipelines.formats.osm.tracks import TrackGraph


class RailwayMap:
    def __init__(self, graph: TrackGraph, stations: pl.DataFrame) -> None:
        self.graph = graph
        self.stations = mapped_stations(graph)
        outlines = platform_outlines(graph, self.stations)
        self.notes = {station: Assumptions() for station in self.stations}
        self.platforms = {
            station: platform_tracks(graph, station, outlines[station], self.notes[station])
            for station in self.stations
        }
        self.rows: dict[str, dict[str, Any]] = {r["station_id"]: r for r in stations.to_dicts()}
        self.mapped = {
            station_id: station
            for station_id, row in self.rows.items()
            if (station := mapped_as(graph, self.stations, row))
        }

    @cached_property
    def by_stop(self) -> dict[int, MappedStation]:
        return {node: station for station in self.stations for node in self.stops(station)}

    @cached_property
    def usual_side(self) -> str | None:
        return usual_side(self.graph)

    def stops(self, station: MappedStation) -> set[int]:
        return {n for track in self.platforms[station] for n in (track.anchor, *track.stops)}

    def place(self, station_id: str) -> Neighbour | None:
        """None for a station that has neither coordinates nor a namesake on the map."""
        if station := self.mapped.get(station_id):
            return Neighbour(station_id, station.centre, self.stops(station))
        if (point := point_of(self.graph, self.rows[station_id])) is None:
            return None
        self.graph.add_stops(beside := tracks_beside(self.graph, point))
        return Neighbour(station_id, point, beside)

    def named(self, name: str) -> MappedStation:
        """By an id or name in the scenario, or by a name on the map."""
        plain = spelling(name)
        ours = [i for i, row in self.rows.items() if spelling(row["name"] or i) == plain]
        known = (
            self.mapped[i] for i in ([name] if name in self.rows else ours) if i in self.mapped
        )
        found = (
            list(dict.fromkeys(known))
            or [station for station in self.stations if station.name == name]
            or [station for station in self.stations if plain in station.names]
        )
        if len(found) == 1:
            return found[0]
        names = [station.name for station in self.stations]
        if found:
            message = f"{len(found)} stations on the map are named {name!r}."
            cure = "Give the one that you mean a row with coordinates in stations, and name its id."
        else:
            message = (
                f"No station named {name!r} lies on its {' or '.join(self.graph.kinds)} tracks."
            )
            held = listing(names, 12) if names and not nearest_names(name, names) else ""
            cure = suggestion(name, names) + (f"It has {held}. " if held else "")
            cure += "For a metro or light railway, add --railway subway or --railway light_rail."
        raise InputError(Problem(message, cure, file=str(self.graph.extract.path)))

    def id_of(self, station: MappedStation) -> str | None:
        """Of several stations of the scenario at this place, its namesake or else the nearest."""

        def misfit(station_id: str) -> tuple[bool, float]:
            row = self.rows[station_id]
            point = point_of(self.graph, row) or station.centre
            return spelling(row["name"] or station_id) not in station.names, abs(
                point - station.centre
            )

        ids = [station_id for station_id, mapped in self.mapped.items() if mapped is station]
        return min(ids, key=misfit, default=None)

    def add(self, name: str, point: complex, station: MappedStation | None = None) -> str:
        """Make this place a station of the scenario, and return its id."""
        longitude, latitude = (round(degrees, 6) for degrees in self.graph.degrees(point))
        taken = sum(row["name"] == name or known == name for known, row in self.rows.items())
        station_id = f"{name} {taken + 1}" if taken and station else name
        row = {"station_id": station_id, "name": name, "longitude": longitude, "latitude": latitude}
        self.rows.setdefault(station_id, row)
        if station:
            self.mapped[station_id] = station
        return station_id
