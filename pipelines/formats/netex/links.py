"""The lengths of service links.

A link's drawn course wins over its `Distance`, which Norway's exports overstate by half. Publishers
write a course's latitude first or second, so the order is the one that starts it at its stop.
"""

from collections.abc import Iterator, Sequence
from math import dist
from typing import NamedTuple

import numpy as np

from models.network.geography import line_km
from pipelines.formats.importing.dated.source import Line, Stop
from pipelines.formats.netex.references import ref
from pipelines.formats.xml import values
from pipelines.formats.xml.stream import Element, children

_AT_THE_STOP_DEGREES = 0.02


class _Course(NamedTuple):
    """One reading of a link's coordinates."""

    latitude: float
    longitude: float
    length_km: float


class Links:
    def __init__(self) -> None:
        self._links: dict[tuple[str, str], tuple[float, tuple[_Course, ...]]] = {}
        self.handlers = {"ServiceLink": self._read_link}

    def lines(self, stops: Sequence[Stop]) -> Iterator[Line]:
        """The links between these stops."""
        known = {stop.stop_id: stop for stop in reversed(stops)}
        for (start, end), (stated_km, courses) in self._links.items():
            if start in known and end in known:
                stop = known[start]
                stop = known.get(stop.parent_id or "", stop) if stop.latitude is None else stop
                place = stop.latitude or 0, stop.longitude or 0
                drawn = (c.length_km for c in courses if dist(c[:2], place) < _AT_THE_STOP_DEGREES)
                if (length_km := round(next(drawn, stated_km), 3)) > 0:
                    yield Line(start, end, length_km)

    def _read_link(self, element: Element) -> None:
        parts = children(element)
        start, end = ref(parts, "FromPointRef"), ref(parts, "ToPointRef")
        stated_km, courses = (values.number(parts.get("Distance")) or 0) / 1000, _courses(element)
        if start and end and (stated_km or courses):
            self._links[start, end] = stated_km, courses


def _courses(link: Element) -> tuple[_Course, ...]:
    """None where the course is a straight line, or is not in pairs of degrees."""
    words = " ".join(each.text or "" for each in link.iter("{*}posList", "{*}pos")).split()
    try:
        points = np.array(words, dtype=float).reshape(-1, 2)
    except ValueError:
        return ()
    if len(points) < 3 or not (abs(points) <= 180).all():
        return ()
    return tuple(
        _Course(float(read[0, 1]), float(read[0, 0]), line_km(read))
        for read in (points[:, ::-1], points)
    )
