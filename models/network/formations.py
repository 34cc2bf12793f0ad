"""Formations: trains that are coupled on a ride, and so move as one."""

import numpy as np

from models.arrays import Bools, Ints
from models.network.network import Network


def leading_rides(network: Network) -> Ints:
    """By ride, the ride of the train that leads its formation. An uncoupled ride leads itself."""
    attached_to = network.calls.attached_to
    leading = np.where(attached_to >= 0, attached_to, np.arange(len(attached_to)))
    for _ in range(len(network.trains.ids).bit_length()):  # a leader may be attached in turn
        leading = leading[leading]
    return leading


def are_coupled_at(leading: Ints, calls: Ints, others: Ints) -> Bools:
    """Whether two through calls arrive coupled or leave coupled, given `leading_rides`."""
    return (leading[calls] == leading[others]) | (leading[calls + 1] == leading[others + 1])


def holds_a_track(network: Network) -> Bools:
    """By call: the train arrives or leaves on its own, and not as a portion of another."""
    calls = network.calls
    rides_alone = (calls.attached_to < 0) & ~calls.is_first
    return rides_alone | np.append(rides_alone[1:], False)
