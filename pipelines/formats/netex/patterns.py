"""Journey patterns, running times and names: what a journey takes from the network."""

from functools import cache
from typing import NamedTuple

from pipelines.formats.netex.lines import LineRef, line_ref
from pipelines.formats.netex.references import id_of, name_of, ref, refs
from pipelines.formats.xml import values
from pipelines.formats.xml.stream import Element, children, local_name

_ORGANISATIONS = ("Operator", "Authority")


class Point(NamedTuple):
    """A pattern's visit to a scheduled stop point. A timing point has no `stop_id`."""

    stop_id: str | None
    order: int
    can_board: bool = True
    can_alight: bool = True
    onward_link: str | None = None
    wait_s: int | None = None


class Pattern(NamedTuple):
    line: LineRef | None
    route: str | None
    points: tuple[Point, ...]


class Patterns:
    """Equal points are stored once, since some publishers give each journey its own pattern."""

    def __init__(self) -> None:
        self.patterns: dict[str, Pattern] = {}
        self.points: dict[str, Point] = {}
        self.names: dict[str, str | None] = {}
        """Of operators, product categories and train numbers."""
        self.timing_links: dict[tuple[str | None, str | None], str] = {}
        self.timings: dict[str, dict[str, int]] = {}
        """By time demand type, the run time of each timing link and the wait at each stop point."""
        self._point = cache(Point)
        self.handlers = {
            "TimingLink": self._read_timing_link,
            "TimeDemandType": self._read_timings,
        }
        for kind in "JourneyPattern", "ServiceJourneyPattern", "ServicePattern":
            self.handlers[kind] = self._read_pattern
        for kind in *_ORGANISATIONS, "TypeOfProductCategory", "TrainNumber":
            self.handlers[kind] = self._read_name

    def point(self, parts: dict[str, Element], order: int) -> Point:
        """From the children of a point in a pattern, or of a call."""
        served = values.text(parts.get("StopUse")) not in ("passthrough", "noBoardingOrAlighting")
        view = children(parts.get("ScheduledStopPointView", ()))
        return self._point(
            ref(parts, "ScheduledStopPointRef") or ref(view, "ScheduledStopPointRef"),
            order,
            served and values.flag(parts.get("ForBoarding")) is not False,
            served and values.flag(parts.get("ForAlighting")) is not False,
            ref(parts, "OnwardTimingLinkRef"),
            values.duration(parts.get("WaitTime")),
        )

    def _read_name(self, element: Element) -> None:
        parts = children(element)
        fields = ["ForAdvertisement", "ForProduction", "ShortName", "Name"]
        if local_name(element.tag) in _ORGANISATIONS:
            fields.reverse()  # Their short names are often codes.
        names = (name_of(parts.get(field)) for field in fields)
        self.names[values.text(element, "id") or ""] = next(filter(None, names), None)

    def _read_pattern(self, element: Element) -> None:
        parts, points = children(element), []
        for place, member in enumerate(parts.get("pointsInSequence", ())):
            point = self.point(children(member), values.whole(member, "order") or place + 1)
            points.append(point)
            if point_id := values.text(member, "id"):
                self.points[point_id] = point
        route = ref(parts, "RouteRef") or next(iter(refs(parts.get("RouteView"), "RouteRef")), None)
        ordered = tuple(sorted(points, key=lambda point: point.order))
        self.patterns[id_of(element)] = Pattern(line_ref(parts), route, ordered)

    def _read_timing_link(self, element: Element) -> None:
        parts = children(element)
        self.timing_links[ref(parts, "FromPointRef"), ref(parts, "ToPointRef")] = id_of(element)

    def _read_timings(self, element: Element) -> None:
        self.timings[id_of(element)] = {
            key: values.duration(parts.get("RunTime", parts.get("WaitTime"))) or 0
            for parts in map(children, element.iter("{*}JourneyRunTime", "{*}JourneyWaitTime"))
            if (key := ref(parts, "TimingLinkRef", "ScheduledStopPointRef", "TimingPointRef"))
        }
