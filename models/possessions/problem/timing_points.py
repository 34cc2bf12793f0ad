"""The second aggregation: plain timing points get no variables, and their delay is interpolated."""

import numpy as np

from models.arrays import Bools, Floats
from models.network.network import Network
from models.possessions.problem.closures import ClosedPlace


def removed_calls(network: Network, closed: list[ClosedPlace], share: float) -> Bools:
    """The calls at this share of the points that may go, the least busy first.

    A point stays if a train starts, ends or can be turned there, if a possession touches it, or
    if more than two sections meet at it.
    """
    calls, sections, size = network.calls, network.sections, len(network.stations.ids)
    degree = np.bincount(np.r_[sections.from_station, sections.to_station], minlength=size)
    plain = ~network.stations.can_turn & (degree <= 2)
    plain[calls.station[calls.is_first | calls.is_last]] = False
    plain[[end for closure in closed for end in closure.ends]] = False
    by_traffic = np.argsort(np.bincount(calls.station, minlength=size), kind="stable")
    candidates = by_traffic[plain[by_traffic]]
    return np.isin(calls.station, candidates[: round(share * len(candidates))])


def interpolated_weights(network: Network, weight: Floats, removed: Bools) -> Floats:
    """The paper's (13) to (15): a removed call B between A and C gives r_BC / (r_AB + r_BC) of its
    weight to A and the rest to C, where r is the running time."""
    running = np.cumsum(np.maximum(network.calls.min_ride_s, 1))
    gone, kept = np.flatnonzero(removed), np.flatnonzero(~removed)
    following = np.searchsorted(kept, gone)
    before, after = kept[following - 1], kept[following]
    share = (running[after] - running[gone]) / (running[after] - running[before])
    moved = np.r_[weight[gone] * share, weight[gone] * (1 - share)]
    return weight * ~removed + np.bincount(np.r_[before, after], moved, len(weight))
