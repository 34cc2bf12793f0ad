"""A periodic timetable as JSON for the Netzgrafik-Editor.

Optimised times are not symmetric, so every train is a one-way trainrun that runs once a period.
Sections carry no drawn path: the editor then routes the lines itself.
"""

import json
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import polars as pl

from models.network.completion import MIN_TURN_S
from models.network.infrastructure import railway_graph, station_positions
from models.network.network import Network, Timetable
from models.schema.railway import NetworkSection, NetworkStation, NetworkTrain
from models.settings import Settings
from pipelines.formats.running import as_run

FILE = "netzgrafik.json"
_SECTION_PIXELS, _GRID_PIXELS = 480, 32
_COLOURS = ("IC", "IR", "RE", "S", "EC")
_STOP_CLASSES = ("IPV", "A", "B", "C", "D", "Uncategorized")
_TOP, _BOTTOM, _LEFT, _RIGHT = range(4)

Json = dict[str, Any]
_Kind = tuple[str, bool]
"""A category, and whether its trains carry freight."""


def write_netzgrafik(
    network: Network, calls: pl.DataFrame, folder: Path, settings: Settings
) -> list[Path]:
    """Write netzgrafik.json into the folder."""
    network, timetable = as_run(network, calls)
    trains = network.tables[NetworkTrain].select("train_id", "category", "freight").rows()
    kinds = [(name or ("G" if freight else "R"), freight) for _, name, freight in trains]
    categories = sorted(set(kinds))
    nodes = _nodes(network)
    document = {
        "nodes": nodes,
        "trainrunSections": [_section(network, timetable, ride) for ride in network.rides.tolist()],
        "trainruns": [
            _trainrun(number, train_id, categories.index(kind))
            for number, (train_id, kind) in enumerate(zip(network.trains.ids, kinds, strict=True))
        ],
        "resources": [{"id": node["id"], "capacity": node["perronkanten"]} for node in nodes],
        "metadata": _metadata(network, categories, settings),
        "freeFloatingTexts": [],
        "labels": [],
        "labelGroups": [],
        "filterData": {"filterSettings": []},
    }
    folder.mkdir(parents=True, exist_ok=True)
    (folder / FILE).write_text(json.dumps(document, ensure_ascii=False), encoding="utf-8")
    return [folder / FILE]


def _nodes(network: Network) -> list[Json]:
    """The ride to call c is section c, with port 2c at its source and 2c + 1 at its target."""
    calls, pixels = network.calls, _pixels(network)
    nodes = {s: _node(network, s, pixels[s]) for s in np.unique(calls.station).tolist()}
    for ride in network.rides.tolist():
        source, target = calls.station[ride - 1 : ride + 1].tolist()
        for port, here, there in (2 * ride, source, target), (2 * ride + 1, target, source):
            side, ports = _side(pixels[there] - pixels[here]), nodes[here]["ports"]
            place = sum(other["positionAlignment"] == side for other in ports)
            ports.append(
                {
                    "id": port,
                    "trainrunSectionId": ride,
                    "positionIndex": place,
                    "positionAlignment": side,
                }
            )
        if not calls.is_last[ride]:
            passes = not calls.stops[ride]
            nodes[target]["transitions"].append(
                {
                    "id": ride,
                    "port1Id": 2 * ride + 1,
                    "port2Id": 2 * ride + 2,
                    "isNonStopTransit": passes,
                }
            )
    return list(nodes.values())


def _node(network: Network, station: int, pixels: np.ndarray) -> Json:
    stations, calls = network.stations, network.calls
    dwells = calls.min_dwell_s[(calls.station == station) & (calls.min_dwell_s > 0)]
    stop_time = {"no_halt": False, "haltezeit": _minutes(min(dwells.tolist(), default=0))}
    return {
        "id": station,
        "betriebspunktName": stations.ids[station],
        "fullName": stations.names[station],
        "positionX": int(pixels[0]),
        "positionY": int(pixels[1]),
        "ports": [],
        "transitions": [],
        "connections": [],
        "resourceId": station,
        "perronkanten": int(stations.tracks[station]),
        "connectionTime": _minutes(stations.min_transfer_s[station]),
        "trainrunCategoryHaltezeiten": {f"Haltezeit{name}": stop_time for name in _STOP_CLASSES},
        "symmetryAxis": None,
        "warnings": None,
        "labelIds": [],
    }


