"""The tracks that each station needs, and where trains overtake."""

from dataclasses import replace

import numpy as np

from models.arrays import Bools, Ints
from models.network.network import Network, Timetable
from models.network.rules import overtaking, tracks_held


def trains_at_once(network: Network, timetable: Timetable, timed: Bools) -> Ints:
    """By station, the most trains with published times that are present at once.

    Where none has times, it is the total length of all occupations, in periods rounded up.
    """
    period, most = network.period_s, np.zeros(len(network.stations.ids), dtype=np.int64)
    for station, held in tracks_held(network, timetable).items():
        call, begin, end = np.array(held).T
        filled = -(-(end - begin).sum() // period)
        begin, end = begin[timed[call]], end[timed[call]]
        since = (begin[:, None] - begin[None, :]) % period
        present = np.maximum(0, -((since - (end - begin)) // period))
        most[station] = present.sum(axis=1).max(initial=filled)
    return most


def overtaken_at(network: Network, timetable: Timetable, timed: Bools) -> Bools:
    """By station, whether one timed train overtakes another there."""
    found = np.zeros(len(network.stations.ids), dtype=np.bool_)
    nowhere = replace(network, stations=network.stations._replace(can_overtake=found.copy()))
    for broken in overtaking(nowhere, timetable):
        if timed[broken.call] and timed[broken.other_call]:
            found[network.calls.station[broken.call]] = True
    return found
