"""One period of a railML 2 timetable, as a scenario."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import Path

import polars as pl

from models.network.assumptions import Assumptions
from models.problems import InputError, Problem
from models.settings import Settings
from models.wording import listing
from pipelines.formats.importing.dated.calendar import WEEKDAYS
from pipelines.formats.importing.dated.options import ImportOptions
from pipelines.formats.importing.dated.period import import_source
from pipelines.formats.importing.dated.source import Link, Source, Trip, TripCall, frame_of
from pipelines.formats.importing.runs import Hop
from pipelines.formats.importing.scenario import Imported
from pipelines.formats.railml import times
from pipelines.formats.railml.coverage import repetition
from pipelines.formats.railml.infrastructure import Infrastructure, Onward
from pipelines.formats.railml.parts import Call, Category, Part, Parts
from pipelines.formats.railml.periods import Periods
from pipelines.formats.railml.trains import Trains
from pipelines.formats.xml import values
from pipelines.formats.xml.calendar import DaysCalendar
from pipelines.formats.xml.days import ALWAYS, Days
from pipelines.formats.xml.sources import documents
from pipelines.formats.xml.stream import Element, Root, opened, read_elements

_ROOTS = ("railml", "infrastructure", "rollingstock", "timetable")
_BUS = re.compile(r"bus|sev|ev|bev|nev", re.IGNORECASE)
"""railML 2 has no modes, but these categories are buses, most of them in place of a train."""
_A_TUESDAY = date(2026, 1, 6)


def read_railml(
    paths: Sequence[Path], options: ImportOptions, settings: Settings, keep_period: bool = False
) -> Imported:
    """The trains that start in one period.

    A file that `export` wrote brings its own start, and its own period unless `keep_period`.
    """
    notes = Assumptions()
    timetable = _Timetable(paths, settings, notes)
    if timetable.repeats:
        start_s, period_s = timetable.repeats
        options = replace(options, start_s=start_s if options.start_s is None else options.start_s)
        settings = settings if keep_period else settings.model_copy(update={"period_s": period_s})
    return import_source(timetable.source(options), options, settings, notes)


def _check_version(root: Root, path: Path) -> None:
    version = root.attributes.get("version", "").strip()
    cure = "Export the timetable as railML 2 (2.0 to 2.5)."
    if root.name.lower() not in _ROOTS:
        message = f"It is not railML: its first element is <{root.name}>."
        cure = "Use `railtakt import netex`." if "netex" in root.namespace else cure
    elif version.startswith("3") or "schemas/3" in root.namespace:
        message = f"It is railML {version or 3}, and only railML 2 is read."
    elif version.startswith("1"):
        message = f"It is railML {version}, and only railML 2 is read."
    else:
        return
    raise InputError(Problem(message, cure, file=str(path)))


class _Timetable:
    """All that the files hold."""

    def __init__(self, paths: Sequence[Path], settings: Settings, notes: Assumptions) -> None:
        self._path, self._notes = paths[0], notes
        self._built, self._periods = Infrastructure(), Periods()
        self._stock, self._trains = Parts(), Trains()
        self.repeats: tuple[int, int] | None = None
        readers = self._built, self._periods, self._stock, self._trains
        handlers = {name: read for reader in readers for name, read in reader.handlers.items()}
        for document in documents(paths, settings.files):
            root, document = opened(document)
            _check_version(root, document.path)
            self._stock.path = self._trains.path = document.path
            read_elements(root, document, handlers | {"coverage": self._read_coverage})
        self._parts, self._stops = self._stock.parts, self._built.stops()
        if not self._parts:
            cure = "Export the timetable too, or give the file that holds it."
            raise InputError(Problem("It holds no trainPart.", cure, file=str(self._path)))
        for part in self._parts.values():
            for call in part.calls:
                part.origin._replace(line=call.line).find(self._stops, "ocp", call.point)
        self._trains_of = self._trains.by_part(self._parts)

    def source(self, options: ImportOptions) -> Source:
        notes, whole = self._notes, self._periods.whole
        days = {
            key: self._periods.days(part.period, part.limits, part.origin) & whole
            for key, part in self._parts.items()
        }
        through = self._trains.through(days)
        calls = self._timed_calls(through, days)
        calendar = DaysCalendar()
        trips = frame_of(Trip, (self._trip(key, calendar.service_id(days[key])) for key in days))
        if whole == ALWAYS:
            day = options.day or self._usual_weekday(days)
            other_days = ~pl.col("service_id").is_in(list(calendar.services(day)))
            reason = pl.when(other_days).then(pl.lit("on other days of the week"))
            trips = trips.with_columns(pl.col("left_out").fill_null(reason))
        else:
            day = calendar.imported_day(trips, options, self._path) or _A_TUESDAY
        turns = list(self._trains.turns(self._periods, day))
        least = {one: seconds for one, _, seconds in turns if seconds is not None}
        min_turn_s = pl.col("trip_id").replace_strict(least, default=None, return_dtype=pl.Int64)
        links, transfers = self._trains.connections(self._parts, notes)
        lines, tracks = self._built.sections(ride for run in calls.values() for ride in _rides(run))
        if options.infrastructure or options.single_lines:
            tracks = {}  # The user's track counts win, and may be lower.
        self._report(sum(line.tracks is not None for line in lines))
        station = {key: stop.stop_id for key, stop in self._stops.items()}
        return Source(
            path=self._path,
            stops=list(self._stops.values()),
            trips=trips.with_columns(min_turn_s=min_turn_s),
            calls=(call for key, run in calls.items() for call in self._calls(key, run, tracks)),
            calendar=None if whole == ALWAYS else calendar,
            links=[*map(Link._make, ((*pair, True) for pair in through)), *links]
            + [Link(one, other, stay_seated=False) for one, other, _ in turns],
            attachments=self._trains.attachments(),
            connections=[change._replace(stop_id=station[point]) for point, change in transfers],
            lines=[
                line._replace(from_stop_id=station[line[0]], to_stop_id=station[line[1]])
                for line in lines
            ],
            lists_passes=bool(self.repeats) or any(not c.stops for r in calls.values() for c in r),
            whole_trains=True,
            lists_turns=bool(self.repeats),
            repeats=self.repeats,
        )

    def _read_coverage(self, element: Element) -> None:
        self.repeats = self.repeats or repetition(values.text(element))

    def _timed_calls(self, through: list[tuple[str, str]], days: dict[str, Days]) -> times.Calls:
        """A part after midnight goes back to the day on which its train began, in `days` too."""
        calls = {
            key: times.later(part.calls, offset) if offset else part.calls
            for key, part in self._parts.items()
            for offset in [self._periods.day_offset(part.period)]
        }
        for one, other in through:
            if times.begins_day_anew(calls[one], calls[other]):
                calls[other] = times.later(calls[other], 1)
                if self._parts[one].period != self._parts[other].period:
                    days[other] = days[other].shifted(-1)
                elif days[one] != days[other] and days[one] == days[other].shifted(-1):
                    days[other] = days[one]
        times.complete_times(calls, through, self._notes)
        return calls

    def _usual_weekday(self, days: dict[str, Days]) -> date:
        """For a file without dates: a day with the most trains, from Tuesday on."""
        week = list(Days.marked(_A_TUESDAY, "1" * 7))
        services = Counter(days.values())
        day = max(week, key=lambda day: sum(n for its, n in services.items() if day in its))
        message = (
            f"The file names no dates. {WEEKDAYS[day.weekday()].title()}'s trains were taken; "
            "choose another day with --date."
        )
        self._notes.note("date", int(set(services) != {ALWAYS}), message)
        return day

    def _trip(self, key: str, service_id: str) -> Trip:
        part, train_ids = self._parts[key], self._trains_of.get(key, [])
        trains = [self._trains.trains[train] for train in train_ids]
        numbers = [
            *(t.number for t in trains if t.commercial),
            part.number,
            *(t.number for t in trains),
        ]
        number = _first(numbers)
        category_id = _first([part.category, *(train.category for train in trains)])
        category = self._stock.categories.get(category_id or "", Category())
        cancelled = part.cancelled or any(train.cancelled for train in trains)
        is_bus = _BUS.fullmatch(category.code or "")
        return Trip(
            trip_id=key,
            service_id=service_id,
            route_name=_first([part.line, *map(self._trains.groups.get, train_ids)]),
            agency_id=part.operator,
            category=category.code,
            number=number,
            train_id=_first([number, *(train.name for train in trains), part.name]),
            freight=not category.carries_passengers,
            length_m=self._stock.length_m(part),
            seats=part.seats,
            left_out="cancelled" if cancelled else "by bus" if is_bus else None,
        )

    def _calls(
        self, key: str, run: list[Call], tracks: dict[tuple[Hop, Onward], int]
    ) -> Iterator[TripCall]:
        """railML describes the ride that leaves a call, and a scenario the ride that arrives."""
        for place, (call, ride) in enumerate(zip(run, [None, *_rides(run)], strict=False)):
            # The times before a part begins and after it ends belong to its neighbours.
            starts = place == 0 and call.departure_s is not None
            ends = place == len(run) - 1 and call.arrival_s is not None
            yield TripCall(
                trip_id=key,
                sequence=place,
                stop_id=self._stops[call.point].stop_id,
                arrival_s=None if starts else call.arrival_s,
                departure_s=None if ends else call.departure_s,
                can_board=call.can_board,
                can_alight=call.can_alight,
                stops=call.stops,
                platform_id=call.platform or self._built.track_names.get(call.track or ""),
                min_dwell_s=call.min_dwell_s,
                min_ride_s=ride[1].min_ride_s if ride else None,
                track=tracks.get(ride) if ride else None,
            )

    def _report(self, with_tracks: int) -> None:
        parts = self._parts.values()
        scopes = Counter(p.scope for p in parts if p.scope not in ("scheduled", None))
        told = ", ".join(f"{count:,} their {scope} times" for scope, count in scopes.items())
        self._notes.note("scope", scopes.total(), f"Parts without scheduled times took: {told}.")
        unused = sorted(self._stops.keys() - {call.point for p in parts for call in p.calls})
        message = f"No train calls at or passes {listing(unused)}."
        self._notes.note("unused points", len(unused), message, "left out")
        message = "These sections have the tracks that the file describes, or that its trains name."
        self._notes.note("given tracks", with_tracks, message)
        message = "Minimum stopping times that exceed the timetable's own stop are kept as given."
        self._notes.note("short stops", sum(map(_short_stops, parts)), message)


def _first(names: Sequence[str | None]) -> str | None:
    return next(filter(None, names), None)


def _rides(run: list[Call]) -> list[tuple[Hop, Onward]]:
    return [((one.point, other.point), one.onward) for one, other in pairwise(run)]


def _short_stops(part: Part) -> int:
    return sum(
        0 <= call.departure_s - call.arrival_s < (call.min_dwell_s or 0)
        for call in part.calls[1:-1]
        if call.arrival_s is not None and call.departure_s is not None
    )