def _pixels(network: Network) -> np.ndarray:
    """By station, its place on the editor's grid. North is up."""
    stations = network.tables[NetworkStation]
    graph = railway_graph(stations, network.tables[NetworkSection])
    placed = stations.join(station_positions(graph), on="station_id", maintain_order="left")
    usual_km = median(km for *_, km in graph.edges(data="length_km")) or 1
    points = placed.select("x_km", "y_km").to_numpy() * (1, -1) * _SECTION_PIXELS / usual_km
    return ((points - points.mean(axis=0)) / _GRID_PIXELS).round() * _GRID_PIXELS


def _side(towards: np.ndarray) -> int:
    east, south = towards
    if abs(east) >= abs(south):
        return _RIGHT if east >= 0 else _LEFT
    return _BOTTOM if south >= 0 else _TOP


def _section(network: Network, timetable: Timetable, ride: int) -> Json:
    calls, period_s = network.calls, network.period_s
    run = network.run(calls.train[ride])
    start_s = timetable.departure[run[0]] // period_s * period_s
    left_s, reached_s = timetable.departure[ride - 1] - start_s, timetable.arrival[ride] - start_s
    # The way back does not run, but the format holds its times: the mirror image.
    mirror_s = -(-(timetable.arrival[run[-1]] - start_s) // 3600) * 3600
    travel = _time(reached_s - left_s) | {"time": _minutes(reached_s - left_s), "lock": True}
    return {
        "id": ride,
        "trainrunId": int(calls.train[ride]),
        "sourceNodeId": int(calls.station[ride - 1]),
        "sourcePortId": 2 * ride,
        "targetNodeId": int(calls.station[ride]),
        "targetPortId": 2 * ride + 1,
        "sourceDeparture": _time(left_s),
        "targetArrival": _time(reached_s),
        "targetDeparture": _time(mirror_s - reached_s),
        "sourceArrival": _time(mirror_s - left_s),
        "travelTime": travel,
        "backwardTravelTime": travel,
        "sourceSymmetry": True,
        "targetSymmetry": True,
        "numberOfStops": 0,
        "resourceId": 0,
        "specificTrainrunSectionFrequencyId": None,
        "warnings": None,
    }


def _time(seconds: int) -> Json:
    return {
        "time": _minutes(seconds % 3600),
        "consecutiveTime": _minutes(seconds),
        "lock": False,
        "warning": None,
        "timeFormatter": None,
    }


def _trainrun(number: int, train_id: str, category: int) -> Json:
    return {
        "id": number,
        "name": train_id,
        "categoryId": category,
        "frequencyId": 0,
        "trainrunTimeCategoryId": 0,
        "labelIds": [],
        "direction": "one_way",
    }


def _metadata(network: Network, categories: list[_Kind], settings: Settings) -> Json:
    minutes, headway = network.period_s // 60, _minutes(network.sections.headway_s.min())
    pattern = min((15, 20, 30, 60, 120), key=lambda drawn: abs(drawn - minutes))
    every = {"name": f"Every {minutes} minutes", "shortName": str(minutes), "frequency": minutes}
    always = {
        "name": "Always",
        "shortName": "7/24",
        "dayTimeInterval": [],
        "weekday": [*range(1, 8)],
    }
    return {
        "trainrunCategories": [
            {
                "id": number,
                "order": number,
                "name": name,
                "shortName": name,
                "fachCategory": "HaltezeitD",
                "colorRef": "G" if freight else name if name in _COLOURS else "RE",
                "minimalTurnaroundTime": _minutes(MIN_TURN_S),
                "nodeHeadwayStop": headway,
                "nodeHeadwayNonStop": headway,
                "sectionHeadway": headway,
            }
            for number, (name, freight) in enumerate(categories)
        ],
        "trainrunFrequencies": [
            {"id": 0, "order": 0, "offset": 0, "linePatternRef": str(pattern)} | every
        ],
        "trainrunTimeCategories": [{"id": 0, "order": 0, "linePatternRef": "7/24"} | always],
        "netzgrafikColors": [],
        "analyticsSettings": {
            "originDestinationSettings": {"connectionPenalty": settings.transfer_penalty_s / 60}
        },
    }


def _minutes(seconds: int) -> float:
    return round(int(seconds) / 60, 4)
