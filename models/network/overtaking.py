"""Which trains rule 4 keeps in their order, for every solver."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from models.network.formations import are_coupled_at, holds_a_track, leading_rides
from models.network.network import Network


def queueing_pairs(network: Network) -> list[tuple[int, int]]:
    """Calls of two trains that come and go by the same tracks where they cannot overtake."""
    calls, alike, leading = network.calls, defaultdict(list), leading_rides(network)
    station, track = calls.station.tolist(), calls.track.tolist()
    through = ~calls.is_first & ~calls.is_last & ~network.stations.can_overtake[calls.station]
    for call in np.flatnonzero(through & holds_a_track(network)).tolist():
        alike[*station[call - 1 : call + 2], *track[call : call + 2]].append(call)
    return [
        (one, other)
        for group in alike.values()
        for one, other in combinations(group, 2)
        if not are_coupled_at(leading, one, other)  # type: ignore[arg-type]
    ]
