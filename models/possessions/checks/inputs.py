"""Checks on the possessions and their windows that go beyond the declarations."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import networkx as nx
import polars as pl

from models.faults import faults, numbered
from models.possessions.problem.closures import Connections
from models.possessions.problem.plans import allowed_windows, works_to_schedule
from models.problems import Problem, nearest_names, suggestion
from models.schema.possessions import Possession, PossessionWindow
from models.schema.railway import Call, Platform, Section, Station
from models.schema.tables import Tables
from models.settings import Settings

Fault = tuple[str, str, str]
"""Column, message and cure."""


def possession_problems(tables: Tables, _settings: Settings) -> list[Problem]:
    problems = [*_backward_times(tables), *window_problems(tables)]
    if tables[Possession].is_empty():
        return problems
    places = _Places(tables)
    for row in numbered(tables, Possession).iter_rows(named=True):
        found = places.in_station(row) if row["to_station_id"] is None else places.on_line(row)
        problems += [
            Problem(message, cure, Possession.table_name(), row["index"], column)
            for column, message, cure in found
        ]
    return problems


def window_problems(tables: Tables) -> list[Problem]:
    """A window's name is free for its plan, and every work finds room in one of its windows."""
    is_plan = pl.col("window_id").is_in(tables[Possession]["plan"].drop_nulls().implode())
    named_twice = numbered(tables, PossessionWindow).filter(is_plan)
    message = "A plan in possessions is called {window_id!r} too."
    problems = faults(PossessionWindow, named_twice, "window_id", message, "Rename one of them.")
    if without := _works_without_room(tables):
        message = f"The windows have no room for {', '.join(without)}."
        cure = "Allow more possessions in a window, or add a window or a candidate."
        problems.append(
            Problem(message, cure, PossessionWindow.table_name(), column="max_possessions")
        )
    return problems


def _works_without_room(tables: Tables) -> list[str]:
    works = works_to_schedule(tables)
    limits = dict(tables[PossessionWindow].select("window_id", "max_possessions").rows())
    places = nx.Graph()
    places.add_nodes_from(works)
    for work, windows in allowed_windows(tables).items():
        for window in windows:
            room = len(works) if limits[window] is None else min(limits[window], len(works))
            places.add_edges_from((work, (window, place)) for place in range(room))
    placed = nx.bipartite.maximum_matching(places, top_nodes=works)
    return [work for work in works if work not in placed]


def _backward_times(tables: Tables) -> Iterator[Problem]:
    for table in Possession, PossessionWindow:
        rows = numbered(tables, table).filter(pl.col("ends") <= pl.col("starts"))
        message = "It ends at {ends}, which is not after it starts at {starts}."
        cure = "Give a later end. A date alone means the midnight at which that day begins."
        yield from faults(table, rows, "ends", message, cure)


class _Places:
    """What the input says of the stations and lines that rows of `possessions` name."""

    def __init__(self, tables: Tables) -> None:
        self._lines, self._platforms = Connections(tables[Section], tables[Call]), tables[Platform]
        self._names = dict(tables[Station].select("station_id", "name").rows())
        self._tracks: dict[str | frozenset[str], int | None]
        self._tracks = dict(tables[Station].select("station_id", "tracks").rows())
        sections = tables[Section].select("from_station_id", "to_station_id", "tracks")
        self._tracks |= {frozenset(row[:2]): row[2] for row in sections.rows()}

    def in_station(self, row: dict[str, Any]) -> Iterator[Fault]:
        station_id, platform_id = row["station_id"], row["platform_id"]
        if platform_id is None:
            yield from self._too_many(row, station_id, self._label(station_id))
            return
        known = self._platforms.filter(station_id=station_id)["platform_id"].to_list()
        if known and platform_id not in known:
            message = f"{self._label(station_id)} has no platform {platform_id!r}."
            cure = suggestion(platform_id, known) + f"Choose from {', '.join(known)}."
            yield "platform_id", message, cure
        if row["closed_tracks"] not in (None, 1):
            cure = "Leave the count empty, and give each closed platform a row."
            yield "closed_tracks", "A named platform is one track.", cure

    def on_line(self, row: dict[str, Any]) -> Iterator[Fault]:
        start, end = row["station_id"], row["to_station_id"]
        between = f"between {self._label(start)} and {self._label(end)}"
        if row["platform_id"] is not None:
            cure = "Leave platform_id or to_station_id empty."
            yield "platform_id", "A platform is in a station, not on a line.", cure
        ways = self._lines.ways(start, end)
        if not ways:
            message = f"There is no section {between}, and no train runs from one to the other."
            yield "to_station_id", message, self._nearest_sections(start, end)
        elif len(ways) > 1:
            message = f"There is no section {between}, and trains take {len(ways)} ways."
            yield "to_station_id", message, self._nearest_sections(start, end)
        else:
            for one, other in pairwise(ways[0]):
                section = f"The section between {self._label(one)} and {self._label(other)}"
                yield from self._too_many(row, frozenset((one, other)), section)

    def _too_many(
        self, row: dict[str, Any], place: str | frozenset[str], name: str
    ) -> Iterator[Fault]:
        if (tracks := self._tracks.get(place)) and (row["closed_tracks"] or 0) > tracks:
            message = f"{name} has only {tracks} of these {row['closed_tracks']} tracks."
            yield "closed_tracks", message, "Close fewer, or leave the cell empty to close all."

    def _nearest_sections(self, start: str, end: str) -> str:
        offers = []
        for station_id, meant in dict.fromkeys([(start, end), (end, start)]):
            if neighbours := self._lines.neighbours(station_id):
                likeliest = dict.fromkeys([*nearest_names(meant, neighbours), *neighbours])
                names = " or ".join(map(self._label, likeliest))
                offers.append(f"From {self._label(station_id)} a section leads to {names}.")
        return " ".join([*offers, "Give each closed section a row."])

    def _label(self, station_id: str) -> str:
        name = self._names.get(station_id)
        return repr(station_id) + (f" ({name})" if name and name != station_id else "")
