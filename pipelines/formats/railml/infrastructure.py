"""Operation control points, and what the file says of the tracks between them."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from pipelines.formats.importing.dated.source import Line, Stop
from pipelines.formats.importing.runs import Hop
from pipelines.formats.railml.references import first_of, inner, new_id
from pipelines.formats.xml import values
from pipelines.formats.xml.coordinates import degrees
from pipelines.formats.xml.stream import Element, children, local_name


class Onward(NamedTuple):
    """A sectionTT: what a call says of the ride that leaves it."""

    min_ride_s: int | None = None
    metres: float | None = None
    tracks: tuple[str, ...] = ()
    track_name: str | None = None


class Infrastructure:
    """A point's code is its station id, unless another point has that code too."""

    def __init__(self) -> None:
        self._points: dict[str, Stop] = {}
        self.track_names: dict[str, str | None] = {}
        self._tracks: dict[frozenset[str], list[str]] = defaultdict(list)
        self._metres: dict[frozenset[str], float] = {}
        self._macroscopic: set[str] = set()
        self.handlers = {"ocp": self._read_point, "track": self._read_track}

    def stops(self) -> dict[str, Stop]:
        """By the id of the point."""
        codes = Counter(stop.stop_id for stop in self._points.values())
        ids = {
            key: stop.stop_id
            if codes[stop.stop_id] == 1 and stop.stop_id not in self._points
            else key
            for key, stop in self._points.items()
        }
        return {k: s._replace(stop_id=ids[k], station_id=ids[k]) for k, s in self._points.items()}

    def sections(
        self, rides: Iterable[tuple[Hop, Onward]]
    ) -> tuple[list[Line], dict[tuple[Hop, Onward], int]]:
        """The ridden sections between points, and the track of each ride where all name theirs.

        A file may describe only some tracks. So a section's count is taken only from a
        macroscopic model, or where trains of both directions all name their track.
        """
        by_section: dict[frozenset[str], list[tuple[Hop, Onward]]] = defaultdict(list)
        for hop, onward in dict.fromkeys(rides):
            by_section[frozenset(hop)].append((hop, onward))
        lines: list[Line] = []
        numbers: dict[tuple[Hop, Onward], int] = {}
        for section, over in by_section.items():
            built = self._tracks.get(section, [])
            named = {ride: name for ride in over if (name := _track_of(ride[1], built))}
            tracks = built if set(named.values()) <= set(built) else _sorted(named.values())
            all_named = len(named) == len(over)
            complete = bool(built) and tracks is built and self._macroscopic.issuperset(built)
            count = None
            if complete or (all_named and len({hop for hop, _ in over}) == 2):
                count = len(tracks)
                numbers |= {ride: tracks.index(name) + 1 for ride, name in named.items()}
            stated = (onward.metres for _, onward in over if onward.metres and onward.metres > 0)
            metres = next(stated, self._metres.get(section))
            # Track 1 is the one that leaves the section's first station.
            hop, _ = min(over, key=lambda ride: numbers.get(ride, 1))
            lines.append(Line(*hop, metres and round(metres / 1000, 3), count))
        return lines, numbers

    def _read_point(self, element: Element) -> None:
        key, place = new_id(element, self._points), children(element).get("geoCoord")
        entries = [values.text(d, "entry") for d in element.iter("{*}designator")]
        code = first_of(element, "code", "abbrevation", "abbreviation") or next(iter(entries), None)
        name, description = values.text(element, "name"), values.text(element, "description")
        # Some writers repeat the abbreviation as the name, and put the name in the description.
        if name is None or name.casefold() in {
            (short or "").casefold() for short in (code, *entries)
        }:
            name = description or name
        where = degrees(values.numbers(place, "coord") or (), values.text(place, "epsgCode"))
        self._points[key] = Stop(code or key, name, *where)

    def _read_track(self, element: Element) -> None:
        if local_name(element.getparent().tag) != "tracks":
            return
        key = new_id(element, self.track_names)
        self.track_names[key] = first_of(element, "code", "name")
        ends = [
            (values.number(end, "pos") or 0, point)
            for end in element.iter("{*}trackBegin", "{*}trackEnd")
            if (point := values.text(inner(end, "macroscopicNode"), "ocpRef"))
        ]
        crossed = [
            (values.number(place, "pos") or 0, point)
            for place in element.iter("{*}crossSection")
            if (point := values.text(place, "ocpRef"))
        ]
        if len(ends) == 2:
            self._macroscopic.add(key)
        for (start_m, start), (end_m, end) in pairwise(sorted(ends + crossed)):
            if start != end:
                self._tracks[frozenset((start, end))].append(key)
                if end_m > start_m:
                    self._metres.setdefault(frozenset((start, end)), end_m - start_m)


def _track_of(onward: Onward, built: list[str]) -> str | None:
    """A ride over a microscopic model lists many tracks, of which one may join the two points."""
    joining = [track for track in onward.tracks if track in built]
    return joining[0] if joining else onward.track_name


def _sorted(names: Iterable[str]) -> list[str]:
    return sorted(set(names), key=lambda name: (len(name), name))
