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


class _Occupation(NamedTuple):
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
    for station, occupations in _by_station(programme).items():
        tracks = int(programme.events.network.stations.tracks[station])
        events = [moment.event for occupation in occupations for moment in occupation[:2]]
        if sum(
            occupation.most_periods for occupation in occupations
        ) <= tracks or not programme.moves(*events):
            continue
        for moment in dict.fromkeys(occupation.begin for occupation in occupations):
            worst = {
                place: _most_present(programme, occupation, moment)
                for place, occupation in enumerate(occupations)
            }
            near = [(occupations[place], most) for place, most in worst.items() if most]
            if (excess := sum(worst.values()) - tracks) <= 0:
                continue
            if programme.freedom.orders_fixed:
                _keep_enough_away(programme, near, moment, excess)
            else:
                present = sum(_presence(programme, occupation, moment) for occupation, _ in near)
                programme.limit("station_capacity", programme.labels[moment.event], present, tracks)


def _keep_enough_away(
    programme: Programme, near: list[tuple[_Occupation, int]], moment: _Moment, excess: int
) -> None:
    """With fixed orders: forbid the `excess` furthest occupations to cover the moment."""
    now, period = programme.ranges.now, programme.period_s

    def distance(occupation: _Occupation) -> int:
        begin, end, time = (now[event] + offset for event, offset in (*occupation[:2], moment))
        return min((begin - time) % period, (time - end) % period)

    for occupation, most in sorted(near, key=lambda pair: -distance(pair[0])):
        present = _count(lambda *ends: programme.periodic(*ends).lap.now, occupation, moment)
        if excess > 0 and most > (present := max(present + occupation.lap.now, 0)):
            _presence(programme, occupation, moment)
            excess -= most - present


def _presence(programme: Programme, occupation: _Occupation, moment: _Moment) -> Any:
    """How often an occupation covers the moment. The rows that make this true are added."""

    def lap(tail: int, head: int, lower: int) -> Any:
        tension = programme.periodic(tail, head, lower)
        programme.require("station_order", tension, lower, lower + programme.period_s - 1)
        return tension.lap.count

    count = _count(lap, occupation, moment) + occupation.lap.count
    if isinstance(count, int):
        return max(count, 0)
    if occupation.shortest_s >= 0:
        return count
    label = programme.labels[occupation.begin.event]
    not_negative = programme.model.variable("standing", label)  # a short turn has no time to stand
    programme.limit("standing_through_turn", label, count - not_negative, 0)
    return not_negative


def _count(lap: Callable[[int, int, int], Any], occupation: _Occupation, moment: _Moment) -> Any:
    """The difference of the two floors. `lap` takes the arguments of `Programme.periodic`."""
    since_begin, since_end = (
        lap(event, moment.event, offset - moment.offset_s) for event, offset in occupation[:2]
    )
    return since_end - since_begin


def _most_present(programme: Programme, occupation: _Occupation, moment: _Moment) -> int:
    """The most often that an occupation can cover the moment, within the events' ranges."""
    between, period = programme.ranges.between, programme.period_s
    since_begin = (
        between(occupation.begin.event, moment.event)[1]
        + moment.offset_s
        - occupation.begin.offset_s
    )
    since_end = (
        between(occupation.end.event, moment.event)[0] + moment.offset_s - occupation.end.offset_s
    )
    most = since_begin // period - since_end // period + occupation.lap.most
    return max(0, min(most, occupation.most_periods))


def _by_station(programme: Programme) -> dict[int, list[_Occupation]]:
    occupations, period = defaultdict(list), programme.period_s
    rows = np.column_stack(programme.events.occupations).tolist()
    for station, begin, before, end, after, shortest, turn in rows:
        if turn < 0:
            tension, longest = Tension(begin, end), programme.ranges.along_run(begin, end)[1]
        else:
            tension = programme.periodic(begin, end)
            longest = min(programme.range(tension)[1], period - 1)
        periods = -(-max(longest + after - before, 0) // period)
        ends = _Moment(begin, before), _Moment(end, after)
        occupations[station].append(_Occupation(*ends, tension.lap, shortest, periods))
    return occupations
