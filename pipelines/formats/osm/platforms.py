"""A station's platform tracks: those with a stop position, and those beside a mapped platform."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from models.network.assumptions import Assumptions
from models.wording import listing
from pipelines.formats.osm.extract import Tags
from pipelines.formats.osm.parameters import MAP
from pipelines.formats.osm.stations import MappedStation, serves, tracks_beside
from pipelines.formats.osm.tracks import TrackGraph

_SAMPLE_M = 5
_ASKEW = 0.25  # the sine of the angle from which a track crosses a platform, over or under it


@dataclass(eq=False)
class PlatformTrack:
    """Routes start at `anchor`: the middle of the platform, or else its stop position."""

    name: str | None
    anchor: int
    stops: list[int]
    length_m: float | None = None
    offered: tuple[str, ...] = ()  # the numbers on the platform beside it


class Outline(NamedTuple):
    """A mapped platform, as the two ends of each of its edges."""

    starts: np.ndarray
    ends: np.ndarray
    reach_m: float
    tags: Tags

    def distances(self, points: np.ndarray, headings: np.ndarray | None = None) -> np.ndarray:
        """From each point to the nearest edge, on the plane; or the nearest that runs its way."""
        edges, offsets = self.ends - self.starts, points[:, None] - self.starts
        shares = (offsets * edges.conj()).real / np.maximum(np.abs(edges) ** 2, 1e-9)
        distances = np.abs(offsets - shares.clip(0, 1) * edges)
        if headings is not None:
            distances[np.abs(np.sin(np.angle(headings[:, None] * edges.conj()))) > _ASKEW] = np.inf
        return distances.min(axis=1)


def platform_outlines(
    graph: TrackGraph, stations: list[MappedStation]
) -> dict[MappedStation, list[Outline]]:
    """Each platform goes to the nearest station."""
    found: dict[MappedStation, list[Outline]] = {station: [] for station in stations}
    centres = np.array([station.centre for station in stations])
    for outline in _outlines(graph) if stations else ():
        middle = complex(outline.starts.mean())
        nearest = stations[int(np.abs(centres - middle).argmin())]
        if graph.metres(nearest.centre, middle) <= MAP.station_m:
            found[nearest].append(outline)
    return found


def platform_tracks(
    graph: TrackGraph, station: MappedStation, outlines: list[Outline], notes: Assumptions
) -> list[PlatformTrack]:
    """In their order across the station, each with a name of its own."""
    tracks = _stop_tracks(graph, station)
    for track in tracks:
        _measure(graph, track, outlines)
    tracks += _tracks_at_platforms(graph, outlines, tracks)
    if not tracks:
        tracks = [PlatformTrack(None, n, []) for n in tracks_beside(graph, station.centre)]
        message = "The map shows no stop position or platform, so each running line is given one."
        notes.note("platforms", len(tracks), message)
    if not tracks:
        return []
    axis = station_axis(graph, tracks)
    tracks.sort(key=lambda track: -(graph.points[track.anchor] / axis).imag)
    _name(graph, tracks, notes)
    unmeasured = [track.name for track in tracks if track.length_m is None]
    message = f"The map shows no platform to measure at track {listing(unmeasured, 12)}."
    notes.note("platforms.length_m", len(unmeasured), message, "left out")
    graph.add_stops(track.anchor for track in tracks)
    return tracks


def station_axis(graph: TrackGraph, tracks: list[PlatformTrack]) -> complex:
    """The direction of the platforms that points east. Squaring makes opposite ones agree."""
    squares = sum(graph.heading(graph.steps_from(track.anchor)[0]) ** 2 for track in tracks)
    return complex(squares / abs(squares)) ** 0.5 if squares else 1


def _stop_tracks(graph: TrackGraph, station: MappedStation) -> list[PlatformTrack]:
    """Stops in line on one track are one platform track: 1a and 1b are the ends of track 1."""
    groups: list[list[int]] = []
    for stop in station.stops:
        plain = {graph.stretch(step).end for step in graph.steps_from(stop)}
        in_line = set(_track_through(graph, stop))
        number = _number(_label(graph, stop))
        same = [
            group
            for group in groups
            if any(
                other in plain or (other in in_line and _number(_label(graph, other)) == number)
                for other in group
            )
        ]
        groups = [group for group in groups if group not in same]
        groups.append([*(other for group in same for other in group), stop])
    tracks = []
    for stops in groups:
        labels = sorted({label for stop in stops if (label := _label(graph, stop))})
        numbers = {_number(label) for label in labels}
        name = "/".join(labels) or None
        if len(labels) > 1 and len(numbers) == 1:
            name = numbers.pop() or name
        middle = sum(graph.points[stop] for stop in stops) / len(stops)
        tracks.append(PlatformTrack(name, _anchor(graph, stops[0], middle), stops))
    return tracks


def _label(graph: TrackGraph, stop: int) -> str | None:
    """`ref` may also hold a national stop code, which is longer than any track's number."""
    tags = graph.node_tags(stop)
    named = re.search(r"\b[0-9]{1,2}[a-zA-Z]?$", tags.get("name", ""))
    labels = tags.get("local_ref"), tags.get("ref"), tags.get("railway:track_ref")
    usable = (text for text in labels if text and re.fullmatch(r"[0-9]{1,3}\s?\w{0,4}|\w", text))
    return next((text for text in usable if len(_number(text)) <= 3), named and named[0])


