"""Rule 5 as a constraint family: no station holds more trains than it has tracks.

A station is fullest just as some occupation begins, so only those moments are counted.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from models.network.formations import holds_a_track
from models.network.network import CLEARING_S, TERMINAL_S, Network
from models.timetabling.milp.constraints import turn_gaps
from models.timetabling.milp.events import arrival, departure
from models.timetabling.milp.programme import Gap, Periods, Programme


class Moment(NamedTuple):
    event: int
    offset_s: int


class Occupation(NamedTuple):
    """A track is held from `begin` until `end` + `periods`, for between the two lengths."""

    begin: Moment
    end: Moment
    periods: Periods
    shortest_s: int
    longest_s: int


def station_capacity(programme: Programme, network: Network) -> None:
    """Rule 5: the sum over j of floor((b[i] - b[j]) / T) - floor((b[i] - e[j]) / T) <= tracks.

    Occupation j lasts from b[j] to e[j], and its term counts how often it covers the moment b[i].
    """
    for station, held in _occupations(programme, network).items():
        tracks = int(network.stations.tracks[station])
        crowd = sum(-(-occupation.longest_s // network.period_s) for occupation in held)
        events = [moment.event for occupation in held for moment in occupation[:2]]
        if crowd <= tracks or not programme.moves(*events):
            continue
        for moment in dict.fromkeys(occupation.begin for occupation in held):
            worst = [_most_present(programme, occupation, moment) for occupation in held]
            if sum(worst) <= tracks:
                continue
            if programme.orders_fixed:
                _keep_enough_apart(programme, held, moment, worst, tracks)
            else:
                near = [occupation for occupation, most in zip(held, worst, strict=True) if most]
                programme.limit(sum(_presence(programme, one, moment) for one in near), tracks)


def _keep_enough_apart(
    programme: Programme, held: list[Occupation], moment: Moment, worst: list[int], tracks: int
) -> None:
    """With fixed orders, the occupations furthest from the moment stay clear of it."""
    excess, now, period = sum(worst) - tracks, programme.events.now, programme.period_s

    def distance(occupation: Occupation) -> int:
        begin, end, time = (now[event] + offset for event, offset in (*occupation[:2], moment))
        return min((begin - time) % period, (time - end) % period)

    for one, most in sorted(zip(held, worst, strict=True), key=lambda pair: -distance(pair[0])):
        present = max(_count(programme.periods_now, one, moment) + one.periods.now, 0)
        if excess > 0 and most > present:
            _presence(programme, one, moment)
            excess -= most - present


def _presence(programme: Programme, occupation: Occupation, moment: Moment) -> Any:
    """How often the occupation covers the moment, with the rows that make this count true."""

    def periods(start: int, end: int, lower: int) -> Any:
        gap = programme.wrapped(start, end, lower)
        programme.require(gap, lower, lower + programme.period_s - 1)
        return gap.periods.count

    count = _count(periods, occupation, moment) + occupation.periods.count
    if isinstance(count, int):
        return max(count, 0)
    if occupation.shortest_s >= 0:
        return count
    not_negative = programme.amount()  # a short turn leaves no time to stand
    programme.limit(count - not_negative, 0)
    return not_negative


def _count(periods: Callable[[int, int, int], Any], occupation: Occupation, moment: Moment) -> Any:
    return periods(*_towards(occupation.end, moment)) - periods(*_towards(occupation.begin, moment))


def _most_present(programme: Programme, occupation: Occupation, moment: Moment) -> int:
    most = programme.periods_range(*_towards(occupation.end, moment))[1] + occupation.periods.most
    most -= programme.periods_range(*_towards(occupation.begin, moment))[0]
    return max(0, min(most, -(-occupation.longest_s // programme.period_s)))


def _towards(start: Moment, end: Moment) -> tuple[int, int, int]:
    """The arguments of `Programme.wrapped` for the time from one moment to another."""
    return start.event, end.event, start.offset_s - end.offset_s


def _occupations(programme: Programme, network: Network) -> dict[int, list[Occupation]]:
    calls, held = network.calls, defaultdict(list)
    for call in np.flatnonzero(holds_a_track(network)).tolist():
        before = TERMINAL_S if calls.is_first[call] else 0
        after = TERMINAL_S if calls.is_last[call] else CLEARING_S
        dwells = programme.events.along_run(arrival(call), departure(call))
        ends = Moment(arrival(call), -before), Moment(departure(call), after)
        lengths = (before + dwell + after for dwell in dwells)
        held[int(calls.station[call])].append(Occupation(*ends, Periods.fixed(0), *lengths))
    for train, turn in turn_gaps(programme, network):
        station = int(calls.station[turn.start // 2])
        if station == calls.station[turn.end // 2] and not network.stations.can_shunt[station]:
            held[station].append(_standing(programme, turn, int(network.trains.min_turn_s[train])))
    return held


def _standing(programme: Programme, turn: Gap, min_turn_s: int) -> Occupation:
    """What a turning train holds between the occupations of its arrival and of its departure."""
    longest = max(min(programme.span(turn)[1], programme.period_s - 1) - 2 * TERMINAL_S, 0)
    ends = Moment(turn.start, TERMINAL_S), Moment(turn.end, -TERMINAL_S)
    return Occupation(*ends, turn.periods, min_turn_s - 2 * TERMINAL_S, longest)
