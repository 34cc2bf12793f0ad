"""A station's open lines, and the routes between them and its platform tracks.

A switch belongs to the station if it is near, follows no long stretch of plain track, and is
nearer along the track to this station's platforms than to another's. The running lines that
leave the last such switches are the open lines. Routes are the best few paths to them, found by
a label-setting search for the k shortest paths.
"""

from cmath import phase
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import accumulate, pairwise
from math import inf, pi
from typing import NamedTuple

from pipelines.formats.osm.parameters import MAP
from pipelines.formats.osm.platforms import PlatformTrack, station_axis
from pipelines.formats.osm.tracks import Step, TrackGraph, angle

_COMPASS = "east north-east north north-west west south-west south south-east"


class TrackRoute(NamedTuple):
    """`nodes` run from the platform's anchor to where the open line begins."""

    platform: PlatformTrack
    nodes: tuple[int, ...]
    length_m: float  # from the platform's end


@dataclass(eq=False)
class TrackLine:
    """An open line. `step` leads onto it, away from the station."""

    side: int  # 1 where the station's axis points, else -1
    step: Step
    routes: list[TrackRoute] = field(default_factory=list)
    name: str = ""


def open_lines(
    graph: TrackGraph, tracks: list[PlatformTrack], other_stops: Collection[int], usual_m: float
) -> list[TrackLine]:
    """Side by side, in their order across. `usual_m` is the length of an unmeasured platform."""
    axis = station_axis(graph, tracks)
    lines: list[TrackLine] = []
    stops = {node: track for track in tracks for node in (track.anchor, *track.stops)}
    centre = sum(graph.points[track.anchor] for track in tracks) / len(tracks)
    rivals = _distances_to_others(graph, centre, other_stops)
    for side in -1, 1:
        starts = {
            step: track
            for track in tracks
            for step in graph.steps_from(track.anchor)
            if (angle(axis, graph.heading(step)) < 90) == (side == 1)
        }
        inside = _throat(graph, starts, rivals, other_stops, usual_m)
        paths: dict[Step, list[tuple[PlatformTrack, tuple[int, ...]]]] = defaultdict(list)
        for step, track in starts.items():
            barred = {node for node, owner in stops.items() if owner is not track}
            for way_out, found in _best_paths(graph, step, inside, barred).items():
                paths[way_out] += [(track, nodes) for nodes in _unlike(graph, found)]
        onward = [
            step
            for step, ((track, nodes), *_) in paths.items()
            if _leads_on(
                graph, step, other_stops, graph.length_m(nodes) - (track.length_m or usual_m) / 2
            )
        ]
        # A siding is taken for a line only where the map shows no other.
        running = [step for step in onward if _is_line(graph, step)]
        found_lines = [TrackLine(side, step) for step in running or onward]
        _add_routes(graph, found_lines, paths, usual_m)
        lines += _named(graph, found_lines, axis)
    return lines


def compass(direction: complex) -> str:
    return _COMPASS.split()[round(phase(direction) / pi * 4) % 8]


def junctions(graph: TrackGraph, nodes: Collection[int]) -> list[int]:
    return [node for node in nodes if graph.is_junction(node)]


def _distances_to_others(
    graph: TrackGraph, centre: complex, stops: Collection[int]
) -> dict[int, float]:
    """For each node at which a stretch ends, how far it is from another station's stop."""
    close = [node for node in graph.near(centre, 2 * MAP.throat_m) if node in stops]
    found: dict[int, float] = defaultdict(lambda: inf)
    starts = [step for node in close for step in graph.steps_from(node)]
    for cost_m, stretch in graph.explore(starts, MAP.throat_m):
        found[stretch.end] = min(found[stretch.end], cost_m + stretch.cost_m)
    return found


def _throat(
    graph: TrackGraph,
    starts: dict[Step, PlatformTrack],
    rivals: dict[int, float],
    other_stops: Collection[int],
    usual_m: float,
) -> set[Step]:
    """The first steps of the stretches that lead from a platform to a switch of the station."""
    half_m = max((track.length_m or usual_m for track in starts.values()), default=0) / 2
    explored = list(graph.explore(starts, MAP.throat_m, lambda node: node not in other_stops))
    distances: dict[int, float] = {}
    for cost_m, stretch in sorted(explored, key=lambda found: found[0] + found[1].cost_m):
        distances.setdefault(stretch.end, cost_m + stretch.cost_m)
    own = {node for track in starts.values() for node in track.stops}
    last_m = half_m
    for node, distance_m in distances.items():
        if graph.is_junction(node) and distance_m <= min(
            MAP.throat_m, rivals[node], last_m + MAP.throat_gap_m
        ):
            own.add(node)
            last_m = max(last_m, distance_m)
    stretches = [stretch for _, stretch in explored]
    # A crossover belongs to one station with both its ends.
    own |= {
        stretch.end
        for stretch in stretches
        if stretch.nodes[0] in own
        and graph.is_junction(stretch.end)
        and graph.tags(stretch.first).get("service") == "crossover"
    }
    inside = {stretch.first for stretch in stretches if stretch.end in own}
    while added := {
        stretch.first
        for stretch in stretches
        if stretch.first not in inside
        and stretch.end not in other_stops
        and not inside.isdisjoint(graph.onward(stretch.last))
    }:
        inside |= added
    return inside


