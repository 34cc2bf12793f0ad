"""The parts in which a netgraph is read: regions, and the surroundings of a station."""

import networkx as nx

from models.problems import InputError, Problem
from models.wording import listing
from pipelines.formats.printed.edition import Edition
from pipelines.formats.printed.netgraph.content import Strokes, main_stations, strokes

# A part with more stations or strokes than these no longer fits a screen or an A3 sheet.
_MOST_STATIONS, _MOST_STROKES = 22, 120


def regions(edition: Edition) -> dict[str, set[str]]:
    """The main stations of each region, by its busiest station. The busiest region comes first.

    A network that fits one sheet is one region. Otherwise neighbouring regions are merged, those
    first that share most lines for their size, for as long as the result fits.
    """
    all_strokes = strokes(edition, main_stations(edition))
    graph = nx.Graph(list(all_strokes))
    rank = {station: place for place, station in enumerate(edition.busiest)}
    parts = {station: {station} for station in sorted(graph, key=rank.__getitem__)}
    if parts and _fits(set(graph), all_strokes):
        return {next(iter(parts)): set(graph)}
    while merger := _best_merger(parts, all_strokes):
        kept, absorbed = sorted(merger, key=rank.__getitem__)
        parts[kept] |= parts.pop(absorbed)
    return parts


def region_of(edition: Edition, name: str) -> tuple[str, set[str]]:
    """The entry of `regions` that holds this main station."""
    station, parts = edition.station(name), regions(edition)
    for busiest, stations in parts.items():
        if station in stations:
            return busiest, stations
    cure = f"Choose from {listing(edition.names[busiest] for busiest in parts)}."
    raise InputError(Problem(f"{name!r} is not a main station, so it names no region.", cure))


def surroundings(all_strokes: Strokes, station: str, steps: int) -> set[str]:
    """The main stations from which all lines are drawn, so that they reach `steps` links away."""
    return set(nx.ego_graph(nx.Graph(list(all_strokes)), station, steps - 1))


def _best_merger(parts: dict[str, set[str]], all_strokes: Strokes) -> tuple[str, str] | None:
    part_of = {station: name for name, stations in parts.items() for station in stations}
    shared: dict[tuple[str, str], float] = {}
    for ends, lines in all_strokes.items():
        one, other = sorted(part_of[end] for end in ends)
        if one != other:
            size = len(parts[one]) * len(parts[other])
            shared[one, other] = shared.get((one, other), 0) + len(lines) ** 0.5 / size
    ranked = sorted(shared, key=shared.__getitem__, reverse=True)
    return next((p for p in ranked if _fits(parts[p[0]] | parts[p[1]], all_strokes)), None)


def _fits(stations: set[str], all_strokes: Strokes) -> bool:
    drawn = [ends for ends in all_strokes if ends[0] in stations or ends[1] in stations]
    return (
        len({end for ends in drawn for end in ends}) <= _MOST_STATIONS
        and sum(len(all_strokes[ends]) for ends in drawn) <= _MOST_STROKES
    )
