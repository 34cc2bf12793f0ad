"""On which dates, or at least on which days of the week, a train part runs."""

from datetime import date
from typing import NamedTuple

from pipelines.formats.railml.references import Origin, new_id, required
from pipelines.formats.xml import values
from pipelines.formats.xml.days import ALWAYS, Days
from pipelines.formats.xml.stream import BadValueError, Element


class _Span(NamedTuple):
    start: date | None = None
    end: date | None = None


class _Deviance(NamedTuple):
    """Other days of the week hold on the days that lie `offset` after a holiday."""

    ranking: int
    offset: int
    weekdays: list[int]


class Period(NamedTuple):
    """An operatingPeriod, or the limits that an operatingPeriodRef puts on one."""

    span: _Span
    timetable: str | None
    mask: str | None
    weekly: list[tuple[_Span, list[int], list[_Deviance]]]
    included: Days
    excluded: Days
    day_offset: int


class Periods:
    """Timetable periods with their holidays, and operating periods."""

    def __init__(self) -> None:
        self._timetables: dict[str, tuple[_Span, Days]] = {}
        self._periods: dict[str, Period] = {}
        self._days: dict[str, Days] = {}
        self.handlers = {"timetablePeriod": self._read_timetable, "operatingPeriod": self._read}

    @property
    def whole(self) -> Days:
        """From the first date that the file names to the last; every day if it names none."""
        spans = [span for span, _ in self._timetables.values()]
        for period in self._periods.values():
            spans += [period.span, *(span for span, *_ in period.weekly)]
            if period.mask and period.span.start:
                spans.append(_span_of(Days.marked(period.span.start, "1" * len(period.mask))))
            spans.append(_span_of(period.included))
        starts, ends = ([day for day in days if day] for days in zip(*spans, _Span(), strict=True))
        return Days.between(min(starts, default=None), max(ends, default=None))

    def days(self, period_id: str | None, limits: Period | None, origin: Origin) -> Days:
        """A part without an operating period runs every day."""
        if period_id is not None and period_id not in self._days:
            period = origin.find(self._periods, "operatingPeriod", period_id)
            self._days[period_id] = self._resolved(period, origin)
        days = ALWAYS if period_id is None else self._days[period_id]
        if limits:
            days = (days & Days.between(*limits.span) | limits.included) - limits.excluded
        return days

    def day_offset(self, period_id: str | None) -> int:
        """railML 2.2 lets a period say that its trains start so many days after its dates."""
        return self._periods[period_id].day_offset if period_id in self._periods else 0

    def _read_timetable(self, element: Element) -> None:
        holidays = (values.day(day, "holidayDate") for day in element.iter("{*}holiday"))
        days = Days.union(Days.between(day, day) for day in holidays if day)
        self._timetables[new_id(element, self._timetables)] = _span(element), days

    def _read(self, element: Element) -> None:
        self._periods[new_id(element, self._periods)] = read_period(element)

    def _resolved(self, period: Period, origin: Origin) -> Days:
        """A bit mask has a digit for each day of the timetable period, and wins over the rules."""
        only = next(iter(self._timetables.values())) if len(self._timetables) == 1 else None
        span, holidays = only or (_Span(), Days())
        if period.timetable:
            span, holidays = origin.find(self._timetables, "timetablePeriod", period.timetable)
        own = _Span(period.span.start or span.start, period.span.end or span.end)
        if period.mask and own.start:
            # Some writers count from the operating period's own start, which the length betrays.
            of_timetable = span.start and len(period.mask) != Days.between(*own).bits.bit_length()
            start = span.start if of_timetable and span.start else own.start
            return Days.marked(start, period.mask) & Days.between(*own)
        regular = Days.union(_weekly_days(*rule, holidays) for rule in period.weekly)
        if not period.weekly and not period.included:
            regular = ALWAYS
        return (regular & Days.between(*own) | period.included) - period.excluded


def read_period(element: Element) -> Period:
    special = {"include": Days(), "exclude": Days()}
    for service in element.iter("{*}specialService"):
        single, kind = values.day(service, "singleDate"), required(service, "type")
        if kind not in special:
            raise BadValueError(service, f"{kind[:40]!r} is no type.", "Write include or exclude.")
        special[kind] |= Days.between(single, single) if single else Days.between(*_span(service))
    weekly = [
        (_span(rule), _weekdays(rule), list(map(_deviance, rule.iter("{*}operatingDayDeviance"))))
        for rule in element.iter("{*}operatingDay")
    ]
    return Period(
        _span(element),
        values.text(element, "timetablePeriodRef"),
        values.bits(element, "bitMask"),
        weekly,
        special["include"],
        special["exclude"],
        values.day_offset(element, "dayOffset") or 0,
    )


def _weekly_days(
    span: _Span, weekdays: list[int], deviances: list[_Deviance], holidays: Days
) -> Days:
    """The deviance with the lowest ranking number has the last word."""
    days = Days.between(*span).on_weekdays(weekdays)
    for deviance in sorted(deviances, reverse=True):
        affected = holidays.shifted(deviance.offset) & Days.between(*span)
        days = days - affected | affected.on_weekdays(deviance.weekdays)
    return days


def _deviance(element: Element) -> _Deviance:
    offset = values.day_offset(element, "holidayOffset") or 0
    return _Deviance(values.whole(element, "ranking") or 0, offset, _weekdays(element))


def _weekdays(element: Element) -> list[int]:
    code = values.bits(element, "operatingCode") or ""
    if len(code) != 7:
        cure = "Write seven digits from Monday, such as 1111100."
        raise BadValueError(element, f"{code[:40]!r} is no operatingCode.", cure)
    return [weekday for weekday, digit in enumerate(code) if digit == "1"]


def _span(element: Element) -> _Span:
    return _Span(values.day(element, "startDate"), values.day(element, "endDate"))


def _span_of(days: Days) -> _Span:
    return _Span(date.fromordinal(days.first), date.fromordinal(days.last)) if days else _Span()