def _best_paths(
    graph: TrackGraph, start: Step, inside: set[Step], barred: set[int]
) -> dict[Step, list[tuple[int, ...]]]:
    """For each step out of the throat the paths up to it, the best first."""
    found: dict[Step, list[tuple[int, ...]]] = defaultdict(list)
    waiting: list[tuple[float, Step, tuple[int, ...]]] = [(0.0, start, start[:1])]
    labels: Counter[Step] = Counter()
    while waiting:
        cost_m, step, nodes = heappop(waiting)
        labels[step] += 1
        stretch = graph.stretch(step)
        if labels[step] > MAP.paths_tried or stretch.end in barred or stretch.end in nodes:
            continue
        if step not in inside:
            found[step].append(nodes)
            continue
        cost_m += stretch.cost_m + MAP.switch_cost_m
        for following in graph.onward(stretch.last):
            heappush(waiting, (cost_m, following, nodes + stretch.nodes[1:]))
    return found


def _unlike(graph: TrackGraph, paths: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """The best path, then those that avoid most of its switches. Mere detours avoid none."""
    kept = [paths[0]]
    while len(kept) < MAP.routes_kept:
        held = [set(junctions(graph, path)) for path in kept]
        avoided = [min(len(switches.difference(path)) for switches in held) for path in paths]
        if max(avoided) == 0:
            break
        kept.append(paths[avoided.index(max(avoided))])
    return kept


def _leads_on(graph: TrackGraph, step: Step, other_stops: Collection[int], run_m: float) -> bool:
    """It reaches another station or the extract's edge, or ends far off and without a buffer.

    The step lies `run_m` beyond the platform.
    """
    for cost_m, stretch in graph.explore([step], MAP.throat_m):
        reached_m = cost_m + stretch.length_m
        if stretch.end in other_stops or stretch.end in graph.cut_ends or reached_m > MAP.throat_m:
            return True
        is_open = graph.node_tags(stretch.end).get("railway") != "buffer_stop"
        if is_open and not graph.onward(stretch.last) and run_m + reached_m >= MAP.open_line_m:
            return True
    return False


def _is_line(graph: TrackGraph, step: Step) -> bool:
    return graph.is_running_line(graph.stretch(step).last)


def _add_routes(
    graph: TrackGraph,
    lines: list[TrackLine],
    paths: dict[Step, list[tuple[PlatformTrack, tuple[int, ...]]]],
    usual_m: float,
) -> None:
    """A line begins after the last switch at which its routes meet each other, or other lines'."""
    users = Counter(
        node for line in lines for node in {n for _, nodes in paths[line.step] for n in nodes}
    )
    for line in lines:
        routes = paths[line.step]
        shared, (_, first) = 1, routes[0]
        while users[first[-shared]] == 1 and all(
            len(nodes) > shared and nodes[~shared] == first[~shared] for _, nodes in routes
        ):
            shared += 1
        beyond = (*first[-shared:], *graph.stretch(line.step).nodes[1:])
        heads = [(track, nodes[: len(nodes) - shared + 1]) for track, nodes in routes]
        ahead_m = {
            t: _platform_ahead_m(graph, t, nodes + beyond[1:], usual_m) for t, nodes in heads
        }
        short_m = max(ahead_m[track] - graph.length_m(nodes) for track, nodes in heads)
        tail = _up_to(graph, beyond, max(short_m, 0) + MAP.clearance_m)
        line.step = tail[-2], tail[-1]
        for track, nodes in heads:
            whole = nodes + tail[1:]
            length_m = max(graph.length_m(whole) - ahead_m[track], MAP.clearance_m)
            line.routes.append(TrackRoute(track, whole, length_m))


def _platform_ahead_m(
    graph: TrackGraph, track: PlatformTrack, route: tuple[int, ...], usual_m: float
) -> float:
    """From the anchor to the platform's end: half of it, or more where a buffer is close behind."""
    length_m = track.length_m or usual_m
    back = graph.onward((route[1], route[0]))
    behind_m = graph.length_m(graph.straight_on(back[0], length_m)) if back else 0
    return length_m - min(length_m / 2, behind_m)


def _up_to(graph: TrackGraph, nodes: tuple[int, ...], distance_m: float) -> tuple[int, ...]:
    """The first nodes, for at least this distance if they go so far."""
    runs = accumulate(graph.piece(step).length_m for step in pairwise(nodes))
    return nodes[: 2 + sum(run_m < distance_m for run_m in runs)]


def _named(graph: TrackGraph, lines: list[TrackLine], axis: complex) -> Iterator[TrackLine]:
    """By the side of the station, and numbered across it like the platforms."""

    def offset(line: TrackLine, other: TrackLine) -> float:
        """How far the line begins to the left of the other's track, looking outwards."""
        start = graph.points[line.step[1]]
        track = (*other.routes[0].nodes, *graph.straight_on(other.step, MAP.throat_m)[2:])
        step = min(pairwise(track), key=lambda step: abs(graph.points[step[0]] - start))
        return ((start - graph.points[step[0]]) / graph.heading(step)).imag

    def rank(line: TrackLine) -> int:
        return sum(offset(line, other) > offset(other, line) for other in lines) * -line.side

    for number, line in enumerate(sorted(lines, key=rank), 1):
        line.name = f"{compass(axis * line.side)}-{number}"
        yield line
