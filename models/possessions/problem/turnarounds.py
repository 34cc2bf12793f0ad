"""Short turns: which train set works which departure once runs are cut.

A run that loses its next ride or its planned turn leaves a set over, and one that loses its feeder
needs a set. As in section 5 of Van Aken, Bešinović and Goverde (2017), sets are paired first come,
first served. We pair within one category at one station. A set that would wait too long goes to
the sidings, if there are any.
"""

from collections import defaultdict
from collections.abc import Iterator, Set
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from models.network.activities.event_network import EventNetwork
from models.network.events import arrival, call_of, departure
from models.network.network import TERMINAL_S, Network, Timetable
from models.possessions.problem.model import (
    AdjustmentProblem,
    Condition,
    CutPoint,
    FixedArc,
    Pieces,
    Pool,
    TrackHold,
)
from models.schema.railway import NetworkTrain
from models.settings.possessions import PossessionSettings


class Pairing(NamedTuple):
    turn_s: int
    arrival_call: int
    departure_call: int


def shunts_short_turns(network: Network, station: int, settings: PossessionSettings) -> bool:
    if settings.turnarounds == "mixed":
        return bool(network.stations.can_shunt[station])
    return settings.turnarounds == "max_fcfs"


def short_turn_hold_s(network: Network, station: int, settings: PossessionSettings) -> int:
    """How long a run that is cut holds a track after its end, or before its start."""
    return settings.shunt_s if shunts_short_turns(network, station, settings) else TERMINAL_S


def pools_of(
    operation: EventNetwork, pieces: Pieces, settings: PossessionSettings
) -> Iterator[Pool]:
    """The places where a train set's work can be cut, grouped by station and category."""
    network, piece, turns = operation.network, pieces.of_ride, operation.rules["turn"].activities
    calls, category = network.calls, network.tables[NetworkTrain]["category"].to_list()
    feeders = dict(zip(call_of(turns.head).tolist(), call_of(turns.tail).tolist(), strict=True))
    feeders |= {call: call for call in np.flatnonzero(~calls.is_first & ~calls.is_last).tolist()}
    points = defaultdict(list)
    for leaving, arriving in feeders.items():
        station, rides = int(calls.station[arriving]), [arriving, leaving + 1]
        separable = piece[arriving] != piece[leaving + 1] and calls.attached_to[rides].max() < 0
        if separable and station == calls.station[leaving]:
            point = CutPoint(arriving, leaving, piece[arriving], piece[leaving + 1])
            points[station, category[calls.train[arriving]]].append(point)
    for (station, _), group in points.items():
        shunts = shunts_short_turns(network, station, settings)
        has_sidings = shunts or bool(network.stations.can_shunt[station])
        limit = settings.max_standing_s if shunts else float("inf")
        hold_s = short_turn_hold_s(network, station, settings)
        yield Pool(station, tuple(group), has_sidings, limit, hold_s)


def loose_ends(pool: Pool, cancelled: Set[int]) -> tuple[list[int], list[int]]:
    """The calls at which a set is left over, and those at which one is needed."""
    cut = [p for p in pool.cut_points if (p.piece_in in cancelled) != (p.piece_out in cancelled)]
    return (
        [point.arrival_call for point in cut if point.piece_out in cancelled],
        [point.departure_call for point in cut if point.piece_in in cancelled],
    )


def first_come_first_served(
    network: Network,
    times: Timetable,
    arrivals: list[int],
    departures: list[int],
    *,
    least_s: int = 0,
    most_s: float = float("inf"),
) -> list[Pairing]:
    """Pair as many arrivals with departures as possible, with the least waiting.

    A periodic timetable has no first train, so the shortest turns are made first. Wherever a set
    would then leave before one that came earlier, the two swap their departures.
    """
    period = network.period_s
    least = {call: max(least_s, _min_turn_s(network, call)) for call in arrivals}
    options = sorted(
        Pairing(least[a] + int(times.departure[d] - times.arrival[a] - least[a]) % period, a, d)
        for a, d in product(arrivals, departures)
    )
    pairs: list[Pairing] = []
    for option in options:
        taken = any(option[1] == pair[1] or option[2] == pair[2] for pair in pairs)
        if option.turn_s <= most_s and not taken:
            pairs.append(option)
    while swap := _overtaken(pairs, times, least, period):
        pairs = [swap.get(pair, pair) for pair in pairs]
    return pairs


def _overtaken(
    pairs: list[Pairing], times: Timetable, least: dict[int, int], period_s: int
) -> dict[Pairing, Pairing]:
    """Two pairings that are not first in, first out, each with its replacement; or nothing."""
    for outer, inner in permutations(pairs, 2):
        later = (
            int(times.arrival[inner.arrival_call] - times.arrival[outer.arrival_call]) % period_s
        )
        first = Pairing(later + inner.turn_s, outer.arrival_call, inner.departure_call)
        second = Pairing(outer.turn_s - later, inner.arrival_call, outer.departure_call)
        if later and least[outer.arrival_call] <= first.turn_s < outer.turn_s:
            return {outer: first, inner: second}
    return {}


def standing_pairs(problem: AdjustmentProblem, pool: Pool, cancelled: Set[int]) -> list[Pairing]:
    """The short turns during which the set stands on a station track."""
    ends = loose_ends(pool, cancelled)
    return first_come_first_served(
        problem.network, problem.paired_on, *ends, most_s=pool.max_standing_s
    )


def turnaround_constraints(
    problem: AdjustmentProblem, pool: Pool, cancelled: Set[int]
) -> Iterator[tuple[FixedArc, TrackHold]]:
    """The paper's (17) and (20): a set has its minimum turn time, and holds a track meanwhile.

    The pairs depend on which pieces of the pool run, so the constraints apply only to this choice.
    """
    times, time_s = problem.paired_on, problem.events.time_s
    when = Condition(
        tuple(piece for piece in pool.pieces if piece not in cancelled),
        tuple(piece for piece in pool.pieces if piece in cancelled),
    )
    for turn_s, arriving, leaving in standing_pairs(problem, pool, cancelled):
        lap_s = int(times.departure[leaving] - times.arrival[arriving]) - turn_s
        least_s = lap_s + _min_turn_s(problem.network, arriving)
        begin, end, gap_s = problem.events.at_least(arrival(arriving), departure(leaving), least_s)
        # The two runs hold the track for `hold_s` themselves. This is the time in between.
        since, until = time_s[begin] + pool.hold_s, time_s[end] - lap_s - pool.hold_s
        yield (
            FixedArc(begin, end, gap_s, when),
            TrackHold(pool.station, begin, since, end, until, when),
        )


def _min_turn_s(network: Network, call: int) -> int:
    return int(network.trains.min_turn_s[network.calls.train[call]])
