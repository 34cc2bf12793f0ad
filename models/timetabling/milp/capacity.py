"""Station capacity as constraints: no station holds more trains than it has tracks.

A station is fullest just as some occupation begins, so only those moments are counted.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from models.timetabling.milp.programme import Lap, Programme, Tension


class _Moment(NamedTuple):
    event: int
    offset_s: int


class _Stay(NamedTuple):
    """One of the network's occupations, with the lap of its end and the range of its length."""

    begin: _Moment
    end: _Moment
    lap: Lap
    shortest_s: int
    most_periods: int  # its longest length, in periods rounded up


def station_capacity(programme: Programme) -> None:
    """The sum over j of floor((b[i] - b[j]) / T) - floor((b[i] - e[j]) / T) <= tracks.

    Occupation j lasts from b[j] to e[j], and its term counts how often it covers the moment b[i].
    """
    for station, stays in _stays_by_station(programme).items():
        tracks = int(programme.events.network.stations.tracks[station])
        events = [moment.event for stay in stays for moment in stay[:2]]
        if sum(stay.most_periods for stay in stays) <= tracks or not programme.moves(*events):
            continue
        for moment in dict.fromkeys(stay.begin for stay in stays):
            worst = {
                place: _most_present(programme, one, moment) for place, one in enumerate(stays)
            }
            near = [(stays[place], most) for place, most in worst.items() if most]
            if (excess := sum(worst.values()) - tracks) <= 0:
                continue
            if programme.freedom.orders_fixed:
                _keep_enough_away(programme, near, moment, excess)
            else:
                present = sum(_presence(programme, stay, moment) for stay, _ in near)
                programme.limit("station_capacity", programme.labels[moment.event], present, tracks)


def _keep_enough_away(
    programme: Programme, near: list[tuple[_Stay, int]], moment: _Moment, excess: int
) -> None:
    """With fixed orders: keep `excess` trains away from the moment, those furthest from it."""
    now, period = programme.ranges.now, programme.period_s

    def distance(stay: _Stay) -> int:
        begin, end, time = (now[event] + offset for event, offset in (*stay[:2], moment))
        return min((begin - time) % period, (time - end) % period)

    for stay, most in sorted(near, key=lambda pair: -distance(pair[0])):
        present = _count(lambda *ends: programme.periodic(*ends).lap.now, stay, moment)
        if excess > 0 and most > (present := max(present + stay.lap.now, 0)):
            _presence(programme, stay, moment)
            excess -= most - present


def _presence(programme: Programme, stay: _Stay, moment: _Moment) -> Any:
    """How often the stay covers the moment, with the rows that make this count true."""

    def lap(tail: int, head: int, lower: int) -> Any:
        tension = programme.periodic(tail, head, lower)
        programme.require("station_order", tension, lower, lower + programme.period_s - 1)
        return tension.lap.count

    count = _count(lap, stay, moment) + stay.lap.count
    if isinstance(count, int):
        return max(count, 0)
    if stay.shortest_s >= 0:
        return count
    label = programme.labels[stay.begin.event]
    not_negative = programme.model.variable("standing", label)  # a short turn has no time to stand
    programme.limit("standing_through_turn", label, count - not_negative, 0)
    return not_negative


def _count(lap: Callable[[int, int, int], Any], stay: _Stay, moment: _Moment) -> Any:
    """The difference of the two floors. `lap` takes the arguments of `Programme.periodic`."""
    since_begin, since_end = (
        lap(event, moment.event, offset - moment.offset_s) for event, offset in stay[:2]
    )
    return since_end - since_begin


def _most_present(programme: Programme, stay: _Stay, moment: _Moment) -> int:
    """The most that `_count` can be within the events' ranges."""
    between, period = programme.ranges.between, programme.period_s
    since_begin = between(stay.begin.event, moment.event)[1] + moment.offset_s - stay.begin.offset_s
    since_end = between(stay.end.event, moment.event)[0] + moment.offset_s - stay.end.offset_s
    most = since_begin // period - since_end // period + stay.lap.most
    return max(0, min(most, stay.most_periods))


def _stays_by_station(programme: Programme) -> dict[int, list[_Stay]]:
    stays, period = defaultdict(list), programme.period_s
    rows = np.column_stack(programme.events.occupations).tolist()
    for station, begin, before, end, after, shortest, turn in rows:
        if turn < 0:
            tension, longest = Tension(begin, end), programme.ranges.along_run(begin, end)[1]
        else:
            tension = programme.periodic(begin, end)
            longest = min(programme.range(tension)[1], period - 1)
        periods = -(-max(longest + after - before, 0) // period)
        ends = _Moment(begin, before), _Moment(end, after)
        stays[station].append(_Stay(*ends, tension.lap, shortest, periods))
    return stays
