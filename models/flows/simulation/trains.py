"""How primary delays spread through runs, headways, single track and turns.

Method: max-plus propagation through the event-activity network, period by period. An event is as
late as the worst of its links makes it, and never early. Dispatching is by one rule: a train waits
for the one ahead unless that would cost it more than the model's patience, and is then sent first.
"""

import math
from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from models.arrays import Floats, Ints, lean_kernel
from models.flows.simulation.delay_model import DelayModel
from models.flows.simulation.precedences import Precedences, Waits, shared_events, steps_along_runs
from models.network.events import event_times
from models.network.network import Network, Timetable

Samples = NDArray[np.float32]

_TRAINS_AHEAD = 3
"""So many trains before it on a track can hold a train up, as nearer ones may have been passed."""


class Links(NamedTuple):
    """delay(target) >= delay(source) + primary delay - (planned_s - least_s), between events."""

    source: Ints
    target: Ints
    planned_s: Ints
    least_s: Floats
    takes_primary: Floats  # 1 along a run, else 0
    patience_s: Floats

    def take(self, rows: Ints) -> "Links":
        return Links._make(column[rows] for column in self)


class DelayGraph(NamedTuple):
    """Links in an order in which one pass settles a period. Events that are one share a node."""

    node: Ints  # by event
    source: Ints
    target: Ints
    periods_back: Ints
    slack_s: Floats
    takes_primary: Floats
    patience_s: Floats
    event: Ints  # whose primary delay the link takes


def delay_graph(
    network: Network, waits: Waits, model: DelayModel, timetable: Timetable
) -> DelayGraph:
    period, times = network.period_s, event_times(timetable)
    node, phase = shared_events(network, times), times % period
    own = _joined(
        _along_runs(network, model, times, node), _planned(waits.binding, times, period, math.inf)
    )
    on_tracks = [_planned(kind, times, period, model.patience_s) for kind in waits.on_tracks]
    place = _places(_joined(own, *on_tracks), node, phase)
    ahead = _TRAINS_AHEAD if math.isfinite(model.patience_s) else 1
    links = _joined(own, *(_nearest(kind, place, ahead) for kind in on_tracks))
    links = links.take(np.argsort(place[links.target], kind="stable"))
    # Only a broken rule lets events at one time wait for each other: one then waits a period.
    deadlock = (links.planned_s == 0) & (place[links.source] >= place[links.target])
    planned = links.planned_s + period * deadlock
    return DelayGraph(
        node=node,
        source=node[links.source],
        target=node[links.target],
        periods_back=(phase[links.source] + planned) // period,
        slack_s=planned - links.least_s,
        takes_primary=links.takes_primary,
        patience_s=links.patience_s,
        event=links.target,
    )


def _along_runs(network: Network, model: DelayModel, times: Ints, node: Ints) -> Links:
    """A ride or dwell takes its least time and its primary delay."""
    event = steps_along_runs(network, node)
    planned, ones = times[event] - times[event - 1], np.ones(len(event))
    return Links(event - 1, event, planned, model.fastest_s[event], ones, math.inf * ones)


def _planned(precedences: Precedences, times: Ints, period: int, patience_s: float) -> Links:
    source, target, least = precedences
    planned, count = (times[target] - times[source]) % period, len(source)
    patience = np.full(count, patience_s)
    return Links(source, target, planned, least.astype(float), np.zeros(count), patience)


def _joined(*parts: Links) -> Links:
    return Links._make(np.concatenate(values) for values in zip(*parts, strict=True))


def _nearest(links: Links, place: Ints, count: int) -> Links:
    """For each target, the links from so many trains just before it, the earliest first."""
    behind = (place[links.target] - place[links.source] - 1) % len(place)
    order = np.lexsort((behind, links.target))
    targets = links.target[order]
    rank = np.arange(len(order)) - np.searchsorted(targets, targets)
    return links.take(order[rank < count][::-1])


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


def draw_primary_delays(model: DelayModel, periods: int, key: list[int]) -> Samples:
    """primary[period, event] of the run with this key.

    The last period is drawn first, so that a longer warm-up leaves the other draws alone.
    """
    shape = periods, len(model.everyday_s)
    primary = np.random.default_rng(key).standard_exponential(shape, np.float32)
    primary *= model.everyday_s.astype(np.float32)
    for kind, (expected, mean_s) in enumerate(model.incidents, 1):
        total = periods * expected.sum()
        plenty = int(total + 8 * total**0.5) + 8
        draws = np.random.default_rng([*key, kind]).standard_exponential((plenty, 2))
        _add_incidents(primary, expected, mean_s, draws)
    return primary[::-1]


@lean_kernel
def _add_incidents(primary: Samples, expected: Floats, mean_s: float, draws: Floats) -> None:
    """Each row of unit exponential draws gives the exposure until an incident, and its length."""
    incident, exposure_left = 0, draws[0, 0]
    for period in range(len(primary)):
        for event in range(len(expected)):
            exposure_left -= expected[event]
            while exposure_left < 0 and incident + 1 < len(draws):
                primary[period, event] += mean_s * draws[incident, 1]
                incident += 1
                exposure_left += draws[incident, 0]


@lean_kernel
def spread_delays(graph: DelayGraph, primary: Samples, delays: Samples) -> None:
    """Fill delays[period, node], all zero so far, from primary[period, event]."""
    for period in range(len(delays)):
        for link in range(len(graph.source)):
            earlier, target = period - graph.periods_back[link], graph.target[link]
            carried = delays[earlier, graph.source[link]] if earlier >= 0 else 0.0
            arisen = graph.takes_primary[link] * primary[period, graph.event[link]]
            held_until, so_far = carried + arisen - graph.slack_s[link], delays[period, target]
            waits = held_until - so_far <= graph.patience_s[link]
            delays[period, target] = max(so_far, held_until if waits else 0.0)
