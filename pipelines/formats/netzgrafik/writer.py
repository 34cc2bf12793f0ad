"""A periodic timetable as JSON for the Netzgrafik-Editor.

Optimised times are not symmetric, so every train is a one-way trainrun that runs once a period.
Sections have an empty path, so the editor routes the lines itself. The editor takes a train's hour
from the offset of its frequency (see `hours`), so there is a frequency for each offset in use.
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
from pipelines.formats.netzgrafik.hours import leads, offset_for
from pipelines.formats.running import as_run

FILE = "netzgrafik.json"
_SECTION_PIXELS, _GRID_PIXELS = 480, 32
_COLOURS = ("IC", "IR", "RE", "S", "EC")
_STOP_CLASSES = ("IPV", "A", "B", "C", "D", "Uncategorized")
_TOP, _BOTTOM, _LEFT, _RIGHT = range(4)
_LABELS = 7  # four times, the name, the travel time and the number of stops
_MINUTE_PARTS = 256
"""The editor warns unless departure + travel time equals the arrival exactly. Binary fractions of
a minute add up without rounding, and these are fine enough to tell seconds apart."""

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
    pixels = _pixels(network)
    nodes = _nodes(network, pixels)
    offsets = [_offset(network, timetable, train, pixels) for train in range(len(trains))]
    frequencies = sorted(set(offsets))
    document = {
        "nodes": nodes,
        "trainrunSections": [_section(network, timetable, ride) for ride in network.rides.tolist()],
        "trainruns": [
            _trainrun(n, train_id, categories.index(kinds[n]), frequencies.index(offsets[n]))
            for n, train_id in enumerate(network.trains.ids)
        ],
        "resources": [{"id": node["id"], "capacity": node["perronkanten"]} for node in nodes],
        "metadata": _metadata(network, categories, frequencies, settings),
        "freeFloatingTexts": [],
        "labels": [],
        "labelGroups": [],
        "filterData": {"filterSettings": []},
    }
    folder.mkdir(parents=True, exist_ok=True)
    (folder / FILE).write_text(json.dumps(document, ensure_ascii=False), encoding="utf-8")
    return [folder / FILE]


def _nodes(network: Network, pixels: np.ndarray) -> list[Json]:
    """The ride to call c is section c, with port 2c at its source and 2c + 1 at its target."""
    calls = network.calls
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


def _clock(network: Network, timetable: Timetable, train: int, seconds: int) -> float:
    """A time of this train, in minutes from the start of the period in which it leaves."""
    start_s = timetable.departure[network.trains.first_call[train]]
    return _minutes(seconds - start_s // network.period_s * network.period_s)


def _offset(network: Network, timetable: Timetable, train: int, pixels: np.ndarray) -> int:
    run = network.run(train)
    first, second, last_but_one, last = network.calls.station[[run[i] for i in (0, 1, -2, -1)]]
    if first != last:
        leading = leads(pixels[first].tolist(), pixels[last].tolist())
    else:  # The editor starts a ring at the port on the node's lower-numbered side.
        leading = _side(pixels[second] - pixels[first]) <= _side(
            pixels[last_but_one] - pixels[last]
        )
    start, end = (
        _clock(network, timetable, train, seconds)
        for seconds in (timetable.departure[run[0]], timetable.arrival[run[-1]])
    )
    return offset_for(start, end, network.period_s // 60, leading)


def _section(network: Network, timetable: Timetable, ride: int) -> Json:
    calls, train = network.calls, network.calls.train[ride]
    left, reached, end = (
        _clock(network, timetable, train, seconds)
        for seconds in (
            timetable.departure[ride - 1],
            timetable.arrival[ride],
            timetable.arrival[network.trains.last_call[train]],
        )
    )
    # The way back does not run, but the format holds its times: the mirror image.
    mirror = -(-end // 60) * 60
    travel = _time(reached - left) | {"time": reached - left, "lock": True}
    return {
        "id": ride,
        "trainrunId": int(train),
        "sourceNodeId": int(calls.station[ride - 1]),
        "sourcePortId": 2 * ride,
        "targetNodeId": int(calls.station[ride]),
        "targetPortId": 2 * ride + 1,
        "sourceDeparture": _time(left),
        "targetArrival": _time(reached),
        "targetDeparture": _time(mirror - reached),
        "sourceArrival": _time(mirror - left),
        "travelTime": travel,
        "backwardTravelTime": travel,
        "sourceSymmetry": True,
        "targetSymmetry": True,
        "numberOfStops": 0,
        "resourceId": 0,
        "specificTrainrunSectionFrequencyId": None,
        "path": {"path": [], "textPositions": {n: {"x": 0, "y": 0} for n in range(_LABELS)}},
        "warnings": None,
    }


def _time(minutes: float) -> Json:
    return {
        "time": minutes % 60,
        "consecutiveTime": minutes,
        "lock": False,
        "warning": None,
        "timeFormatter": None,
    }


def _trainrun(number: int, train_id: str, category: int, frequency: int) -> Json:
    return {
        "id": number,
        "name": train_id,
        "categoryId": category,
        "frequencyId": frequency,
        "trainrunTimeCategoryId": 0,
        "labelIds": [],
        "direction": "one_way",
    }


def _metadata(
    network: Network, categories: list[_Kind], offsets: list[int], settings: Settings
) -> Json:
    headway = _minutes(network.sections.headway_s.min())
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
            _frequency(number, network.period_s // 60, offset)
            for number, offset in enumerate(offsets)
        ],
        "trainrunTimeCategories": [{"id": 0, "order": 0, "linePatternRef": "7/24"} | always],
        "netzgrafikColors": [],
        "analyticsSettings": {
            "originDestinationSettings": {"connectionPenalty": settings.transfer_penalty_s / 60}
        },
    }


def _frequency(number: int, minutes: int, offset: int) -> Json:
    pattern = min((15, 20, 30, 60, 120), key=lambda drawn: abs(drawn - minutes))
    return {
        "id": number,
        "order": number,
        "name": f"Every {minutes} minutes" + (f", offset by {offset}" if offset else ""),
        "shortName": f"{minutes}+{offset}" if offset else str(minutes),
        "frequency": minutes,
        "offset": offset,
        "linePatternRef": str(pattern),
    }


def _minutes(seconds: int) -> float:
    return round(int(seconds) / 60 * _MINUTE_PARTS) / _MINUTE_PARTS
