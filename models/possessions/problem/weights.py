"""The objective: what a delay and a cancellation cost."""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats
from models.flows.objective import Evaluation
from models.network.events import by_call
from models.network.network import Network
from models.possessions.problem.model import DelayEvents, Pieces
from models.settings.possessions import PossessionSettings

CANCELLED_TRAIN = 1e6
"""The paper's cost of cancelling a whole train, where a second's late arrival costs 1."""
TIE_BREAK = 1e-3
"""What a second's delay costs at any event, so that nothing is late for no reason."""
_LEAST_ALIGHTING = 0.01  # of a mean train load, so that empty trains too are kept punctual


class Weights(NamedTuple):
    """By call: the cost of a second's late arrival, and of cancelling the ride that arrives."""

    delay: Floats
    cancel: Floats


def train_weights(network: Network) -> Weights:
    """The paper's weights. The rides of a train share its cost by their minimum times."""
    calls = network.calls
    ride_s = np.maximum(calls.min_ride_s, 1) * ~calls.is_first
    share = ride_s / np.bincount(calls.train, ride_s)[calls.train]
    return Weights((calls.stops & ~calls.is_first).astype(float), CANCELLED_TRAIN * share)


def passenger_weights(network: Network, flows: Evaluation, settings: PossessionSettings) -> Weights:
    """Weights by passengers. The unit is one second's delay of a train with the mean load.

    A late arrival costs the time of those who alight. A cancellation costs the lost train minutes
    and strands those on board, who are counted once in each piece.
    """
    calls = network.calls
    ride_s = np.maximum(calls.min_ride_s, 1) * ~calls.is_first
    mean_load = np.average(flows.ride_load, weights=ride_s)
    alighting = np.maximum((flows.ride_load - flows.dwell_load) / mean_load, _LEAST_ALIGHTING)
    stayed_on = flows.dwell_load * ~network.stations.can_turn[calls.station]
    joining = np.maximum(flows.ride_load - np.roll(stayed_on, 1), 0) / mean_load
    cancel = settings.stranded_penalty_s * joining + settings.cancelled_minute_weight * ride_s
    return Weights(alighting * (calls.stops & ~calls.is_first), cancel)


def interpolated_weights(network: Network, weight: Floats, removed: Bools) -> Floats:
    """Hand the delay weights of removed calls to their neighbours: the paper's (13) to (15).

    A call B between A and C gives r_BC / (r_AB + r_BC) of its weight to A and the rest to C, where
    r is the running time.
    """
    running = np.cumsum(np.maximum(network.calls.min_ride_s, 1))
    gone, kept = np.flatnonzero(removed), np.flatnonzero(~removed)
    following = np.searchsorted(kept, gone)
    before, after = kept[following - 1], kept[following]
    share = (running[after] - running[gone]) / (running[after] - running[before])
    moved = np.r_[weight[gone] * share, weight[gone] * (1 - share)]
    return weight * ~removed + np.bincount(np.r_[before, after], moved, len(weight))


def costs(weights: Weights, events: DelayEvents, pieces: Pieces) -> tuple[list[float], list[float]]:
    """The cost of a second's delay by event, and of a cancellation by piece."""
    piece = np.array(pieces.of_ride)
    delay = np.bincount(by_call(events.number)[0], weights.delay, len(events.call)) + TIE_BREAK
    cancel = np.bincount(piece[piece >= 0], weights.cancel[piece >= 0])
    cancel[list(pieces.closed)] = 0
    return delay.tolist(), cancel.tolist()
