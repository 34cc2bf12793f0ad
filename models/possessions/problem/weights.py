"""What a delay and a cancellation cost."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.flows.objective import Evaluation
from models.network.network import Network
from models.possessions.problem.model import DelayEvents, Pieces
from models.settings.possessions import PossessionSettings

CANCELLED_TRAIN = 1e6
TIE_BREAK = 1e-3
"""What a second's delay costs at any event, so that nothing is late for no reason."""
_LEAST_ALIGHTING = 0.01  # of a mean train load, so that empty trains too are kept punctual


class Weights(NamedTuple):
    """By call: the cost of a second's late arrival, and of cancelling the ride that arrives."""

    delay: Floats
    cancel: Floats


def train_weights(network: Network) -> Weights:
    """The paper's: 1 for each arrival at a stop, 1e6 for a train, shared by its running times."""
    calls = network.calls
    ride_s = np.maximum(calls.min_ride_s, 1) * ~calls.is_first
    share = ride_s / np.bincount(calls.train, ride_s)[calls.train]
    return Weights((calls.stops & ~calls.is_first).astype(float), CANCELLED_TRAIN * share)


def passenger_weights(network: Network, flows: Evaluation, settings: PossessionSettings) -> Weights:
    """In seconds of a train with the mean load.

    A delay hits those who alight. A cancellation strands those on board, once for each stretch
    between two stations where the train can turn, and loses train minutes.
    """
    calls = network.calls
    ride_s = np.maximum(calls.min_ride_s, 1) * ~calls.is_first
    mean_load = np.average(flows.ride_load, weights=ride_s)
    alighting = np.maximum((flows.ride_load - flows.dwell_load) / mean_load, _LEAST_ALIGHTING)
    stayed_on = flows.dwell_load * ~network.stations.can_turn[calls.station]
    joining = np.maximum(flows.ride_load - np.roll(stayed_on, 1), 0) / mean_load
    cancel = settings.stranded_penalty_s * joining + settings.cancelled_minute_weight * ride_s
    return Weights(alighting * (calls.stops & ~calls.is_first), cancel)


def costs(weights: Weights, events: DelayEvents, pieces: Pieces) -> tuple[list[float], list[float]]:
    """The weights by event and by piece."""
    piece = np.array(pieces.of_ride)
    delay = np.bincount(events.arrival, weights.delay, len(events.call)) + TIE_BREAK
    cancel = np.bincount(piece[piece >= 0], weights.cancel[piece >= 0])
    cancel[list(pieces.closed)] = 0
    return delay.tolist(), cancel.tolist()
