"""Timetables to print, without planning them."""

from itertools import pairwise

import networkx as nx
import polars as pl
from lxml import etree

from models.schema.railway import NetworkCall, PlannedCall
from models.schema.tables import Tables
from models.settings import Settings
from pipelines.formats.printed.edition import Edition
from tests.railways import railway_tables

RUNS = {
    "IC1": "A 300, B 900-1080, C ~1300, D 1800",
    "IC2": "D 3000, C ~3400, B 3720-3780, A 4380",
    "L1": "B 1320, E 1920",
    "L2": "E 0, B 600",
    "G1": "A 1500, B ~2200, C 2800",
}
TRAINS = {name: {"line_id": name[:-1]} for name in RUNS} | {"G1": {"freight": True}}
ODD_NAME = "=1+1 <img src=x> &amp; \"'/[B]\x01"


def edition(runs=RUNS, later=None, extra=None, settings=None, trains=TRAINS, **overrides):
    """The optimised timetable is the published one, with the trains in `later` shifted."""
    settings = settings or Settings()
    tables = railway_tables(runs, trains=trains, settings=settings, **overrides)
    shift = pl.col("train_id").replace_strict(later or {"": 0}, default=0)
    planned = tables[NetworkCall].with_columns(pl.col("arrival_s", "departure_s") + shift)
    tables |= Tables({PlannedCall: PlannedCall.selected_from(planned)} | (extra or {}))
    return Edition(tables, settings, "test")


def tangled_edition(chance):
    """Lines on a random network that is not planar, with names and minutes of all lengths."""
    graph = nx.connected_watts_strogatz_graph(chance.randint(5, 12), 4, 0.4, seed=chance)
    runs, trains = {}, {}
    for line in range(chance.randint(4, 14)):
        way = nx.shortest_path(graph, *chance.sample(list(graph), 2))
        for number in range(chance.choice([1, 2, 4, 7, 14])):
            start, name = chance.randrange(0, 3600, 30), f"{line}-{number}"
            stops = enumerate(way[:: 1 if number % 2 else -1])
            runs[name] = ", ".join(f"S{at} {start + 300 * place}" for place, at in stops)
            trains[name] = {"line_id": f"W{line}" * chance.randint(1, 2)}
    stations = {
        f"S{at}": {"name": f"{at} " + "Westmoor " * chance.randint(0, 3)}
        | {"latitude": 50 + chance.random(), "longitude": 4 + chance.random()}
        for at in graph
    }
    later = {name: chance.choice([0, 60, -630]) for name in runs}
    return edition(runs, later, trains=trains, stations=stations)


def elements(drawing, path):
    """The SVG must be well-formed. `path` is XPath, without the namespace."""
    root = etree.fromstring(drawing.svg.replace(' xmlns="http://www.w3.org/2000/svg"', ""))
    return root.xpath(path)


def texts(drawing, path="//text"):
    return ["".join(element.itertext()) for element in elements(drawing, path)]


def pieces(path):
    corners = [tuple(map(float, corner.split())) for corner in path.get("d")[1:].split("L")]
    return list(pairwise(corners))
