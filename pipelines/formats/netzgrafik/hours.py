"""In which hour the Netzgrafik-Editor lets a trainrun start.

A file states minutes of the hour. Each time the editor loads one, it counts the hours
(`consecutiveTime`) anew, as its `propagateConsecutiveTimesForTrainrun` shows. The direction that
starts at the left or top end leads: it leaves at its minute plus the frequency's offset. The way
back leaves in the hour that mirrors the leading direction's arrival. All times here are minutes.
"""

from collections.abc import Sequence
from itertools import chain
from math import lcm


def leads(start: Sequence[float], end: Sequence[float]) -> bool:
    """Whether the direction between these two places of the diagram is the leading one."""
    east, south = end[0] - start[0], end[1] - start[1]
    return (south if abs(east) < abs(south) else east) >= 0


def return_hour(arrival: float, frequency: int) -> int:
    """The full hour from which the way back counts, if the leading direction arrives then."""
    periods, rest = divmod(arrival, frequency)
    return int((frequency * (periods + 1) - rest) // 60 * 60)


def offset_for(start: float, end: float, frequency: int, leading: bool) -> int:
    """The frequency offset with which the editor gives a train these times, whole periods aside.

    The train's opposite direction must be its mirror image about the full hour.
    """
    hour = start // 60 * 60
    if leading:
        return int(hour % lcm(60, frequency))
    mirror_arrival = -end % 60 + end - start
    # Whole hours always do where the frequency is a multiple or a divisor of the hour.
    offsets = chain(range(0, lcm(60, frequency), 60), range(lcm(60, frequency)))
    return next(
        offset
        for offset in offsets
        if (return_hour(offset + mirror_arrival, frequency) - hour) % frequency == 0
    )
