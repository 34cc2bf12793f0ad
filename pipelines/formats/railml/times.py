"""The times that a train part leaves out, where the shared importer could not estimate them.

That importer times a call between two timed ones. But simulation tools also leave out a stop's
arrival, and both times at the edge of their model. And a part may begin its day anew.
"""

from collections import defaultdict
from itertools import pairwise
from statistics import median

from models.network.assumptions import Assumptions
from models.network.interpolation import ESTIMATE_STEP_S
from pipelines.formats.importing.runs import DAY_S
from pipelines.formats.railml.parts import Call

Calls = dict[str, list[Call]]
"""By train part."""


def complete_times(calls: Calls, through: list[tuple[str, str]], notes: Assumptions) -> None:
    """Fill in place the dwells and the ends that have no time. `through` pairs parts of a train."""
    message = "A stop with only one of its two times was given its minimum stopping time."
    notes.note("one-sided stops", sum(map(_add_dwells, calls.values())), message, "estimated")
    joints = [(calls[one], calls[other]) for one, other in through if calls[one] and calls[other]]
    for before, after in joints:
        _share_joint(before, after)
    open_ended = [run for run in calls.values() if run and None in (_left(run[0]), _left(run[-1]))]
    usual = _usual_rides(calls) if open_ended else {}
    message = "Calls without a time at the start or end of a run were timed by other trains' rides."
    notes.note("open ends", sum(_add_ends(run, usual) for run in open_ended), message, "estimated")
    for before, after in joints:
        _share_joint(before, after)


def begins_day_anew(before: list[Call], after: list[Call]) -> bool:
    """Whether a part counts its times from the midnight that the part before it has passed."""
    end_s = _reached(before[-1]) if before else None
    start_s = _left(after[0]) if after else None
    return end_s is not None and start_s is not None and end_s - start_s > DAY_S / 2


def later(calls: list[Call], days: int) -> list[Call]:
    return [
        call._replace(
            arrival_s=None if call.arrival_s is None else call.arrival_s + days * DAY_S,
            departure_s=None if call.departure_s is None else call.departure_s + days * DAY_S,
        )
        for call in calls
    ]


def _reached(call: Call) -> int | None:
    return call.departure_s if call.arrival_s is None else call.arrival_s


def _left(call: Call) -> int | None:
    return call.arrival_s if call.departure_s is None else call.departure_s


def _timed(run: list[Call]) -> list[tuple[int, int, int]]:
    """The place, arrival and departure of each call that has a time."""
    times = ((place, _reached(call), _left(call)) for place, call in enumerate(run))
    return [(place, a, d) for place, a, d in times if a is not None and d is not None]


def _add_dwells(run: list[Call]) -> int:
    """The dwell takes at most half of the time to the neighbouring timed call."""
    timed, added = _timed(run), 0
    for number, (place, time_s, _) in enumerate(timed):
        call = run[place]
        if not call.min_dwell_s or place in (0, len(run) - 1):
            continue
        if call.arrival_s is None:
            room_s = (time_s - timed[number - 1][2]) % DAY_S // 2 if number else DAY_S
            run[place] = call._replace(arrival_s=time_s - min(call.min_dwell_s, room_s))
        elif call.departure_s is None:
            room_s = (timed[number + 1][1] - time_s) % DAY_S // 2 if timed[number + 1 :] else DAY_S
            run[place] = call._replace(departure_s=time_s + min(call.min_dwell_s, room_s))
        added += run[place] is not call
    return added


def _share_joint(before: list[Call], after: list[Call]) -> None:
    """Where two parts meet, one may have the time that the other lacks."""
    if before[-1].point == after[0].point:
        if _left(before[-1]) is None:
            before[-1] = before[-1]._replace(arrival_s=_reached(after[0]))
        if _left(after[0]) is None:
            after[0] = after[0]._replace(departure_s=_left(before[-1]))


def _usual_rides(calls: Calls) -> dict[frozenset[str], float]:
    """The median ride between two points, either way. Untimed calls split a time evenly."""
    rides = defaultdict(list)
    for run in calls.values():
        for (start, _, left_s), (end, reached_s, _) in pairwise(_timed(run)):
            for one, other in pairwise(run[start : end + 1]):
                ride_s = (reached_s - left_s) % DAY_S / (end - start)
                rides[frozenset((one.point, other.point))].append(ride_s)
    return {hop: median(seconds) for hop, seconds in rides.items()}


def _add_ends(run: list[Call], usual: dict[frozenset[str], float]) -> int:
    """A ride that no train has a time for takes its minimum, or the median of all rides."""
    if not (timed := _timed(run)) or not usual:
        return 0

    def ride_s(place: int) -> int:
        one, other = run[place : place + 2]
        least_s = one.onward.min_ride_s
        about_s = usual.get(frozenset((one.point, other.point)), least_s) or median(usual.values())
        return max(round(about_s / ESTIMATE_STEP_S) * ESTIMATE_STEP_S, least_s or 0)

    (first, start_s, _), (last, _, end_s) = timed[0], timed[-1]
    for place in reversed(range(first)):
        left_s = start_s - ride_s(place)
        start_s = left_s - (run[place].min_dwell_s or 0)
        run[place] = run[place]._replace(arrival_s=start_s, departure_s=left_s)
    for place in range(last + 1, len(run)):
        reached_s = end_s + ride_s(place - 1)
        end_s = reached_s + (run[place].min_dwell_s or 0)
        run[place] = run[place]._replace(arrival_s=reached_s, departure_s=end_s)
    return first + len(run) - 1 - last
