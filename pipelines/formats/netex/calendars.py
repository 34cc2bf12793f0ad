"""On which dates a journey, line, block or interchange holds.

Some publishers use the id of a day type or period again in each file, for other dates. So a
reference means the object in its own file, where there is one.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from datetime import date, timedelta
from functools import cache
from sys import intern
from typing import NamedTuple

from pipelines.formats.importing.dated.calendar import WEEKDAYS
from pipelines.formats.netex.references import MissingError, id_of, ref, refs
from pipelines.formats.xml import values
from pipelines.formats.xml.days import ALWAYS, Days
from pipelines.formats.xml.stream import BadValueError, Element, children, local_name

CALLED_OFF = ("cancellation", "replaced")
_WEEK = {name: (number,) for number, name in enumerate(WEEKDAYS)} | {
    "weekdays": (0, 1, 2, 3, 4),
    "weekend": (5, 6),
    "everyday": (0, 1, 2, 3, 4, 5, 6),
    "none": (),
}

_MIDNIGHT_IN_UTC = re.compile(r"T2[123]:00:00(\.0+)?(Z|\+00:00)$")

_Day = date | str | None
"""A date, or the id of an operating day."""


class _Period(NamedTuple):
    start: _Day
    end: _Day
    bits: str | None = None
    day_types: tuple[str, ...] = ()
    available: bool = True


class Validity(NamedTuple):
    """What an object says of its dates. It holds where its day types and conditions agree."""

    day_types: tuple[str, ...] = ()
    conditions: tuple[_Period | str, ...] = ()
    file: int = 0

    @property
    def is_stated(self) -> bool:
        return bool(self.day_types or self.conditions)


class _Assignment(NamedTuple):
    day: _Day
    period: str | None
    available: bool
    file: int


class Calendars:
    """Day types with their assignments, availability conditions and dated journeys.

    `file` numbers the file that is being read. A reference to nothing raises `MissingError`.
    """

    def __init__(self) -> None:
        self.file = 0
        self._days: dict[str, date | None] = {}
        self._periods: dict[str, dict[int, _Period]] = defaultdict(dict)
        self._weekdays: dict[str, frozenset[int] | None] = {}
        self._own_period: dict[str, _Period] = {}
        self._assignments: dict[str, dict[int, set[_Assignment]]] = defaultdict(dict)
        self._dated: dict[str, list[_Assignment]] = defaultdict(list)
        self._dated_blocks: dict[_Day, dict[str, str]] = defaultdict(dict)
        self._frames: dict[str | None, tuple[_Period, ...]] = defaultdict(tuple)
        self._shared: Callable[[Validity], Validity] = cache(lambda validity: validity)
        self._assignment = cache(_Assignment)
        self._type_days = cache(self._resolved_type)
        self.days = cache(self._resolved)
        self.handlers = {
            "OperatingDay": self._read_day,
            "OperatingPeriod": self._read_period,
            "UicOperatingPeriod": self._read_period,
            "AvailabilityCondition": self._read_condition,
            "DayType": self._read_day_type,
            "DayTypeAssignment": self._read_assignment,
            "DatedServiceJourney": self._read_dated_journey,
            "NormalDatedVehicleJourney": self._read_dated_journey,
        }

    def validity(self, parts: dict[str, Element]) -> Validity:
        """From the children of a journey, line, block or interchange."""
        stated = [parts["ValidBetween"]] if "ValidBetween" in parts else []
        if stated:
            stated += stated[0].itersiblings("{*}ValidBetween")
        conditions: list[_Period | str] = []
        for element in (*stated, *parts.get("validityConditions", ())):
            name = local_name(element.tag)
            if name in ("ValidBetween", "AvailabilityCondition"):
                conditions.append(_period(element))
            elif name == "AvailabilityConditionRef":
                conditions += refs(element, name)
        day_types = refs(parts.get("dayTypes"), "DayTypeRef")
        return self._shared(Validity(day_types, tuple(conditions), self.file))

    def journey_days(self, journey_id: str, validity: Validity, frame: str | None) -> Days:
        """Dated journeys call off a journey's own days, and then add theirs.

        A journey that has neither takes the conditions of its timetable frame.
        """
        dated = self._dated.get(journey_id, ())
        if not dated and not validity.is_stated:
            validity = validity._replace(conditions=self._frames.get(frame, ()))
        only_bounded = not validity.day_types and any(one.available for one in dated)
        days = self.days(validity) if validity.is_stated and not only_bounded else Days()
        for runs in (False, True) if dated else ():
            days = self._assigned(days, [one for one in dated if one.available == runs], None)
        return days

    def dated_blocks(self, day: date) -> dict[str, str]:
        """By journey, the block that its dated journey of this day names."""
        days = (key for key in self._dated_blocks if day in (key, self._days.get(str(key))))
        return {j: block for key in days for j, block in self._dated_blocks[key].items()}

    def _read_day(self, element: Element) -> None:
        self._days[id_of(element)] = values.day(children(element).get("CalendarDate"))

    def _read_period(self, element: Element) -> None:
        self._periods[values.text(element, "id") or ""][self.file] = _period(element)

    def _read_condition(self, element: Element) -> None:
        self._read_period(element)
        owner = element.getparent().getparent()
        if owner is not None and local_name(owner.tag) == "TimetableFrame":
            self._frames[owner.get("id")] += (_period(element),)

    def _read_day_type(self, element: Element) -> None:
        named = [
            (e, word) for e in element.iter("{*}DaysOfWeek") for word in (e.text or "").split()
        ]
        for place, word in named:
            if word.lower() not in _WEEK:
                cure = "Write names such as Monday, Weekdays or Everyday."
                raise BadValueError(place, f"{word[:40]!r} is no day of the week.", cure)
        weekdays = frozenset(day for _, word in named for day in _WEEK[word.lower()])
        self._weekdays[id_of(element)] = weekdays if named else None
        if (between := next(element.iter("{*}ValidBetween"), None)) is not None:
            self._own_period[id_of(element)] = _period(between)

    def _read_assignment(self, element: Element) -> None:
        parts = children(element)
        available = values.flag(parts.get("isAvailable", parts.get("IsAvailable"))) is not False
        for day_type in refs(element, "DayTypeRef"):
            self._assignments[day_type].setdefault(self.file, set()).add(
                self._when(parts, available)
            )

    def _read_dated_journey(self, element: Element) -> None:
        parts = children(element)
        runs = values.text(parts.get("ServiceAlteration")) not in CALLED_OFF
        if journey := ref(parts, "ServiceJourneyRef", "VehicleJourneyRef", "JourneyRef"):
            self._dated[journey].append(when := self._when(parts, runs))
            if runs and (block := ref(parts, "BlockRef", "TrainBlockRef")):
                self._dated_blocks[when.day][journey] = block

    def _when(self, parts: dict[str, Element], available: bool) -> _Assignment:
        period = ref(parts, "OperatingPeriodRef", "UicOperatingPeriodRef")
        period = period or values.text(parts.get("UicOperatingPeriod"), "id")
        day = values.day(parts.get("Date")) or ref(parts, "OperatingDayRef")
        return self._assignment(day, period, available, self.file)

    def _resolved(self, validity: Validity) -> Days:
        """An object that says nothing of its dates always holds."""
        stated: dict[bool, list[Days]] = {True: [], False: []}
        for period in (self._period(each, validity.file) for each in validity.conditions):
            days = self._period_days(period, None)
            if not period.bits:
                days &= self._of_types(period.day_types, validity.file)
            stated[period.available].append(days)
        days = Days.union(stated[True] or [ALWAYS]) - Days.union(stated[False])
        return days & self._of_types(validity.day_types, validity.file)

    def _of_types(self, day_types: tuple[str, ...], file: int) -> Days:
        sets = [
            self._type_days(key, file if file in self._assignments.get(key, ()) else None)
            for key in day_types
        ]
        return Days.union(sets or [ALWAYS])

    def _resolved_type(self, day_type: str, file: int | None) -> Days:
        """A day type that is assigned to no date holds on its days of the week, if it has any."""
        if day_type not in self._weekdays and day_type not in self._assignments:
            raise MissingError("day type", day_type)
        weekdays, by_file = self._weekdays.get(day_type), self._assignments.get(day_type, {})
        assignments = [one for key, its in by_file.items() if file in (key, None) for one in its]
        days = Days()
        if weekdays and not any(one.available for one in assignments):
            days = self._period_days(self._own_period.get(day_type, _Period(None, None)), weekdays)
        return self._assigned(days, assignments, weekdays)

    def _assigned(
        self, days: Days, assignments: list[_Assignment], weekdays: frozenset[int] | None
    ) -> Days:
        """Single dates win over periods, and of two alike the one that takes a day away."""
        for one in sorted(assignments, key=lambda one: (one.day is not None, not one.available)):
            these = Days()
            if day := self._date(one.day):
                these = Days.between(day, day)
            elif one.period:
                these = self._period_days(self._period(one.period, one.file), weekdays)
            days = days | these if one.available else days - these
        return days

    def _period_days(self, period: _Period, weekdays: frozenset[int] | None) -> Days:
        """Bits name each day, so they win over days of the week."""
        start, end = self._date(period.start), self._date(period.end)
        days = Days.between(start, end)
        if period.bits and start:
            return days & Days.marked(start, period.bits)
        return days if weekdays is None else days.on_weekdays(weekdays)

    def _period(self, period: _Period | str, file: int) -> _Period:
        if not isinstance(period, str):
            return period
        if not (by_file := self._periods.get(period)):
            raise MissingError("operating period", period)
        return by_file.get(file) or next(iter(by_file.values()))

    def _date(self, day: _Day) -> date | None:
        if not isinstance(day, str):
            return day
        if day not in self._days:
            raise MissingError("operating day", day)
        return self._days[day]


def _period(element: Element) -> _Period:
    parts = children(element)
    start, end = (
        _bound(parts.get(f"{end}Date")) or ref(parts, f"{end}OperatingDayRef")
        for end in ("From", "To")
    )
    bits = values.bits(parts.get("ValidDayBits"))
    is_condition = local_name(element.tag) == "AvailabilityCondition"
    return _Period(
        start,
        end,
        bits and intern(bits),
        refs(parts.get("dayTypes"), "DayTypeRef") if is_condition else (),
        values.flag(parts.get("IsAvailable")) is not False,
    )


def _bound(element: Element | None) -> date | None:
    """A European midnight that is written in UTC begins the day after its date."""
    day = values.day(element)
    if day and day < date.max and _MIDNIGHT_IN_UTC.search(values.text(element) or ""):
        return day + timedelta(days=1)
    return day
