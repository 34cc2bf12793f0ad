"""Contract events into nodes, and join nodes into runs.

Events at a fixed distance always move together, so they become one node. A run is an induced tree
of nodes along tight activities. In a railway that is a train; in PESP it is found the same way.
"""

from collections import Counter

import networkx as nx
import numpy as np

from models.arrays import Ints
from models.timetabling.search.model import Instance
from models.timetabling.search.problem import Structure


def build_structure(instance: Instance, fixed: np.ndarray | None = None) -> tuple[Structure, Ints]:
    """Merge events into nodes, and join nodes into runs.

    Events are merged along the rules with a span of 0, and along `fixed`. Also returns the tight
    rules that form the runs. A tight rule that would close a cycle is not among them.
    """
    period, rules, tracks = instance.period, instance.rules, instance.station_tracks
    rigid, tight = instance.binding[instance.binding["span"] == 0], rules[instance.tight]
    group, offset = _merge(instance, rigid if fixed is None else np.concatenate([rigid, fixed]))
    ends = list(zip(group[tight["tail"]].tolist(), group[tight["head"]].tolist(), strict=True))
    forest = _induced_forest(int(group.max()) + 1, ends)
    order: list[int] = []
    parents: list[int] = []
    run_start = [0]
    for members in sorted(nx.connected_components(forest), key=min):
        root = min(members)
        parent_of = {root: -1} | dict(nx.bfs_predecessors(forest, root))
        order += parent_of
        parents += parent_of.values()
        run_start.append(len(order))
    number = np.append(np.argsort(order), -1)
    event_node = number[group]
    placed = instance.occupations[np.argsort(instance.occupations["station"], kind="stable")]
    for side in "begin", "end":
        placed[f"{side}_offset"] += offset[placed[f"{side}_event"]]
        placed[f"{side}_event"] = event_node[placed[f"{side}_event"]]
    holders = np.concatenate([placed["begin_event"], placed["end_event"]])
    node, held = np.unique([holders, np.tile(np.arange(len(placed)), 2)], axis=1).astype(np.int64)
    structure = Structure(
        period=period,
        event_node=event_node,
        event_offset=offset,
        node_run=np.repeat(np.arange(len(run_start) - 1), np.diff(run_start)),
        node_parent=number[parents],
        run_start=np.array(run_start),
        occupations=placed,
        station_start=np.searchsorted(placed["station"], np.arange(len(tracks) + 1)),
        station_tracks=tracks,
        held_start=np.searchsorted(node, np.arange(len(order) + 1)),
        held=held.copy(),
    )
    return structure, instance.tight[np.array([forest.has_edge(*pair) for pair in ends], bool)]


def random_times(
    instance: Instance, structure: Structure, strict: Ints, random: np.random.Generator
) -> Ints:
    """Event times with every run at its minimum durations, from a random start."""
    node, offset, step = structure.event_node, structure.event_offset, instance.resolution
    after_parent = np.zeros(len(structure.node_run), np.int64)
    for tail, head, lower in instance.rules[strict][["tail", "head", "lower"]].tolist():
        gap = -(-lower // step) * step + offset[tail] - offset[head]
        if structure.node_parent[node[head]] == node[tail]:
            after_parent[node[head]] = gap
        else:
            after_parent[node[tail]] = -gap
    times = step * random.integers(instance.period // step, size=len(after_parent))
    times[0] = 0
    for child in np.flatnonzero(structure.node_parent >= 0):
        times[child] = times[structure.node_parent[child]] + after_parent[child]
    return structure.event_times(times)


def _merge(instance: Instance, rigid: np.ndarray) -> tuple[Ints, Ints]:
    """Each event's node, and its offset from it. Where activities contradict, the first holds."""
    period, events = instance.period, instance.events
    graph, joined = nx.DiGraph(), nx.utils.UnionFind()
    graph.add_nodes_from(range(events))
    for tail, head, lower in rigid[["tail", "head", "lower"]].tolist():
        if joined[tail] != joined[head]:
            joined.union(tail, head)
            graph.add_weighted_edges_from([(tail, head, lower), (head, tail, -lower)])
    group, offset, groups = np.full(events, -1), np.zeros(events, np.int64), 0
    for root in [events - 1, *range(events - 1)]:
        if group[root] < 0:
            group[root] = groups
            for known, new in nx.bfs_edges(graph, root):
                group[new] = groups
                offset[new] = (offset[known] + graph[known][new]["weight"]) % period
            groups += 1
    return group, offset


def _induced_forest(nodes: int, ends: list[tuple[int, int]]) -> nx.Graph:
    """A greedy induced forest: two trees are joined only if exactly one edge links them.

    Edges are tried in the given order. The clock, node 0, is joined to none.
    """
    pairs = list(dict.fromkeys((min(pair), max(pair)) for pair in ends if pair[0] != pair[1]))
    pairs = [pair for pair in pairs if pair[0] != 0]
    links: list[Counter[int]] = [Counter() for _ in range(nodes)]
    for one, other in pairs:
        links[one][other] = links[other][one] = 1
    forest, trees = nx.empty_graph(nodes), nx.utils.UnionFind()
    for one, other in pairs:
        first, second = trees[one], trees[other]
        if first == second or links[first][second] > 1:
            continue
        forest.add_edge(one, other)
        trees.union(first, second)
        kept, gone = (first, second) if trees[one] == first else (second, first)
        del links[kept][gone], links[gone][kept]
        for neighbour, count in links[gone].items():
            links[kept][neighbour] += count
            links[neighbour][kept] += links[neighbour].pop(gone)
    return forest
