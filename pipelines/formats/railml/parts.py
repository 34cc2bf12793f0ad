"""Train parts with their calls, and the categories and formations that they name."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pipelines.formats.importing.runs import DAY_S
from pipelines.formats.railml.infrastructure import Onward
from pipelines.formats.railml.periods import Period, read_period
from pipelines.formats.railml.references import Origin, first_of, in_order, inner, new_id, required
from pipelines.formats.xml import values
from pipelines.formats.xml.stream import Element, children

_SCOPES = ("scheduled", "published", "calculated", "expected", "actual", "earliest", "latest")
_SEATS = ("class1", "class2", "class3")


class Call(NamedTuple):
    """An ocpTT."""

    point: str
    line: int
    arrival_s: int | None
    departure_s: int | None
    stops: bool
    can_board: bool
    can_alight: bool
    platform: str | None
    track: str | None  # the id of a station track
    min_dwell_s: int | None
    onward: Onward


class Connection(NamedTuple):
    point: str
    other: str  # the id of a train part, or of a train
    operation: str | None
    guaranteed: bool
    min_transfer_s: int | None
    max_transfer_s: int | None


class Part(NamedTuple):
    origin: Origin
    number: str | None
    name: str | None
    line: str | None
    category: str | None
    operator: str | None
    period: str | None
    limits: Period | None
    formation: str | None
    length_m: float | None
    seats: int | None
    cancelled: bool
    scope: str | None
    calls: list[Call]
    connections: list[Connection]


class Category(NamedTuple):
    code: str | None = None
    carries_passengers: bool = True


class Parts:
    """`path` is the file that is being read."""

    def __init__(self) -> None:
        self.path = Path()
        self.parts: dict[str, Part] = {}
        self.categories: dict[str, Category] = {}
        self._vehicles: dict[str, float | None] = {}
        self._formations: dict[str, tuple[float | None, list[tuple[str, int]]]] = {}
        self._onward: Callable[..., Onward] = cache(Onward)
        self.handlers = {
            "trainPart": self._read_part,
            "category": self._read_category,
            "vehicle": self._read_vehicle,
            "formation": self._read_formation,
        }

    def length_m(self, part: Part) -> float | None:
        """The part's own length, its formation's, or the sum of its vehicles'."""
        stated, vehicles = self._formations.get(part.formation or "", (None, []))
        lengths = [(self._vehicles.get(vehicle) or 0) * count for vehicle, count in vehicles]
        length = part.length_m or stated or (sum(lengths) if all(lengths) else 0)
        return length if length > 0 else None

    def _read_category(self, element: Element) -> None:
        empty = values.flag(element, "deadrun") or values.text(element, "trainUsage") == "goods"
        code = first_of(element, "code", "abbreviation", "name")
        self.categories[new_id(element, self.categories)] = Category(code, not empty)

    def _read_vehicle(self, element: Element) -> None:
        self._vehicles[element.get("id", "")] = values.number(element, "length")

    def _read_formation(self, element: Element) -> None:
        vehicles = [
            (vehicle.get("vehicleRef", ""), values.whole(vehicle, "vehicleCount") or 1)
            for vehicle in element.iter("{*}vehicleRef")
        ]
        self._formations[element.get("id", "")] = values.number(element, "length"), vehicles

    def _read_part(self, element: Element) -> None:
        own, points = children(element), in_order(element, "ocpTT")
        formation, period = own.get("formationTT"), own.get("operatingPeriodRef")
        is_limited = period is not None and (len(period) or len(period.attrib) > 1)
        places = () if formation is None else formation.iter("{*}places")
        seats = sum(values.whole(p, "count") or 0 for p in places if p.get("category") in _SEATS)
        scope = _scope(points)
        self.parts[new_id(element, self.parts)] = Part(
            origin=Origin(self.path, element.sourceline),
            number=values.text(element, "trainNumber"),
            name=first_of(element, "code", "name"),
            line=first_of(element, "line", "trainLine"),
            category=values.text(element, "categoryRef"),
            operator=values.text(element, "operator")
            or values.text(inner(element, "railwayUndertaking"), "ref"),
            period=values.text(period, "ref"),
            limits=read_period(period) if is_limited else None,
            formation=values.text(formation, "formationRef"),
            length_m=values.number(formation, "length"),
            seats=seats if 0 < seats < 2**31 else None,
            cancelled=bool(values.flag(element, "cancellation")),
            scope=scope,
            calls=[self._call(p, scope, p is points[0] or p is points[-1]) for p in points],
            connections=[found for point in points for found in _connections(point)],
        )

    def _call(self, element: Element, scope: str | None, is_end: bool) -> Call:
        """Without an ocpType, a call that has no arrival and no description of a stop is a pass."""
        own = children(element)
        times = next((t for t in element.iterchildren("{*}times") if t.get("scope") == scope), None)
        arrival_s, departure_s = _time(times, "arrival"), _time(times, "departure")
        stop, kind = own.get("stopDescription"), values.text(element, "ocpType")
        stops = kind != "pass" if kind else is_end or arrival_s is not None or stop is not None
        commercial = stops and values.flag(stop, "commercial") is not False
        described = {} if stop is None else children(stop)
        return Call(
            point=required(element, "ocpRef"),
            line=element.sourceline,
            arrival_s=arrival_s,
            departure_s=departure_s,
            stops=stops,
            can_board=commercial and values.text(stop, "onOff") != "off",
            can_alight=commercial and values.text(stop, "onOff") != "on",
            platform=values.text(element, "trackInfo")
            or first_of(described.get("trackInfo"), "track", "platform"),
            track=values.text(element, "trackRef"),
            min_dwell_s=values.duration(described.get("stopTimes"), "minimalTime")
            if stops
            else None,
            onward=self._section(own["sectionTT"]) if "sectionTT" in own else self._onward(),
        )

    def _section(self, element: Element) -> Onward:
        return self._onward(
            values.duration(inner(element, "runTimes"), "minimalTime"),
            values.number(element, "distance"),
            tuple(required(track, "ref") for track in element.iter("{*}trackRef")),
            values.text(element, "trackInfo"),
        )


def _scope(points: list[Element]) -> str | None:
    """One kind of time serves a whole part, since kinds that are mixed may run backwards."""
    stated = [
        times.get("scope")
        for point in points
        for times in point.iterchildren("{*}times")
        if first_of(times, "arrival", "departure")
    ]
    ranked = sorted(
        dict.fromkeys(stated),
        key=lambda s: (stated.count(s) < 2, _SCOPES.index(s) if s in _SCOPES else len(_SCOPES)),
    )
    return ranked[0] if ranked else None


def _time(times: Element | None, event: str) -> int | None:
    if (seconds := values.time_of_day(times, event)) is None:
        return None
    return seconds + (values.day_offset(times, f"{event}Day") or 0) * DAY_S


def _connections(point: Element) -> list[Connection]:
    return [
        Connection(
            required(point, "ocpRef"),
            first_of(element, "trainPartRef", "trainRef") or "",
            values.text(element, "connOperation"),
            values.text(element, "connType") != "operational"
            and not any(values.flag(element, name) for name in ("notGuaranteed", "nonConnection")),
            values.duration(element, "minConnTime"),
            values.duration(element, "maxConnTime"),
        )
        for element in point.iter("{*}connection")
    ]
