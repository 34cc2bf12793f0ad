"""One period of a timetable as railML 2.4, with the points and tracks that it runs on.

A train is cut into train parts where others join or leave it. Its commercial train lists all its
parts. An operational train is one movement: the parts that lead, each with those coupled to it.
Turns are a rostering, in which each train is a block that is followed by the next.
"""

import re
from collections import defaultdict
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from lxml import etree

from models.arrays import Ints
from models.network.network import Network, Timetable
from models.schema.controls import GuaranteedTransfer
from models.schema.railway import NetworkCall, NetworkSection, NetworkStation, NetworkTrain
from models.settings import Settings
from pipelines.formats.importing.runs import DAY_S
from pipelines.formats.railml.coverage import clock_time, coverage_text
from pipelines.formats.running import as_run
from pipelines.formats.xml.stream import Element

FILE = "timetable.railml"
RAILML, _DUBLIN_CORE = "https://www.railml.org/schemas/2018", "http://purl.org/dc/elements/1.1/"
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_WGS_84 = "urn:ogc:def:crs:EPSG::4326"


class _Part(NamedTuple):
    """The rides of a train that arrive at its calls from `first` to `last`."""

    train: int
    first: int
    last: int

    @property
    def id(self) -> str:
        return f"part_{self.first}"


def write_railml(
    network: Network, calls: pl.DataFrame, folder: Path, settings: Settings
) -> list[Path]:
    """Write timetable.railml into the folder. The period starts at `gtfs.period_start_s`."""
    network, timetable = as_run(network, calls)
    start_s = settings.gtfs.period_start_s % DAY_S
    root = etree.Element(
        f"{{{RAILML}}}railml", version="2.4", nsmap={None: RAILML, "dc": _DUBLIN_CORE}
    )
    about = _add(root, "metadata")
    for name, text in (
        ("source", "railtakt"),
        ("date", datetime.now().isoformat(timespec="seconds")),
        ("description", f"One period. Every train repeats after {network.period_s // 60} minutes."),
        ("coverage", coverage_text(start_s, network.period_s)),
    ):
        etree.SubElement(about, f"{{{_DUBLIN_CORE}}}{name}").text = text
    _infrastructure(_add(root, "infrastructure", id="infrastructure"), network)
    _Timetable(network, timetable, start_s).write(_add(root, "timetable", id="timetable"))
    folder.mkdir(parents=True, exist_ok=True)
    text = etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
    (folder / FILE).write_bytes(text)
    return [folder / FILE]


def _add(parent: Element, tag: str, /, **attributes: object) -> Element:
    """A child with the attributes that have a value. Ids are numbered, as names need not be ids."""
    given = {key: _text(value) for key, value in attributes.items() if value is not None}
    return etree.SubElement(parent, f"{{{RAILML}}}{tag}", given)


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.3f}".rstrip("0").rstrip(".")
    return str(value).lower() if isinstance(value, bool) else _NOT_XML.sub("\ufffd", str(value))


def _duration(seconds: int | None) -> str | None:
    return None if seconds is None else f"PT{seconds}S"


def _infrastructure(parent: Element, network: Network) -> None:
    """A macroscopic model: each track of a section joins its two points."""
    tracks = _add(parent, "tracks")
    for number, section in enumerate(network.tables[NetworkSection].iter_rows(named=True)):
        for track in range(1, section["tracks"] + 1):
            key = f"track_{number}_{track}"
            name = f"{section['from_station_id']} - {section['to_station_id']}, track {track}"
            topology = _add(_add(tracks, "track", id=key, name=name), "trackTopology")
            for tag, end, km in ("trackBegin", "from", 0), ("trackEnd", "to", section["length_km"]):
                node = _add(topology, tag, id=f"{key}_{end}", pos=(km or 0) * 1000)
                point = network.station_numbers[section[f"{end}_station_id"]]
                _add(node, "macroscopicNode", ocpRef=f"ocp_{point}")
    points = _add(parent, "operationControlPoints")
    for number, station in enumerate(network.tables[NetworkStation].iter_rows(named=True)):
        point = _add(
            points, "ocp", id=f"ocp_{number}", code=station["station_id"], name=station["name"]
        )
        if station["latitude"] is not None and station["longitude"] is not None:
            place = f"{station['latitude']} {station['longitude']}"
            _add(point, "geoCoord", coord=place, epsgCode=_WGS_84)


