"""What a netgraph shows: its stations, and each line's times between neighbouring ones."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from models.schema.railway import Walk
from pipelines.formats.printed.edition import Edition, Run, Stop

Link = tuple[str, str]
"""Two main stations with none between them, in the order of their ids."""

WALK = ""
"""The line of a stroke that stands for a walk."""

_FEWEST_STATIONS = 12
_BUSY_SHARE = 0.03


class Ride(NamedTuple):
    train_id: str
    start: Stop
    end: Stop


@dataclass
class Stroke:
    """A line's trains on a link in both directions, and where they go on to from either end."""

    rides: list[Ride] = field(default_factory=list)
    onward: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))


Strokes = dict[Link, dict[str, Stroke]]
"""By link and line."""


def link(one: str, other: str) -> Link:
    return (one, other) if one < other else (other, one)


def far_end(ends: Link, station: str) -> str:
    return ends[ends[0] == station]


def main_stations(edition: Edition) -> set[str]:
    """Where trains start or end, lines part or a walk begins; and the busiest stations."""
    runs = edition.passenger_runs
    ridden = nx.Graph(pair for run in runs for pair in pairwise(c.station_id for c in run.calls))
    stopped_at = {call.station_id for run in runs for call in run.calls if call.stops}
    main = {run.calls[end].station_id for run in runs for end in (0, -1)}
    main |= {station for station in stopped_at if ridden.degree(station) > 2}
    main |= {station for ends in _walks(edition, stopped_at) for station in ends}
    busiest = [station for station in edition.busiest if station in stopped_at]
    main |= set(busiest[: round(_BUSY_SHARE * len(busiest))])
    main |= set([at for at in busiest if at not in main][: max(_FEWEST_STATIONS - len(main), 0)])
    for run in runs:  # a loop needs two stations on its way to be drawn as one
        for start, end in pairwise(_main_calls(run, main)):
            if run.calls[start].station_id == run.calls[end].station_id:
                steps = (start + (end - start) * third // 3 for third in (1, 2))
                main |= {run.calls[step].station_id for step in steps}
    return main


def strokes(edition: Edition, main: Collection[str]) -> Strokes:
    found: Strokes = defaultdict(lambda: defaultdict(Stroke))
    for run in edition.passenger_runs:
        calls = [run.calls[place] for place in _main_calls(run, main)]
        for start, end in pairwise(calls):
            stroke = found[link(start.station_id, end.station_id)][run.line]
            stroke.rides.append(Ride(run.train_id, start, end))
        stations = [call.station_id for call in calls]
        for before, here, after in zip(stations, stations[1:], stations[2:], strict=False):
            if before != after:
                found[link(before, here)][run.line].onward[here].add(after)
                found[link(here, after)][run.line].onward[here].add(before)
    for ends in _walks(edition, main):
        found[ends][WALK] = Stroke()
    return {ends: dict(found[ends]) for ends in sorted(found)}


def _main_calls(run: Run, main: Collection[str]) -> list[int]:
    return [place for place, call in enumerate(run.calls) if call.station_id in main]


def _walks(edition: Edition, among: Collection[str]) -> Iterator[Link]:
    for one, other in edition.tables[Walk].select("from_station_id", "to_station_id").rows():
        if one in among and other in among:
            yield link(one, other)
