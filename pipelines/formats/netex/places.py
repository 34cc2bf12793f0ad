"""From scheduled stop points, by their assignments, to quays and stop places."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from models.network.assumptions import Assumptions
from models.problems import InputError, Problem
from models.wording import counted, listing
from pipelines.formats.importing.dated.source import Stop, Transfer
from pipelines.formats.netex.references import MissingError, id_of, name_of, ref, refs
from pipelines.formats.xml import values
from pipelines.formats.xml.coordinates import degrees
from pipelines.formats.xml.stream import Element, children, local_name

_PLATFORM = re.compile(
    r"(?:^|\b(?:gleis|gl\.|binario|bin\.|platform|track|voie|spoor|spor|spår) ?)(\d{1,3} ?[a-z]?)$",
    re.IGNORECASE,
)
_DEEPEST_PARENT = 8
_SAME_STATION_DEGREES = 0.005  # about 500 m


class _Place(NamedTuple):
    """A stop place, quay or scheduled stop point."""

    name: str | None
    latitude: float | None
    longitude: float | None
    parent: str | None
    code: str | None  # a quay's platform, or a stop place's national id


class Places:
    """The stop register, and the timetable's own stop points."""

    def __init__(self) -> None:
        self._sites: dict[str, _Place] = {}
        self._quays: dict[str, _Place] = {}
        self._points: dict[str, _Place] = {}
        self._assigned: dict[str, tuple[str | None, str | None]] = {}
        self._owners: dict[str, str] = {}
        """By quay, the stop place that lists it by reference."""
        self.transfers: list[Transfer] = []
        self.handlers = {
            "StopPlace": self._read_site,
            "Quay": self._read_quay,
            "ScheduledStopPoint": self._read_point,
            "PassengerStopAssignment": self._read_assignment,
            "Connection": self._read_transfer,
            "SiteConnection": self._read_transfer,
            "DefaultConnection": self._read_transfer,
        }

    def stops(self, used: Collection[str], path: Path, notes: Assumptions) -> list[Stop]:
        """The used stop points, and their stop places and quays, whose ids serve as aliases."""
        points = sorted(used)
        sites = {point: site for point in points if (site := self._site_of(point))}
        unregistered = [point for point in points if point not in sites]
        self._check_register(sites, unregistered, path, notes)
        stations = self._stations(set(sites.values()))
        stops = [self._station_stop(station) for station in sorted(set(stations.values()))]
        stops += self._registered(sites, stations)
        return stops + list(self._by_name(unregistered, stops))

    def require(self, points: Iterable[str | None]) -> None:
        """Raise `MissingError` for a stop point that is neither described nor assigned a place."""
        for point in points:
            if point and point not in self._points and not self._site_of(point):
                raise MissingError("scheduled stop point", point)

    def _read_site(self, element: Element) -> None:
        parts = children(element)
        view = children(parts["TopographicPlaceView"]) if "TopographicPlaceView" in parts else {}
        name = name_of(parts.get("Name")) or name_of(view.get("Name"))
        # Germany's id is country:district:stop, and goes on for an area of the stop.
        national = ":".join((key_value(parts, "GlobalID") or "").split(":")[:3]) or None
        parent = ref(parts, "ParentSiteRef")
        self._sites[id_of(element)] = _Place(name, *_position(parts), parent, national)
        self._owners |= dict.fromkeys(refs(parts.get("quays"), "QuayRef"), id_of(element))

    def _read_quay(self, element: Element) -> None:
        parts, owner = children(element), next(element.iterancestors("{*}StopPlace"), None)
        site = ref(parts, "SiteRef", "ParentZoneRef") if owner is None else id_of(owner)
        labels = (name_of(parts.get(name)) or "" for name in ("Label", "Name", "PrivateCode"))
        numbered = next((found[1] for label in labels if (found := _PLATFORM.search(label))), None)
        code = values.text(parts.get("PublicCode")) or numbered
        name = name_of(parts.get("Name"))
        self._quays[id_of(element)] = _Place(name, *_position(parts), site, code)

    def _read_point(self, element: Element) -> None:
        parts = children(element)
        name = name_of(parts.get("Name"))
        self._points[id_of(element)] = _Place(name, *_position(parts), None, None)

    def _read_assignment(self, element: Element) -> None:
        parts = children(element)
        point, site, quay = (
            ref(parts, f"{name}Ref") or values.text(parts.get(name), "id")
            for name in ("ScheduledStopPoint", "StopPlace", "Quay")
        )
        if point and (site or quay):
            self._assigned.setdefault(point, (site, quay))

    def _read_transfer(self, element: Element) -> None:
        parts = children(element)
        kinds = "ScheduledStopPointRef", "QuayRef", "StopPlaceRef"
        ends = [refs(parts.get(end), *kinds)[:1] for end in ("From", "To")]
        if local_name(element.tag) == "DefaultConnection":
            modes = {values.text(mode) for mode in element.iter("{*}TransportMode")}
            ends = [refs(element, "StopPlaceRef")[:1] if modes <= {"rail", "all"} else ()] * 2
        seconds = values.duration(next(element.iter("{*}DefaultDuration"), None))
        if all(ends) and seconds is not None:
            (start,), (end,) = ends
            self.transfers.append(Transfer(start, end, seconds))
            if values.flag(parts.get("BothWays")):
                self.transfers.append(Transfer(end, start, seconds))

    def _quay_of(self, point: str) -> str | None:
        """Some publishers name a quay as if it were a stop place."""
        named = reversed(self._assigned.get(point, ()))
        return next((place for place in named if place in self._quays), None)

    def _site_of(self, point: str) -> str | None:
        site, quay = self._assigned.get(point, (None, None))[0], self._quay_of(point)
        owners = (self._owners.get(quay), self._quays[quay].parent) if quay else ()
        return next((s for s in (*owners, site) if s in self._sites), None)

    def _check_register(
        self, sites: dict[str, str], unregistered: list[str], path: Path, notes: Assumptions
    ) -> None:
        """A register that is only out of date is noted; without any, stations have no place."""
        lost = [point for point in unregistered if point in self._assigned]
        named = sorted({str(self._assigned[p][1] or self._assigned[p][0]) for p in lost})
        if lost and not sites and all(self._points[p].latitude is None for p in lost):
            message = (
                f"The stop register is missing: no given file holds any of the "
                f"{counted(len(named), 'quay or stop place', 'quays and stop places')} at which "
                f"its trains call ({listing(named, 3)})."
            )
            cure = (
                "Give the national stop register as one more file. For Norway (ids in NSR:) it "
                "is Entur's export of stop places, such as RailStations.zip."
            )
            raise InputError(Problem(message, cure, file=str(path)))
        names = sorted({self._points[point].name or point for point in lost})
        message = (
            f"The stop register lacks quays or stop places of {listing(names)}. These go by the "
            "timetable's own name and place, without a platform. A newer register may hold them."
        )
        notes.note("stop register", len(lost), message)

    def _stations(self, used: set[str]) -> dict[str, str]:
        """Stop places with one parent or one national id are one station."""
        groups = defaultdict(list)
        for site in sorted(used):
            top = self._top(site)
            groups[self._sites[top].code or top].append(site)
        return {
            site: self._top(group[0]) if len(group) > 1 else site
            for group in groups.values()
            for site in group
        }

    def _top(self, site: str) -> str:
        for _ in range(_DEEPEST_PARENT):
            parent = self._sites[site].parent
            if parent is None or parent not in self._sites:
                break
            site = parent
        return site

    def _station_stop(self, site: str) -> Stop:
        own, top = self._sites[site], self._sites[self._top(site)]
        placed = top if own.latitude is None else own
        return Stop(site, top.name or own.name, placed.latitude, placed.longitude, station_id=site)

    def _registered(self, sites: dict[str, str], stations: dict[str, str]) -> Iterator[Stop]:
        """A quay without a number is a platform only where trains use several of its station's."""
        quays = {p: q for p in sites if (q := self._quay_of(p))}
        by_station = defaultdict(set)
        for point, quay in quays.items():
            by_station[stations[sites[point]]].add(quay)
        for point, site in sites.items():
            station, own = stations[site], self._points.get(point)
            place, platform = own, None
            if quay_id := quays.get(point):
                place = self._quays[quay_id]
                platform = place.code
                if not platform and len(by_station[station]) > 1:
                    platform = quay_id.rstrip(":").rpartition("Quay:")[2]
                place = own if own and place.latitude is None else place
            where = (place.latitude, place.longitude) if place else (None, None)
            yield Stop(point, own and own.name, *where, station, platform)
            others = quay_id, site, self._top(site), self._sites[site].code
            yield from (Stop(other, parent_id=station) for other in others if other)

    def _by_name(self, points: list[str], known: list[Stop]) -> Iterator[Stop]:
        """A stop point outside the register joins a station of its name, unless that lies apart."""
        namesakes = defaultdict(list)
        for stop in known:
            namesakes[stop.name].append(stop)
        for point in points:
            name, latitude, longitude, *_ = self._points[point]
            stop = Stop(point, name, latitude, longitude)
            near = (o.station_id or o.parent_id for o in namesakes[name] if not _apart(stop, o))
            station = next(near, None) if name else None
            stop = stop._replace(
                station_id=station or self._assigned.get(point, (None,))[0] or point
            )
            namesakes[name].append(stop)
            yield stop


def _apart(one: Stop, other: Stop) -> bool:
    pairs = (one.latitude, other.latitude), (one.longitude, other.longitude)
    return any(a and b and abs(a - b) > _SAME_STATION_DEGREES for a, b in pairs)


def key_value(parts: dict[str, Element], key: str) -> str | None:
    """A value of an object's `keyList`."""
    for pair in map(children, parts.get("keyList", ())):
        if values.text(pair.get("Key")) == key:
            return values.text(pair.get("Value"))
    return None


def _position(parts: dict[str, Element]) -> tuple[float | None, float | None]:
    centre = children(parts["Centroid"]) if "Centroid" in parts else parts
    location = children(centre["Location"]) if "Location" in centre else {}
    if "Latitude" in location or "pos" not in location:
        pair = [values.number(location.get(name)) for name in ("Latitude", "Longitude")]
        return degrees([number for number in pair if number is not None], None)
    return degrees(values.numbers(location["pos"]) or (), location["pos"].get("srsName"))
