"""Journeys as trips and calls, once every file has been read."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise

from models.network.assumptions import Assumptions
from models.wording import listing
from pipelines.formats.importing.dated.source import Trip, TripCall
from pipelines.formats.netex.calendars import Calendars
from pipelines.formats.netex.journeys import NO_TIME, Journey
from pipelines.formats.netex.lines import LineRef, Lines, NetexLine
from pipelines.formats.netex.patterns import Pattern, Patterns, Point
from pipelines.formats.netex.places import Places
from pipelines.formats.netex.references import Missing, MissingError
from pipelines.formats.xml.calendar import DaysCalendar
from pipelines.formats.xml.days import Days

_NO_PATTERN = Pattern(None, None, ())


class Trips:
    """Resolves a journey's references. `missing` collects the trains' that lead nowhere."""

    def __init__(
        self,
        calendars: Calendars,
        lines: Lines,
        network: Patterns,
        places: Places,
        modes: Collection[str],
    ) -> None:
        self._calendars, self._lines, self._network = calendars, lines, network
        self._places, self._modes = places, modes
        self.missing = Missing()
        self._without_mode = self._outside_version = 0

    def every(
        self, journeys: Mapping[str, Journey], calendar: DaysCalendar, notes: Assumptions
    ) -> Iterator[Trip]:
        """Journeys that share an id are one, so on each day the first of them counts."""
        restated = {j.journey_id: Days() for key, j in journeys.items() if key != j.journey_id}
        undated, hidden = [], set()
        for key, journey in journeys.items():
            line, days = self._line(journey), Days()
            trip = self._trip(key, journey, line)
            with self.missing.noted(key):
                days = self._calendars.journey_days(
                    journey.journey_id, journey.validity, journey.frame
                )
                if not days and trip.left_out is None:
                    undated.append(key)
                if line and days - (valid := self._lines.days(line)):
                    self._outside_version += trip.left_out is None
                    days &= valid
            if trip.left_out is None:
                with self.missing.noted(key):
                    self._places.require(point.stop_id for point in self.points(journey))
            if (taken := restated.get(journey.journey_id)) is not None:
                if days & taken and journey.times != journeys[journey.journey_id].times:
                    hidden.add(journey.journey_id)
                restated[journey.journey_id], days = taken | days, days - taken
            yield trip._replace(service_id=calendar.service_id(days))
        message = f"These journeys run on no date: {listing(undated, 3)}."
        notes.note("undated journeys", len(undated), message, "left out")
        told = listing(sorted(hidden), 3)
        message = f"Of different journeys with one id and one date, the first counts: {told}."
        notes.note("repeated journeys", len(hidden), message, "left out")
        message = "Journeys that name no mode, and whose line names none, are taken for trains."
        notes.note("modes", self._without_mode, message)
        message = "Journeys run only while their version of their line is valid, and no later one."
        notes.note("line versions", self._outside_version, message)

    def points(self, journey: Journey) -> list[Point]:
        """The point of each of a journey's times, or of its pattern where it has no times."""
        network = self._network
        if journey.stops and None not in journey.stops:
            try:
                return [network.points[s] if isinstance(s, str) else s for s in journey.stops if s]
            except KeyError as error:
                raise MissingError("point of a journey pattern", error.args[0]) from None
        if journey.pattern and journey.pattern not in network.patterns:
            raise MissingError("journey pattern", journey.pattern)
        if journey.timing and not journey.stops and journey.timing not in network.timings:
            raise MissingError("time demand type", journey.timing)
        listed = network.patterns.get(journey.pattern or "", _NO_PATTERN).points
        # Passing times that name no point can only be matched one to one.
        return list(listed) if len(journey.stops) in (0, len(listed)) else []

    def calls(self, key: str, journey: Journey) -> Iterator[TripCall]:
        """Their sequence is the pattern's order, as some publishers sort passing times by id."""
        points = self.points(journey)
        times = journey.times if journey.stops else self._running_times(journey, points)
        for point, arrival_s, departure_s in zip(points, times[::2], times[1::2], strict=False):
            if point.stop_id:
                yield TripCall(
                    key,
                    point.order,
                    point.stop_id,
                    None if arrival_s == NO_TIME else arrival_s,
                    None if departure_s == NO_TIME else departure_s,
                    point.can_board,
                    point.can_alight,
                )

    def _line(self, journey: Journey) -> LineRef | None:
        pattern = self._network.patterns.get(journey.pattern or "", _NO_PATTERN)
        of_route = self._lines.of_route.get(journey.route or pattern.route or "")
        return journey.line or pattern.line or of_route

    def _trip(self, key: str, journey: Journey, named: LineRef | None) -> Trip:
        """A journey's own mode wins over its line's. One with neither is taken for a train."""
        found = self._lines.find(named) if named else None
        line, names = found or NetexLine(), self._network.names
        mode = journey.mode or line.mode
        if mode is None and named and not found:
            self.missing.add(key, MissingError("line", named.line_id))
        self._without_mode += mode is None
        left_out = f"by {mode}" if (mode or "rail") not in self._modes else None
        # A long number is an id, though some publishers call it the public code.
        is_id = line.code and line.code.isdigit() and len(line.code) > 5
        return Trip(
            trip_id=key,
            route_id=named.line_id if named else None,
            route_name=(line.name if is_id else None) or line.code or line.name,
            agency_id=journey.operator or line.operator,
            category=names.get(journey.product or line.product or "") or _letters(line.code),
            number=names.get(journey.number_id or "") or journey.number,
            left_out=left_out or ("cancelled" if journey.called_off else None),
        )

    def _running_times(self, journey: Journey, points: list[Point]) -> list[int]:
        """Times from the first departure and a time demand type; none if a run time is unknown."""
        timing = self._network.timings.get(journey.timing or "", {})
        times = [journey.times[0]] * 2
        for start, end in pairwise(points):
            link = start.onward_link or self._network.timing_links.get((start.stop_id, end.stop_id))
            if link is None or link not in timing or times[0] == NO_TIME:
                return []
            arrival_s = times[-1] + timing[link]
            times += arrival_s, arrival_s + timing.get(end.stop_id or "", end.wait_s or 0)
        return times


def _letters(code: str | None) -> str | None:
    """The category in a line's code, as RE in RE 7."""
    letters = (code or "").rstrip("0123456789 ")
    return letters if letters.isalpha() else None
