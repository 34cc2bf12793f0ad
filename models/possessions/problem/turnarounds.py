"""Which train set works which departure once runs are cut.

A run that loses its continuation, be it the next ride or its planned turn, leaves a set over; one
that loses its feeder needs a set. Sets of one category at one station are paired first come,
first served. Those that wait too long go to the sidings, if there are any.
"""

from collections import defaultdict
from collections.abc import Iterator, Set
from itertools import permutations
from typing import NamedTuple

import polars as pl

from models.network.network import Network, Timetable
from models.possessions.problem.events import lasts, planned_turns
from models.possessions.problem.model import (
    Adjustment,
    AdjustmentProblem,
    Condition,
    DelayEvents,
    FixedArc,
    Joint,
    Pieces,
    Pool,
    TrackHold,
)
from models.possessions.problem.track_holds import short_turn_hold_s, shunts_short_turns, standing
from models.schema.possessions import Turnaround
from models.schema.railway import NetworkCall, NetworkTrain
from models.settings.possessions import PossessionSettings


class Pairing(NamedTuple):
    turn_s: int
    arrival_call: int
    departure_call: int


def pools_of(
    network: Network, events: DelayEvents, pieces: Pieces, settings: PossessionSettings
) -> Iterator[Pool]:
    calls, piece = network.calls, pieces.of_ride
    category = network.tables[NetworkTrain]["category"].to_list()
    feeders = {first: last for last, first, _, _ in planned_turns(network, events)}
    feeders |= {call: call for call in (~calls.is_first & ~calls.is_last).nonzero()[0].tolist()}
    joints = defaultdict(list)
    for leaving, arriving in feeders.items():
        station, rides = int(calls.station[arriving]), [arriving, leaving + 1]
        separable = piece[arriving] != piece[leaving + 1] and calls.attached_to[rides].max() < 0
        if separable and station == calls.station[leaving]:
            joint = Joint(arriving, leaving, piece[arriving], piece[leaving + 1])
            joints[station, category[calls.train[arriving]]].append(joint)
    for (station, _), group in joints.items():
        shunts = shunts_short_turns(network, station, settings)
        has_sidings = shunts or bool(network.stations.can_shunt[station])
        limit = settings.max_standing_s if shunts else float("inf")
        yield Pool(station, tuple(group), has_sidings, limit)


def loose_ends(pool: Pool, cancelled: Set[int]) -> tuple[list[int], list[int]]:
    """The calls at which a set is left over, and those at which one is needed."""
    cut = [j for j in pool.joints if (j.piece_in in cancelled) != (j.piece_out in cancelled)]
    return (
        [joint.arrival_call for joint in cut if joint.piece_out in cancelled],
        [joint.departure_call for joint in cut if joint.piece_in in cancelled],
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
    """Pair as many as can be, with the least waiting.

    A period has no first train, so the shortest turns are made first. Then two sets swap
    departures wherever the later one to arrive would leave earlier, which holds the same tracks.
    """
    least = {call: max(least_s, _min_turn_s(network, call)) for call in arrivals}
    options = sorted(
        Pairing(
            least[a] + int(times.departure[d] - times.arrival[a] - least[a]) % network.period_s,
            a,
            d,
        )
        for a in arrivals
        for d in departures
    )
    pairs: list[Pairing] = []
    for option in options:
        taken = any(option[1] == pair[1] or option[2] == pair[2] for pair in pairs)
        if option.turn_s <= most_s and not taken:
            pairs.append(option)
    while swap := _overtaken(pairs, times, least, network.period_s):
        pairs = [swap.get(pair, pair) for pair in pairs]
    return pairs


def _overtaken(
    pairs: list[Pairing], times: Timetable, least: dict[int, int], period_s: int
) -> dict[Pairing, Pairing]:
    """Two pairings of which one lies within the other, each with its replacement."""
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
    """The turnarounds that are made on a station track."""
    ends = loose_ends(pool, cancelled)
    return first_come_first_served(
        problem.network, problem.paired_on, *ends, most_s=pool.max_standing_s
    )


def turnaround_rules(
    problem: AdjustmentProblem, pool: Pool, cancelled: Set[int]
) -> Iterator[tuple[FixedArc, TrackHold]]:
    """The paper's (17) and (20): departure - arrival >= min_turn, and a track is held meanwhile.

    They apply for as long as the same pieces of the pool run, since the pairs depend on that.
    """
    network, events, times = problem.network, problem.events, problem.paired_on
    pieces = sorted({piece for joint in pool.joints for piece in joint[2:]})
    when = Condition(
        tuple(piece for piece in pieces if piece not in cancelled),
        tuple(piece for piece in pieces if piece in cancelled),
    )
    hold_s = short_turn_hold_s(network, pool.station, problem.settings)
    for turn_s, arriving, leaving in standing_pairs(problem, pool, cancelled):
        offset = int(times.departure[leaving] - times.arrival[arriving]) - turn_s
        start, end = events.arrival[arriving], events.departure[leaving]
        (link,) = lasts(events, start, end, offset + _min_turn_s(network, arriving), None, when)
        yield link, standing(network, events, arriving, leaving, offset, when, hold_s)


def turnaround_frame(problem: AdjustmentProblem, solution: Adjustment) -> pl.DataFrame:
    """Rows of `turnarounds`, yet without their plan. Shunted sets pair on the adjusted times."""
    network, times, rows = problem.network, problem.timetable(solution.delay), []
    keys = network.tables[NetworkCall].select("train_id", "sequence").rows()
    for pool in problem.pools:
        for arriving, leaving, turn_s, shunted in _moves(problem, pool, solution.cancelled, times):
            ends = [(None, None) if call is None else keys[call] for call in (arriving, leaving)]
            row = dict(
                zip(
                    ("train_id", "sequence", "to_train_id", "to_sequence"),
                    ends[0] + ends[1],
                    strict=True,
                )
            )
            station_id = network.stations.ids[pool.station]
            rows.append(row | {"station_id": station_id, "turn_s": turn_s, "shunted": shunted})
    return Turnaround.frame(rows)


def _moves(
    problem: AdjustmentProblem, pool: Pool, cancelled: Set[int], times: Timetable
) -> Iterator[tuple[int | None, int | None, int | None, bool]]:
    """Each set's arrival call, departure call and turn time, and whether it is shunted."""
    arrivals, departures = loose_ends(pool, cancelled)
    for turn_s, arriving, leaving in standing_pairs(problem, pool, cancelled):
        later = times.departure[leaving] - problem.paired_on.departure[leaving]
        lost = times.arrival[arriving] - problem.paired_on.arrival[arriving]
        yield arriving, leaving, turn_s + int(later - lost), False
        arrivals.remove(arriving)
        departures.remove(leaving)
    least_s = 2 * problem.settings.shunt_s
    shunted = first_come_first_served(problem.network, times, arrivals, departures, least_s=least_s)
    for turn_s, arriving, leaving in shunted:
        yield arriving, leaving, turn_s, True
        arrivals.remove(arriving)
        departures.remove(leaving)
    yield from ((arriving, None, None, True) for arriving in arrivals)
    yield from ((None, leaving, None, True) for leaving in departures)


def _min_turn_s(network: Network, call: int) -> int:
    return int(network.trains.min_turn_s[network.calls.train[call]])