class _Timetable:
    def __init__(self, network: Network, timetable: Timetable, start_s: int) -> None:
        self._network = network
        self._trains = network.tables[NetworkTrain].rows(named=True)
        self._calls = network.tables[NetworkCall].rows(named=True)
        self._lengths_km = network.tables[NetworkSection]["length_km"].to_list()
        self._leader = _leading_rides(network)
        shift_s = start_s + _shifts(network, timetable, self._leader)[network.calls.train]
        self._arrival, self._departure = ((times + shift_s).tolist() for times in timetable)
        self._riders: dict[int, list[int]] = defaultdict(list)
        """By leading ride, all the rides that are made with it, itself first."""
        for ride in sorted(network.rides.tolist(), key=lambda ride: self._leader[ride] != ride):
            self._riders[self._leader[ride]].append(ride)
        self._parts = [self._cut(train) for train in range(len(self._trains))]
        self._part_at = {
            r: p for parts in self._parts for p in parts for r in range(p.first, p.last + 1)
        }
        self._kinds = sorted({_kind(train) for train in self._trains})
        self._connections = self._connections_by_call()

    def write(self, parent: Element) -> None:
        daily = _add(_add(parent, "operatingPeriods"), "operatingPeriod", id="daily", name="daily")
        _add(daily, "operatingDay", operatingCode="1111111")
        categories = _add(parent, "categories")
        for number, (code, freight) in enumerate(self._kinds):
            usage = "goods" if freight else "passenger"
            _add(
                categories, "category", id=f"category_{number}", code=code or None, trainUsage=usage
            )
        train_parts, trains = _add(parent, "trainParts"), _add(parent, "trains")
        for train, parts in enumerate(self._parts):
            for part in parts:
                self._write_part(train_parts, part)
            self._write_trains(trains, train, parts)
        if (self._network.trains.turns_into >= 0).any():
            self._write_rostering(
                _add(_add(parent, "rosterings"), "rostering", id="turns", scope="timetable")
            )

    def _cut(self, train: int) -> list[_Part]:
        def company(ride: int) -> list[int]:
            return [int(self._network.calls.train[r]) for r in self._riders[self._leader[ride]]]

        stretches = (list(rides) for _, rides in groupby(self._network.run(train)[1:], company))
        return [_Part(train, rides[0], rides[-1]) for rides in stretches]

    def _connections_by_call(self) -> dict[int, list[dict[str, Any]]]:
        """The guaranteed transfers out of each call, into the trains that still run."""
        network, found = self._network, defaultdict(list)
        for row in network.tables[GuaranteedTransfer].iter_rows(named=True):
            feeding, leaving = (
                network.calls_at(row[f"{end}_train_id"], row["station_id"])
                for end in ("from", "to")
            )
            arriving = [call for call in feeding if not network.calls.is_first[call]]
            if arriving and not network.calls.is_last[leaving].all():
                found[arriving[0]].append(row)
        return found

    def _write_part(self, parent: Element, part: _Part) -> None:
        train = self._trains[part.train]
        element = _add(
            parent,
            "trainPart",
            id=part.id,
            line=train["line_id"],
            trainNumber=train["train_id"],
            categoryRef=f"category_{self._kinds.index(_kind(train))}",
        )
        if train["length_m"] or train["seats"]:
            formation = _add(element, "formationTT", length=train["length_m"])
            if train["seats"]:
                _add(
                    _add(formation, "passengerUsage"),
                    "places",
                    category="class2",
                    count=train["seats"],
                )
        _add(element, "operatingPeriodRef", ref="daily")
        points = _add(element, "ocpsTT")
        for sequence, call in enumerate(range(part.first - 1, part.last + 1), 1):
            self._write_call(points, call, sequence, leaves=call < part.last)

    def _write_call(self, parent: Element, call: int, sequence: int, leaves: bool) -> None:
        calls, row, arrives = self._network.calls, self._calls[call], sequence > 1
        element = _add(
            parent,
            "ocpTT",
            sequence=sequence,
            ocpRef=f"ocp_{calls.station[call]}",
            trackInfo=row["platform_id"],
            ocpType="stop" if row["stops"] else "pass",
        )
        times: dict[str, object] = {}
        # A pass has one time, its departure, unless the part ends there.
        dwells = self._departure[call] > self._arrival[call]
        for event, seconds, stated in (
            ("arrival", self._arrival[call], arrives and (row["stops"] or dwells or not leaves)),
            ("departure", self._departure[call], leaves),
        ):
            if stated:
                times |= {event: clock_time(seconds), f"{event}Day": seconds // DAY_S or None}
        _add(element, "times", scope="scheduled", **times)
        if arrives and call in self._connections:
            self._write_connections(_add(element, "connections"), call)
        if leaves:
            section, km = calls.section[call + 1], self._lengths_km[calls.section[call + 1]]
            onward = _add(element, "sectionTT", distance=km and km * 1000)
            _add(onward, "trackRef", ref=f"track_{section}_{calls.track[call + 1]}")
            _add(onward, "runTimes", minimalTime=_duration(calls.min_ride_s[call + 1]))
        if row["stops"]:
            board, alight = row["can_board"], row["can_alight"]
            one_way = None if board == alight else "on" if board else "off"
            stop = _add(element, "stopDescription", commercial=board or alight, onOff=one_way)
            if not calls.is_first[call] and not calls.is_last[call]:
                _add(stop, "stopTimes", minimalTime=_duration(calls.min_dwell_s[call]))

    def _write_connections(self, parent: Element, call: int) -> None:
        for row in self._connections[call]:
            _add(
                parent,
                "connection",
                trainRef=f"commercial_{self._network.train_numbers[row['to_train_id']]}",
                connType="commercial",
                connOperation="IsExpectedBy",
                minConnTime=_duration(row["min_transfer_s"]),
                maxConnTime=_duration(row["max_transfer_s"]),
            )

    def _write_trains(self, parent: Element, train: int, parts: list[_Part]) -> None:
        number = self._trains[train]["train_id"]
        stretches = groupby(parts, lambda part: self._leader[part.first] == part.first)
        for order, led in enumerate((list(group) for leads, group in stretches if leads), 1):
            element = _add(
                parent,
                "train",
                id=f"operational_{train}_{order}",
                type="operational",
                trainNumber=number,
                additionalTrainNumber=order if order > 1 else None,
            )
            _sequences(element, [[self._part_at[r] for r in self._riders[p.first]] for p in led])
        element = _add(
            parent, "train", id=f"commercial_{train}", type="commercial", trainNumber=number
        )
        _sequences(element, [[part] for part in parts])

    def _write_rostering(self, parent: Element) -> None:
        trains = self._network.trains
        block_parts, blocks = _add(parent, "blockParts"), _add(parent, "blocks")
        circulations = _add(parent, "circulations")
        for train, (parts, onward) in enumerate(zip(self._parts, trains.turns_into, strict=True)):
            block = _add(blocks, "block", id=f"block_{train}")
            for sequence, part in enumerate(parts, 1):
                key = f"block_{part.id}"
                _add(block_parts, "blockPart", id=key, trainPartRef=part.id, mission="timetable")
                turn_s = trains.min_turn_s[train] if onward >= 0 and part == parts[-1] else None
                step = _add(
                    block,
                    "blockPartSequence",
                    sequence=sequence,
                    postProcessingTime=_duration(turn_s),
                )
                _add(step, "blockPartRef", ref=key)
            _add(
                circulations,
                "circulation",
                blockRef=f"block_{train}",
                operatingPeriodRef="daily",
                nextBlockRef=f"block_{onward}" if onward >= 0 else None,
            )


def _sequences(train: Element, sequences: list[list[_Part]]) -> None:
    for number, parts in enumerate(sequences, 1):
        sequence = _add(train, "trainPartSequence", sequence=number)
        for position, part in enumerate(parts, 1):
            _add(sequence, "trainPartRef", ref=part.id, position=position)


def _kind(train: dict[str, Any]) -> tuple[str, bool]:
    return train["category"] or "", train["freight"]


def _leading_rides(network: Network) -> list[int]:
    """By call, the ride that leads the one that arrives there: itself, unless it is attached."""
    attached_to = network.calls.attached_to
    leader = np.where(attached_to >= 0, attached_to, np.arange(len(attached_to)))
    for _ in range(len(network.trains.ids).bit_length()):  # A portion may hang on another.
        leader = leader[leader]
    return [int(ride) for ride in leader]


def _shifts(network: Network, timetable: Timetable, leader: list[int]) -> Ints:
    """By train, the whole periods that make it start in the first, or meet its coupled partner."""
    period_s, train = network.period_s, network.calls.train
    starts_s = timetable.departure[network.trains.first_call]
    shift_s: Ints = -(starts_s // period_s) * period_s
    partners = defaultdict(list)
    for ride, leading in enumerate(leader):
        if ride != leading:
            ahead_s = timetable.arrival[leading] - timetable.arrival[ride]
            partners[train[leading]].append((train[ride], ahead_s))
            partners[train[ride]].append((train[leading], -ahead_s))
    while partners:
        group = [min(partners)]
        for one in group:
            for other, ahead_s in partners.pop(one):
                if other not in group:
                    shift_s[other] = shift_s[one] + ahead_s
                    group.append(other)
        earliest_s = (starts_s + shift_s)[group].min()
        shift_s[group] -= earliest_s // period_s * period_s
    return shift_s
