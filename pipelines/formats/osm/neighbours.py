"""Which open lines lead to which neighbouring station, and which way trains run on them."""

from collections import Counter
from collections.abc import Collection, Iterable
from itertools import pairwise
from math import inf
from typing import NamedTuple

from pipelines.formats.osm.parameters import MAP
from pipelines.formats.osm.stations import MappedStation, tracks_beside
from pipelines.formats.osm.throats import TrackLine
from pipelines.formats.osm.tracks import TrackGraph

Distances = dict[int, float]


class Neighbour(NamedTuple):
    station_id: str
    point: complex
    stops: Collection[int]  # none where it lies off the map


class Match(NamedTuple):
    lines: list[TrackLine]
    by_track: bool  # the track was followed all the way, not just in its direction


def match_lines(
    graph: TrackGraph, lines: list[TrackLine], neighbours: list[Neighbour]
) -> dict[str, Match]:
    """A neighbour gets the lines by which the way to it is about the shortest.

    Of those, lines that get there without passing another neighbour's platforms are preferred.
    """
    if not lines or not neighbours:
        return {}
    here = graph.points[lines[0].step[0]]
    furthest_m = max(graph.metres(here, neighbour.point) for neighbour in neighbours)
    limit_m = min(2 * furthest_m + 4 * MAP.throat_m, MAP.search_m)
    stops = {node for neighbour in neighbours for node in neighbour.stops}
    anyhow = {line: _distances(graph, line, limit_m, ()) for line in lines}
    directly = {line: _distances(graph, line, limit_m, stops) for line in lines}
    matches = {}
    for neighbour in neighbours:
        costs = _costs(anyhow, neighbour.stops)
        if (best_m := min(costs.values())) == inf:
            found = _heading_for(graph, anyhow, directly, neighbour.point)
            matches[neighbour.station_id] = Match(found, False)
            continue
        most_m = MAP.detour * best_m + MAP.detour_m
        found = _within(_costs(directly, neighbour.stops), most_m) or _within(costs, most_m)
        if len(found) == 1:  # A second track may pass the neighbour with no stop mapped on it.
            beside = tracks_beside(graph, neighbour.point)
            graph.add_stops(beside)
            passing = {line: _distances(graph, line, most_m, ()) for line in lines}
            found = _within(_costs(passing, {*beside, *neighbour.stops}), most_m)
        matches[neighbour.station_id] = Match(found, True)
    return matches


def next_station(
    graph: TrackGraph, line: TrackLine, stations: dict[int, MappedStation]
) -> MappedStation | None:
    """The first station on the line. `stations` holds the others, by their stops."""
    distances = _distances(graph, line, MAP.search_m, stations)
    here = graph.points[line.step[0]]
    reached = [  # but not by way of a turning loop
        node
        for node in distances.keys() & stations.keys()
        if distances[node] <= 2 * graph.metres(here, graph.points[node]) + MAP.throat_m
    ]
    return stations[min(reached, key=lambda node: (distances[node], node))] if reached else None


def directions(
    graph: TrackGraph, lines: list[TrackLine], keep: str | None, usual_side: str | None
) -> list[str]:
    """`in`, `out` or `both`, for the lines to one neighbour in their order across the station.

    Without `keep` the map's tags decide, provided that they leave a way in and a way out. A pair of
    lines with no tags is run on the side that is usual on the map.
    """
    tagged = [_tagged_direction(graph, line) for line in lines]
    if keep is None and tagged == [None, None]:
        keep = usual_side
    if keep in ("left", "right") and len(lines) % 2 == 0:
        return [
            "out" if (number % 2 == 1) == ((line.side == 1) == (keep == "right")) else "in"
            for number, line in enumerate(lines)
        ]
    usable = keep != "either" and set(tagged) not in ({"in"}, {"out"})
    return [way if way and usable else "both" for way in tagged]


def usual_side(graph: TrackGraph) -> str | None:
    """`left` or `right`, if nearly all double track with a tagged direction is run so."""
    votes: Counter[str] = Counter()
    for way in graph.extract.ways.values():
        usual = way.tags.get("railway:preferred_direction")
        node = way.nodes[len(way.nodes) // 2] if way.nodes else 0
        if usual in ("forward", "backward") and node in graph.pieces:
            for step in graph.steps_from(node):
                if graph.piece(step).forward == (usual == "forward"):
                    sides = {"right" if aside > 0 else "left" for aside in graph.beside(step)}
                    votes.update(sides if len(sides) == 1 else ())
    return next((side for side in votes if votes[side] >= MAP.usually * votes.total()), None)


def _tagged_direction(graph: TrackGraph, line: TrackLine) -> str | None:
    """The nearest tag counts: further out, the straight way may change to another line."""
    for step in filter(graph.is_running_line, pairwise(graph.straight_on(line.step, MAP.throat_m))):
        tags = graph.tags(step)
        usual = tags.get("railway:preferred_direction", "forward" * (tags.get("oneway") == "yes"))
        if usual in ("forward", "backward"):
            return "out" if (usual == "forward") == graph.piece(step).forward else "in"
        if usual:
            return "both"
    return None


def _distances(
    graph: TrackGraph, line: TrackLine, limit_m: float, ends: Collection[int]
) -> Distances:
    """From the platforms by this line, to each node at which a stretch ends."""
    start_m = min(graph.length_m(route.nodes[:-1]) for route in line.routes)
    found: Distances = {}
    for cost_m, stretch in graph.explore([line.step], limit_m, lambda node: node not in ends):
        found[stretch.end] = min(found.get(stretch.end, inf), start_m + cost_m + stretch.cost_m)
    return found


def _costs(distances: dict[TrackLine, Distances], nodes: Iterable[int]) -> dict[TrackLine, float]:
    return {
        line: min((reached.get(node, inf) for node in nodes), default=inf)
        for line, reached in distances.items()
    }


def _within(costs: dict[TrackLine, float], most_m: float) -> list[TrackLine]:
    return [line for line, cost_m in costs.items() if cost_m <= most_m]


def _heading_for(
    graph: TrackGraph,
    anyhow: dict[TrackLine, Distances],
    directly: dict[TrackLine, Distances],
    point: complex,
) -> list[TrackLine]:
    """The lines that bring a train nearest, by track as far as that helps and then by air."""

    def nearest(reached: Distances) -> tuple[float, float]:
        return min(
            (run_m + MAP.off_track_cost * graph.metres(graph.points[node], point), run_m)
            for node, run_m in reached.items()
        )

    best = {line: nearest(reached) for line, reached in anyhow.items()}
    first = min(best, key=best.__getitem__)
    cost_m, run_m = best[first]
    most_m = cost_m + (MAP.detour - 1) * run_m + MAP.detour_m
    found = [line for line in best if line.side == first.side and best[line][0] <= most_m]
    direct = [line for line in found if nearest(directly[line])[0] <= most_m]
    if len(direct) > 1:
        return direct
    if len(found) == 1:  # An extract may cut the two tracks of a line at places far apart.
        found = [line for line in best if line is first or _side_by_side(graph, first, line)]
    return found


def _side_by_side(graph: TrackGraph, one: TrackLine, other: TrackLine) -> bool:
    track = set(graph.straight_on(one.step, 2 * MAP.throat_m))
    end = graph.straight_on(other.step, MAP.throat_m)[-1]
    return not track.isdisjoint(graph.near(graph.points[end], MAP.step_m))
