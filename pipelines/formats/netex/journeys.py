"""Service journeys, their interchanges and their blocks, as the files state them."""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from functools import cache
from sys import intern
from typing import NamedTuple

from pipelines.formats.importing.dated.source import Frequency
from pipelines.formats.importing.runs import DAY_S
from pipelines.formats.netex.calendars import CALLED_OFF, Calendars, Validity
from pipelines.formats.netex.lines import LineRef, line_ref, mode_of
from pipelines.formats.netex.patterns import Patterns, Point
from pipelines.formats.netex.places import key_value
from pipelines.formats.netex.references import id_of, name_of, ref, refs
from pipelines.formats.xml import values
from pipelines.formats.xml.stream import BadValueError, Element, children, local_name

NO_TIME = -(2**31)
_TRAIN_NUMBER = re.compile(r"[A-Za-z]{0,4} ?\d{1,6}[A-Za-z]?")
_LEAST_HEADWAY_S = 10
_JOURNEY_REFS = ("ServiceJourneyRef", "VehicleJourneyRef", "JourneyRef", "DeadRunRef")
_POINT_REFS = tuple(f"{kind}PointInJourneyPatternRef" for kind in ("Stop", "", "Timing"))
_UNREAD = {
    "DeadRun": "dead runs",
    "InterchangeRule": "interchange rules",
    "JourneyMeeting": "journey meetings",
}

Stops = tuple[str | Point | None, ...]
"""For each passing time, the id of its point in the pattern; for each call, the point itself."""


class Journey(NamedTuple):
    journey_id: str
    validity: Validity
    frame: str | None
    mode: str | None
    line: LineRef | None
    route: str | None
    pattern: str | None
    operator: str | None
    product: str | None
    number: str | None
    number_id: str | None
    block: str | None
    called_off: bool
    stops: Stops
    times: "array[int]"  # arrival and departure at each stop; without stops, the first departure
    timing: str | None  # the time demand type that times a journey without stops


class Interchange(NamedTuple):
    from_journey: str
    to_journey: str
    stop_id: str | None
    validity: Validity
    stay_seated: bool
    guaranteed: bool
    min_transfer_s: int | None
    max_transfer_s: int | None


