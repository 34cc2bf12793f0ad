"""How primary delays spread through runs, headways, single track and turns.

The arrival of call c is event 2c and its departure event 2c + 1. An event is as late as the
worst of its links makes it, and never early. Trains keep their planned order on every track.
"""

from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from models.arrays import Floats, Ints, lean_kernel
from models.flows.objective import Objective
from models.network.events import event_times
from models.network.network import Network, Timetable

Samples = NDArray[np.float32]


class Links(NamedTuple):
    """delay(target) >= delay(source) + primary delay - (planned_s - least_s), between events."""

    source: Ints
    target: Ints
    planned_s: Ints
    least_s: Ints
    mean_delay_s: Floats


class DelayGraph(NamedTuple):
    """Links in an order in which one pass settles a period. Events that are one share a node."""

    node: Ints  # by event
    source: Ints
    target: Ints
    periods_back: Ints
    slack_s: Floats
    mean_delay_s: Floats
    draw: Ints  # the event whose random number the link takes


def delay_graph(objective: Objective, timetable: Timetable) -> DelayGraph:
    network, period, times = objective.network, objective.network.period_s, event_times(timetable)
    node, phase = _shared_events(network, times), times % period
    own = _joined(along_runs(objective, times), turns(network, times))
    families = [*headways(objective, times), single_track(objective, times)]
    place = _places(_joined(own, *families), node, phase)
    links = _joined(own, *(_nearest(family, place) for family in families))
    # Only a broken rule lets events at one time wait for each other: one then waits a period.
    deadlock = (links.planned_s == 0) & (place[links.source] >= place[links.target])
    planned = links.planned_s + period * deadlock
    order = np.argsort(place[links.target], kind="stable")
    return DelayGraph(
        node=node,
        source=node[links.source][order],
        target=node[links.target][order],
        periods_back=((phase[links.source] + planned) // period)[order],
        slack_s=(planned - links.least_s).astype(float)[order],
        mean_delay_s=links.mean_delay_s[order],
        draw=links.target[order],
    )


def along_runs(objective: Objective, times: Ints) -> Links:
    """A ride or dwell takes its minimum and its primary delay. Coupled trains ride as one."""
    network, calls = objective.network, objective.network.calls
    own_ride = _shared_events(network, times)[::2] == np.arange(0, len(times), 2)
    happens = np.column_stack([own_ride, ~calls.is_last]) & ~calls.is_first[:, None]
    event = np.flatnonzero(happens)
    least = np.column_stack([calls.min_ride_s, calls.min_dwell_s]).ravel()
    mean = np.column_stack(objective.primary).ravel()
    return Links(event - 1, event, times[event] - times[event - 1], least[event], mean[event])


def turns(network: Network, times: Ints) -> Links:
    """A train leaves no sooner than `min_turn_s` after its train set has arrived."""
    trains = network.trains
    turning = np.flatnonzero(trains.turns_into >= 0)
    arrival = 2 * trains.last_call[turning]
    departure = 2 * trains.first_call[trains.turns_into[turning]] + 1
    return _between_trains(network, times, arrival, departure, trains.min_turn_s[turning])


def headways(objective: Objective, times: Ints) -> list[Links]:
    """A train enters a section, and leaves it, a headway after the train ahead."""
    pairs = objective.followers
    first, second, _, headway = (values[~pairs.opposed] for values in pairs)
    return [
        _between_trains(objective.network, times, 2 * first + end, 2 * second + end, headway)
        for end in (-1, 0)
    ]


def single_track(objective: Objective, times: Ints) -> Links:
    """A train enters a track once the train coming the other way has left it."""
    pairs = objective.followers
    left, enters = 2 * pairs.first[pairs.opposed], 2 * pairs.second[pairs.opposed] - 1
    return _between_trains(objective.network, times, left, enters, np.zeros_like(left))


def _between_trains(
    network: Network, times: Ints, source: Ints, target: Ints, least: Ints
) -> Links:
    planned = (times[target] - times[source]) % network.period_s
    return Links(source, target, planned, least, np.zeros(len(source)))


def _joined(*parts: Links) -> Links:
    return Links._make(np.concatenate(values) for values in zip(*parts, strict=True))


def _nearest(links: Links, place: Ints) -> Links:
    """For each target, the link from the train just before it, which implies the others."""
    behind = (place[links.target] - place[links.source] - 1) % len(place)
    order = np.lexsort((behind, links.target))
    kept = order[np.unique(links.target[order], return_index=True)[1]]
    return Links._make(values[kept] for values in links)


def _shared_events(network: Network, times: Ints) -> Ints:
    """For each event itself or, where its train is coupled, that of the leading train."""
    node, leader = np.arange(len(times)), network.calls.attached_to
    ride = np.flatnonzero(leader >= 0)
    for end in -1, 0:
        own, leading = 2 * ride + end, 2 * leader[ride] + end
        together = (times[own] - times[leading]) % network.period_s == 0
        node[own[together]] = leading[together]
    for _ in range(len(network.trains.ids).bit_length()):  # a leader may be attached in turn
        node = node[node]
    return node


def _places(links: Links, node: Ints, phase: Ints) -> Ints:
    """Each event's place in the period: by time, and at one time after what it waits for."""
    at_once = links.planned_s == 0
    edges = zip(
        node[links.source[at_once]].tolist(), node[links.target[at_once]].tolist(), strict=True
    )
    groups = nx.condensation(nx.DiGraph(edges))
    rank = np.zeros(len(node), np.int64)
    for number, group in enumerate(nx.topological_sort(groups)):
        rank[list(groups.nodes[group]["members"])] = number
    return np.argsort(np.lexsort((rank, phase)))[node]


@lean_kernel
def spread_delays(graph: DelayGraph, draws: Samples, delays: Samples) -> None:
    """Fill delays[period, node], all zero so far, from unit exponential draws[period, event]."""
    for period in range(len(delays)):
        for link in range(len(graph.source)):
            earlier, target = period - graph.periods_back[link], graph.target[link]
            carried = delays[earlier, graph.source[link]] if earlier >= 0 else 0.0
            arisen = graph.mean_delay_s[link] * draws[period, graph.draw[link]]
            delays[period, target] = max(
                delays[period, target], carried + arisen - graph.slack_s[link]
            )
