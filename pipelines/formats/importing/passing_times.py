"""Time the estimated passes of expresses so that they keep clear of other trains.

A pass timed by distance alone can put an express ahead of a slower train in mid-section, where
in truth it waits for a station. Inference would then add a track. For each such ride, dynamic
programming over its passes finds the times with the fewest conflicts, and of those the nearest
to the estimate. The published times at both ends stay.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from models.arrays import Ints
from models.network.section_tracks import SHORT_HEADWAY_S
from pipelines.formats.importing.expresses import Passes, with_passes
from pipelines.formats.importing.runs import Hop, Ride, Run, Visit

_MOVES_S = np.arange(-10, 11) * 30
_FASTEST, _SLOWEST = 0.8, 2.0
"""A section's ride stays within these multiples of its estimate."""
_CONFLICT_S = 10**5
"""What a conflict costs, in seconds moved."""


def cleared_passes(runs: list[Run], passes: Passes, period_s: int) -> dict[Ride, list[int]]:
    """For the rides of one period that gain by it, how much later each of their passes is.

    A ride leaves at its time within the period. Coupled trains share theirs.
    """
    ways: dict[Ride, tuple[Visit, ...]] = {}
    for run in runs:
        for ride, ends in zip(run.rides, pairwise(run.visits), strict=True):
            ways[ride.within(period_s)] = with_passes(replace(run, visits=ends), passes).visits
    traffic: dict[Hop, dict[Ride, tuple[int, int]]] = defaultdict(dict)
    for ride, way in ways.items():
        _enter(traffic, ride, way, [0] * len(way))
    moved = {}
    for ride, way in sorted(ways.items(), key=lambda item: item[0]):
        if len(way) > 2:
            others = [
                np.array([t for r, t in traffic[a.station_id, b.station_id].items() if r != ride])
                for a, b in pairwise(way)
            ]
            if any(moves_s := _best_moves_s(way, others, period_s)):
                moved[ride] = moves_s[1:-1]
                _enter(traffic, ride, way, moves_s)
    return moved


def _enter(
    traffic: dict[Hop, dict[Ride, tuple[int, int]]],
    ride: Ride,
    way: tuple[Visit, ...],
    moves_s: list[int],
) -> None:
    for (left, reached), (early_s, late_s) in zip(pairwise(way), pairwise(moves_s), strict=True):
        times = left.departure_s + early_s, reached.arrival_s + late_s
        traffic[left.station_id, reached.station_id][ride] = times


def _best_moves_s(way: tuple[Visit, ...], others: list[Ints], period_s: int) -> list[int]:
    """The move of each visit. `others` holds, by section, other trains' departure and arrival."""
    fixed = np.zeros(1, dtype=np.int64)
    choices = [fixed, *[_MOVES_S] * (len(way) - 2), fixed]
    cost, came_from = np.zeros(1), []
    for (left, reached), (before, after), rides in zip(
        pairwise(way), pairwise(choices), others, strict=True
    ):
        leave_s, reach_s = left.departure_s + before[:, None], reached.arrival_s + after[None, :]
        ride_s, estimate_s = reach_s - leave_s, reached.arrival_s - left.departure_s
        plausible = (ride_s >= _FASTEST * estimate_s) & (ride_s <= _SLOWEST * estimate_s)
        step = np.where(plausible, np.abs(after), np.inf)
        for departure_s, arrival_s in rides:
            entry_s = (departure_s - leave_s) % period_s
            exit_s = entry_s + arrival_s - departure_s - ride_s
            near = np.minimum(entry_s, exit_s) < SHORT_HEADWAY_S
            step += _CONFLICT_S * (
                near | (np.maximum(entry_s, exit_s) > period_s - SHORT_HEADWAY_S)
            )
        total = cost[:, None] + step
        came_from.append(total.argmin(axis=0))
        cost = total.min(axis=0)
    places = [0]
    for best in reversed(came_from):
        places.append(best[places[-1]])
    return [int(moves[place]) for moves, place in zip(choices, reversed(places), strict=True)]
