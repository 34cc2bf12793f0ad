"""How many tracks join two stations.

The section is all track on ways between them that are about the shortest and need no reversal.
It is cut across at many places outside the stations, and the cut through the fewest running
lines counts: one single stretch, unless as short as a junction, makes a section single track.
"""

from collections.abc import Collection
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from pipelines.formats.osm.parameters import MAP
from pipelines.formats.osm.tracks import Step, Stretch, TrackGraph

_MOST_CUTS = 200


class TrackCount(NamedTuple):
    fewest: int
    most: int
    doubtful: bool  # one track was found, but another runs beside it all the way


def count_tracks(
    graph: TrackGraph, starts: Collection[int], ends: Collection[int], stops: Collection[int]
) -> TrackCount | None:
    """Between two stations' stops. None where the map shows no way from one to the other.

    Tracks through the `stops` of the scenario's other stations belong to other sections, unless
    the trains need them to have a track a direction.
    """
    whole = _count(graph, starts, ends, ())
    direct = _count(graph, starts, ends, stops) if whole and whole.fewest > 2 else None
    return direct if direct and direct.fewest >= 2 else whole


def _count(
    graph: TrackGraph, starts: Collection[int], ends: Collection[int], avoided: Collection[int]
) -> TrackCount | None:
    crow_m = graph.metres(graph.points[min(starts)], graph.points[min(ends)])
    limit_m = 2 * crow_m + 2 * MAP.throat_m
    there, back = (
        _ways(graph, one, {*other, *avoided}, limit_m)
        for one, other in ((starts, ends), (ends, starts))
    )
    section = [
        (cost_m, stretch, back[stretch.last[::-1]][0])
        for cost_m, stretch in there.values()
        if stretch.last[::-1] in back
    ]
    if not section:
        return None
    length_m = min(before + stretch.cost_m + after for before, stretch, after in section)
    most_m = MAP.detour * length_m + MAP.detour_m
    section = [one for one in section if one[0] + one[1].cost_m + one[2] <= most_m]
    shares = _shares_of_the_way(section)
    margin = min(MAP.section_margin_m / max(length_m, 1), 1 / 3)
    counts, flanked = [], []
    counted_m = max(length_m * (1 - 2 * margin), 1)
    for cut in np.linspace(
        margin, 1 - margin, min(int(counted_m / MAP.cut_spacing_m) + 3, _MOST_CUTS)
    ):
        steps = [
            _step_at(graph, stretch, (cut - low) / (high - low))
            for _, stretch, _ in section
            if (low := shares[stretch.nodes[0]]) < cut <= (high := shares[stretch.end])
        ]
        counts.append(max(sum(_tracks(graph, step) for step in steps), 1))
        flanked.append(any(graph.beside(step) for step in steps[:1]))
    fewest = sorted(counts)[int(len(counts) * min(MAP.junction_m / counted_m, 0.25))]
    doubtful = np.median(counts) == 1 and np.mean(flanked) >= MAP.usually
    return TrackCount(fewest, max(counts), bool(doubtful))


def _ways(
    graph: TrackGraph, starts: Collection[int], ends: Collection[int], limit_m: float
) -> dict[Step, tuple[float, Stretch]]:
    steps = [step for node in starts for step in graph.steps_from(node)]
    explored = graph.explore(steps, limit_m, lambda node: node not in ends)
    return {stretch.first: (cost_m, stretch) for cost_m, stretch in explored}


def _shares_of_the_way(section: list[tuple[float, Stretch, float]]) -> dict[int, float]:
    """For each end of a stretch, from 0 at one station to 1 at the other."""
    distances: dict[int, np.ndarray] = {}
    for before, stretch, after in section:
        ends = (before, after + stretch.cost_m), (before + stretch.cost_m, after)
        for node, pair in zip((stretch.nodes[0], stretch.end), ends, strict=True):
            distances[node] = np.minimum(distances.get(node, inf), pair)
    return {node: run / max(run + left, 1) for node, (run, left) in distances.items()}


def _step_at(graph: TrackGraph, stretch: Stretch, share: float) -> Step:
    left_m = share * stretch.length_m
    for step in pairwise(stretch.nodes):
        if (left_m := left_m - graph.piece(step).length_m) <= 0:
            return step
    return stretch.last


def _tracks(graph: TrackGraph, step: Step) -> int:
    """Where mappers drew one way for several tracks, its `tracks` says how many."""
    tagged = graph.tags(step).get("tracks", "")
    several = tagged in list("2345678") and not graph.beside(step)
    return graph.is_running_line(step) * (int(tagged) if several else 1)