def _number(label: str | None) -> str:
    return re.split(r"[^0-9]", label or "")[0]


def _track_through(graph: TrackGraph, node: int) -> list[int]:
    """The nodes of the track, in order, for the longest platform's length to either side."""
    ahead = graph.straight_on(graph.steps_from(node)[0], MAP.longest_platform_m)
    back = graph.onward((ahead[1], node))
    behind = graph.straight_on(back[0], MAP.longest_platform_m) if back else [node]
    return behind[:0:-1] + ahead


def _anchor(graph: TrackGraph, node: int, middle: complex) -> int:
    """The node of this track nearest to the point. A route cannot start on a switch."""
    plain = [n for n in _track_through(graph, node) if not graph.is_junction(n)]
    return min(plain or [node], key=lambda n: abs(graph.points[n] - middle))


def _measure(graph: TrackGraph, track: PlatformTrack, outlines: list[Outline]) -> None:
    """Take the length and middle of the longest unbroken run of platform beside the track."""
    nodes = _track_through(graph, track.anchor)
    along = np.cumsum([0, *(graph.piece(step).length_m for step in pairwise(nodes))])
    samples = np.interp(np.arange(0, along[-1], _SAMPLE_M), along, [graph.points[n] for n in nodes])
    if len(samples) < 2:
        return
    tags = graph.tags(graph.steps_from(track.anchor)[0])
    scale = graph.metres(graph.points[track.anchor], graph.points[track.anchor] + 1)
    beside, numbers = np.zeros(len(samples), dtype=bool), Counter[tuple[str, ...]]()
    for outline in outlines:
        if _same_level(outline.tags, tags):
            touches = outline.distances(samples, np.gradient(samples)) * scale <= outline.reach_m
            beside |= touches
            label = outline.tags.get("local_ref") or outline.tags.get("ref", "")
            numbers[tuple(re.findall(r"\b[0-9]{1,3}[a-zA-Z]?\b", label))] += touches.sum()
    # Stairs and kinks in the outline break the run for a few metres.
    places = np.flatnonzero(beside)
    runs = np.split(places, np.flatnonzero(np.diff(places) > 5) + 1)
    run = max(runs, key=len)
    if len(run) * _SAMPLE_M >= MAP.shortest_platform_m:
        track.length_m = float((run[-1] - run[0]) * _SAMPLE_M)
        track.anchor = _anchor(graph, track.anchor, samples[(run[0] + run[-1]) // 2])
        track.offered = numbers.most_common(1)[0][0]


def _same_level(platform: Tags, track: Tags) -> bool:
    """Only a platform under ground beside a track above it, or the reverse, is told apart."""
    levels = [
        None
        if tags.keys().isdisjoint(("layer", "level", "tunnel"))
        else tags.get("tunnel") == "yes" or tags.get("layer", tags.get("level", "")).startswith("-")
        for tags in (platform, track)
    ]
    return None in levels or levels[0] == levels[1]


def _tracks_at_platforms(
    graph: TrackGraph, outlines: list[Outline], known: list[PlatformTrack]
) -> list[PlatformTrack]:
    """Tracks without a stop position. One that joins another beside the platform is not one."""
    found: list[PlatformTrack] = []
    taken = {node for track in known for node in _beside_platform(graph, track)}
    for outline in outlines:
        middle = complex((outline.starts.mean() + outline.ends.mean()) / 2)
        nodes = graph.near(middle, MAP.longest_platform_m / 2)
        distances = outline.distances(np.array([graph.points[n] for n in nodes], dtype=complex))
        for node, distance in zip(nodes, distances, strict=True):
            if distance * graph.metres(middle, middle + 1) > outline.reach_m or node in taken:
                continue
            _measure(graph, track := PlatformTrack(None, node, []), outlines)
            is_crossover = graph.tags(graph.steps_from(node)[0]).get("service") == "crossover"
            if track.length_m and track.anchor not in taken and not is_crossover:
                found.append(track)
                taken |= _beside_platform(graph, track)
    return found


def _beside_platform(graph: TrackGraph, track: PlatformTrack) -> set[int]:
    reach_m = (track.length_m or MAP.longest_platform_m) / 2 + MAP.step_m
    return {n for step in graph.steps_from(track.anchor) for n in graph.straight_on(step, reach_m)}


def _name(graph: TrackGraph, tracks: list[PlatformTrack], notes: Assumptions) -> None:
    """By the stop position, else by the platform beside it, else by the track, else in order."""
    for track in tracks:
        taken = {other.name for other in tracks}
        own = graph.tags(graph.steps_from(track.anchor)[0]).get("railway:track_ref")
        if not track.name and len(track.offered) == 1 and track.offered[0] not in taken:
            track.name = track.offered[0]
        elif not track.name and own not in taken and (own in track.offered or not track.offered):
            track.name = own or None
    # An island's two numbers go to its tracks in the way that numbers run across the station.
    numbers = [int(n) for t in tracks if (n := _number(t.name or min(t.offered, default="")))]
    falling = sum(np.sign(np.diff(numbers))) < 0
    assumed = []
    for track in reversed(tracks) if falling else tracks:
        used = {other.name for other in tracks if other is not track}
        if track.name is None or track.name in used:
            free = [name for name in track.offered if name not in used]
            fresh = (str(n) for n in count(1) if str(n) not in used)
            track.name = min(free, key=lambda name: int(_number(name))) if free else next(fresh)
            assumed.append(track.name)
    message = f"The map does not say clearly which track is {listing(assumed, 12)}: check it."
    notes.note("platforms.platform_id", len(assumed), message)


def _outlines(graph: TrackGraph) -> Iterator[Outline]:
    extract = graph.extract
    shapes = [([way.nodes], way.tags) for _, way in sorted(extract.ways.items())] + [
        ([extract.ways[way].nodes for way in area.ways if way in extract.ways], area.tags)
        for area in extract.relations
    ]
    for rings, tags in shapes:
        kind = tags.get("railway", tags.get("public_transport"))
        if kind not in ("platform", "platform_edge") or not serves(tags, graph):
            continue
        edges = [
            [graph.point(*extract.degrees[node]) for node in edge]
            for ring in rings
            for edge in pairwise(ring)
            if all(node in extract.degrees for node in edge)
        ]
        if edges:
            is_line = kind == "platform" and len(rings) == 1 and rings[0][0] != rings[0][-1]
            reach_m = MAP.platform_line_m if is_line else MAP.platform_edge_m
            starts, ends = np.array(edges).T
            yield Outline(starts, ends, reach_m, tags)
