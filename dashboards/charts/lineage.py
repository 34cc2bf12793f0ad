"""The asset graph, and the way of all trips from ticket to train."""

from collections.abc import Mapping, Sequence
from statistics import mean
from textwrap import wrap

import networkx as nx
import numpy as np
import plotly.graph_objects as go

from dashboards.charts.figure import Point, figure, lines, markers, plain
from dashboards.palette import BLUE, GREY, ORANGE, PALE, VERMILION
from dashboards.words import counted, label
from pipelines.results import AssetRecord

_COLOURS = {"fresh": BLUE, "stale": ORANGE, "failed": VERMILION, "running": GREY}


def asset_graph(assets: Sequence[AssetRecord], freshness: Mapping[str, str]) -> go.Figure:
    """Assets from left to right, each after all that it reads. Implied edges are left out."""
    graph = nx.DiGraph()
    graph.add_nodes_from(asset.name for asset in assets)
    graph.add_edges_from((up, a.name) for a in assets for up in a.upstream if up in graph)
    graph = nx.transitive_reduction(graph)
    at = _layout(graph)
    edges = lines((_curve(at[one], at[other]) for one, other in graph.edges), color=PALE, width=2)
    key = [
        markers([(None, None, "")], label(state), color=colour, size=12, symbol="square")
        for state, colour in _COLOURS.items()
        if state in freshness.values()
    ]
    boxes = [_box(asset, at[asset.name], freshness[asset.name]) for asset in assets]
    across, down = np.abs(list(at.values())).max(axis=0)
    x = {"visible": False, "range": [-0.5, across + 0.5]}
    y = {"visible": False, "range": [-down - 0.6, down + 0.6]}
    return figure([edges, *key], round(150 + 190 * down), x, y, annotations=boxes, showlegend=True)


def _layout(graph: nx.DiGraph) -> dict[str, tuple[float, float]]:
    at: dict[str, tuple[float, float]] = {}
    for column, generation in enumerate(nx.topological_generations(graph)):
        height = {name: mean([at[p][1] for p in graph.pred[name]] or [0]) for name in generation}
        for row, name in enumerate(sorted(generation, key=lambda name: (height[name], name))):
            at[name] = column, row - (len(generation) - 1) / 2
    return at


def _curve(start: tuple[float, float], end: tuple[float, float]) -> list[Point]:
    """Level until the last column, where it bends to its end."""
    steps = np.linspace(0, 1, 15)
    bend = start[1] + (end[1] - start[1]) * (3 * steps**2 - 2 * steps**3)
    across = end[0] - 0.75 + steps / 2
    return [(*start, ""), *((x, y, "") for x, y in zip(across, bend, strict=True)), (*end, "")]


def _box(asset: AssetRecord, at: tuple[float, float], state: str) -> dict[str, object]:
    passed = sum(check.passed for check in asset.checks)
    facts = [counted(sum(asset.rows.values()), "row"), f"{asset.seconds:.1f} s"]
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
