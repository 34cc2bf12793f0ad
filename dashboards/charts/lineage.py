"""The asset graph, and the way of all trips from ticket to train."""

from collections.abc import Hashable, Mapping, Sequence
from statistics import mean
from textwrap import wrap

import networkx as nx
import numpy as np
import plotly.graph_objects as go

from dashboards.charts.figure import Point, figure, lines, markers, plain
from dashboards.palette import BLUE, GREY, ORANGE, TRACK, VERMILION
from dashboards.words import label
from models.wording import counted
from pipelines.results import AssetRecord

_BEND_HEIGHT = 0.3
_COLOURS = {"fresh": BLUE, "stale": ORANGE, "failed": VERMILION, "running": GREY}


def asset_graph(assets: Sequence[AssetRecord], freshness: Mapping[str, str]) -> go.Figure:
    """Assets from left to right, each after all that it reads."""
    graph = nx.DiGraph()
    graph.add_nodes_from(asset.name for asset in assets)
    graph.add_edges_from((up, a.name) for a in assets for up in a.upstream if up in graph)
    graph = _with_bends(nx.transitive_reduction(graph))
    at = _layout(graph)
    edges = lines((_curve(at[one], at[other]) for one, other in graph.edges), color=TRACK, width=2)
    key = [
        markers([(None, None, "")], label(state), color=colour, size=12, symbol="square")
        for state, colour in _COLOURS.items()
        if state in freshness.values()
    ]
    boxes = [_box(asset, at[asset.name], freshness[asset.name]) for asset in assets]
    across, down = np.abs(list(at.values())).max(axis=0)
    x = {"visible": False, "range": [-0.5, across + 0.5]}
    y = {"visible": False, "range": [-down - 0.6, down + 0.6]}
    return figure([edges, *key], round(150 + 180 * down), x, y, annotations=boxes, showlegend=True)


def _with_bends(graph: nx.DiGraph) -> nx.DiGraph:
    """An edge gets a node in each column that it crosses, so that it passes between the boxes."""
    columns = enumerate(nx.topological_generations(graph))
    column = {name: number for number, names in columns for name in names}
    for one, other in list(graph.edges):
        if bends := [(one, other, number) for number in range(column[one] + 1, column[other])]:
            graph.remove_edge(one, other)
            nx.add_path(graph, [one, *bends, other])
    return graph


def _layout(graph: nx.DiGraph) -> dict[Hashable, tuple[float, float]]:
    """Each column is stacked in the order of its parents."""
    at: dict[Hashable, tuple[float, float]] = {}
    for column, nodes in enumerate(nx.topological_generations(graph)):
        nodes.sort(key=lambda node: (mean([at[p][1] for p in graph.pred[node]] or [0]), str(node)))
        heights = np.array([1 if isinstance(node, str) else _BEND_HEIGHT for node in nodes])
        rows = heights.cumsum() - heights / 2 - heights.sum() / 2
        at |= {node: (column, row) for node, row in zip(nodes, rows.tolist(), strict=True)}
    return at


def _curve(start: tuple[float, float], end: tuple[float, float]) -> list[Point]:
    """Level under the boxes, and bent in the gap between them."""
    steps = np.linspace(0, 1, 15)
    down = start[1] + (end[1] - start[1]) * (3 * steps**2 - 2 * steps**3)
    across = start[0] + 0.35 + 0.3 * steps
    return [(*start, ""), *((x, y, "") for x, y in zip(across, down, strict=True)), (*end, "")]


def _box(asset: AssetRecord, at: tuple[float, float], state: str) -> dict[str, object]:
    passed = sum(check.passed for check in asset.checks)
    effort = counted(len(asset.read), "file") if asset.is_source else f"{asset.seconds:.1f} s"
    facts = [counted(sum(asset.rows.values()), "row"), effort]
    if asset.checks:
        facts[-1] += f", {passed}/{len(asset.checks)} checks"
    return {
        "x": at[0],
        "y": at[1],
        "text": f"<b>{plain(*wrap(label(asset.name), 14))}</b><br>{plain(*facts)}",
        "hovertext": plain(*wrap(asset.description, 60), label(state)),
        "font": {"size": 12},
        "width": 104,
        "bgcolor": "white",
        "bordercolor": _COLOURS[state],
        "borderwidth": 2,
        "borderpad": 3,
        "showarrow": False,
    }