class Journeys:
    """The times of a journey whose own mode is not among `modes` are not kept."""

    def __init__(self, calendars: Calendars, patterns: Patterns, modes: Collection[str]) -> None:
        self._calendars, self._patterns, self._modes = calendars, patterns, modes
        self.journeys: dict[str, Journey] = {}
        """By id; where the files state one again, by its id and a number."""
        self.frequencies: list[Frequency] = []
        self.interchanges: list[Interchange] = []
        self.blocks: list[tuple[str, Validity, tuple[str, ...]]] = []
        self.couples: list[tuple[str, ...]] = []
        """Of journeys, or of their parts."""
        self.part_of: dict[str, str] = {}
        self.unread: Counter[str] = Counter()
        self._stated: Counter[str] = Counter()
        self._shared: Callable[[Stops], Stops] = cache(lambda stops: stops)
        self.handlers = {
            "ServiceJourney": self._read_journey,
            "TemplateServiceJourney": self._read_journey,
            "ServiceJourneyInterchange": self._read_interchange,
            "Block": self._read_block,
            "TrainBlock": self._read_block,
            "JourneyPartCouple": self._read_couple,
            "CoupledJourney": self._read_couple,
        } | dict.fromkeys(_UNREAD, self._count_unread)

    def _read_journey(self, element: Element) -> None:
        parts, journey_id = children(element), id_of(element)
        mode = mode_of(parts)
        stops, times = self._timed_stops(parts) if mode is None or mode in self._modes else ((), [])
        frame = next(element.iterancestors("{*}TimetableFrame"), None)
        key = journey_id
        if key in self.journeys:
            self._stated[key] += 1
            key = f"{key}#{self._stated[key] + 1}"
        self.journeys[key] = Journey(
            journey_id=journey_id,
            validity=self._calendars.validity(parts),
            frame=None if frame is None else intern(frame.get("id", "")),
            mode=mode and intern(mode),
            line=line_ref(parts),
            route=ref(parts, "RouteRef"),
            pattern=ref(
                parts, "ServiceJourneyPatternRef", "JourneyPatternRef", "ServicePatternRef"
            ),
            operator=ref(parts, "OperatorRef"),
            product=ref(parts, "TypeOfProductCategoryRef"),
            number=_number(parts),
            number_id=_first(refs(parts.get("trainNumbers"), "TrainNumberRef")),
            block=ref(parts, "BlockRef", "TrainBlockRef"),
            called_off=values.text(parts.get("ServiceAlteration")) in CALLED_OFF,
            stops=self._shared(stops),
            times=array("i", times),
            timing=ref(parts, "TimeDemandTypeRef"),
        )
        self.frequencies += _frequencies(key, parts.get("frequencyGroups"))
        for part in parts.get("parts", ()):
            self.part_of[part.get("id", "")] = journey_id

    def _timed_stops(self, parts: dict[str, Element]) -> tuple[Stops, list[int]]:
        stops: list[str | Point | None] = []
        times: list[int] = []
        for passing in map(children, parts.get("passingTimes", ())):
            stops.append(ref(passing, *_POINT_REFS))
            times.append(_time(passing, "ArrivalTime", "ArrivalDayOffset"))
            times.append(_time(passing, "DepartureTime", "DepartureDayOffset"))
        for place, call in enumerate(() if stops else parts.get("calls", ())):
            own = children(call)
            arrival, departure = (children(own.get(end, ())) for end in ("Arrival", "Departure"))
            order = values.whole(call, "order") or place + 1
            stops.append(self._patterns.point(own | arrival | departure, order))
            times += (_time(end, "Time", "DayOffset") for end in (arrival, departure))
        # A journey's own day offset counts unless its times repeat it.
        days = values.day_offset(parts.get("DepartureDayOffset"))
        if days and 0 <= min((time for time in times if time != NO_TIME), default=-1) < DAY_S:
            times = [time if time == NO_TIME else time + days * DAY_S for time in times]
        return tuple(stops), times or [_time(parts, "DepartureTime", "DepartureDayOffset")]

    def _read_interchange(self, element: Element) -> None:
        parts = children(element)
        feeder, onward = (
            ref(parts, f"{end}JourneyRef", f"{end}ServiceJourneyRef") for end in ("From", "To")
        )
        seated = any(values.flag(parts.get(name)) for name in ("StaySeated", "ChangeWithinVehicle"))
        if feeder and onward:
            self.interchanges.append(
                Interchange(
                    feeder,
                    onward,
                    ref(parts, "FromPointRef", "ToPointRef"),
                    self._calendars.validity(parts),
                    seated,
                    bool(values.flag(parts.get("Guaranteed"))),
                    values.duration(parts.get("MinimumTransferTime")),
                    values.duration(parts.get("MaximumTransferTime")),
                )
            )

    def _read_block(self, element: Element) -> None:
        parts = children(element)
        journeys = refs(parts.get("journeys"), *_JOURNEY_REFS)
        self.blocks.append((id_of(element), self._calendars.validity(parts), journeys))

    def _read_couple(self, element: Element) -> None:
        self.couples.append(refs(element, "MainPartRef", "JourneyPartRef", *_JOURNEY_REFS))

    def _count_unread(self, element: Element) -> None:
        self.unread[_UNREAD[local_name(element.tag)]] += 1


def _first(ids: tuple[str, ...]) -> str | None:
    return ids[0] if ids else None


def _time(parts: dict[str, Element], time: str, offset: str) -> int:
    if time not in parts or (seconds := values.time_of_day(parts[time])) is None:
        return NO_TIME
    # A time of 24:00 or more holds its day already.
    days = values.day_offset(parts[offset]) if offset in parts and seconds < DAY_S else 0
    return seconds + (days or 0) * DAY_S


def _number(parts: dict[str, Element]) -> str | None:
    """Germany writes the train number as a key, Norway as a private code and Italy as a name."""
    public, private, name = (name_of(parts.get(n)) for n in ("PublicCode", "PrivateCode", "Name"))
    numbers = [(key_value(parts, "TripNr") or "").lstrip("0"), public, private]
    numbers.append(name if sum(map(str.isdigit, name or "")) > 2 else None)  # else a line's
    likely = [number for number in numbers if number and _TRAIN_NUMBER.fullmatch(number)]
    return max(likely, key=str.isdigit, default=None)  # A code with letters may be the line's.


def _frequencies(journey_id: str, groups: Element | None) -> Iterator[Frequency]:
    for group in () if groups is None else groups.iter("{*}HeadwayJourneyGroup"):
        parts = children(group)
        first_s, last_s = (
            _time(parts, f"{end}DepartureTime", f"{end}DayOffset") for end in ("First", "Last")
        )
        headway_s = values.duration(parts.get("ScheduledHeadwayInterval")) or 0
        if NO_TIME in (first_s, last_s) or headway_s < _LEAST_HEADWAY_S:
            cure = "Give its FirstDepartureTime, LastDepartureTime and ScheduledHeadwayInterval."
            raise BadValueError(group, "This group does not say when its journeys start.", cure)
        yield Frequency(
            journey_id, first_s, last_s + DAY_S * (last_s < first_s) + 1, headway_s, False
        )
