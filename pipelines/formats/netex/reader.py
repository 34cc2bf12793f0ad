"""One period of a NeTEx export, as a scenario."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import polars as pl

from models.network.assumptions import Assumptions
from models.problems import InputError, Problem
from models.settings import Settings
from models.wording import listing
from pipelines.formats.importing.dated.options import ImportOptions
from pipelines.formats.importing.dated.period import import_source
from pipelines.formats.importing.dated.routes import reasons, with_routes_chosen
from pipelines.formats.importing.dated.source import (
    Attachment,
    Connection,
    Link,
    Source,
    Trip,
    TripCall,
    frame_of,
)
from pipelines.formats.importing.scenario import Imported
from pipelines.formats.netex.calendars import Calendars, Validity
from pipelines.formats.netex.journeys import Journeys
from pipelines.formats.netex.lines import Lines
from pipelines.formats.netex.links import Links
from pipelines.formats.netex.patterns import Patterns
from pipelines.formats.netex.places import Places
from pipelines.formats.netex.references import MissingError
from pipelines.formats.netex.selection import MOST_CALLS, select
from pipelines.formats.netex.trips import Trips
from pipelines.formats.xml import values
from pipelines.formats.xml.calendar import DaysCalendar
from pipelines.formats.xml.sources import documents
from pipelines.formats.xml.stream import Element, opened, read_elements

RAIL_MODES = ("rail", "intercityRail", "urbanRail", "metro")
_TOO_FAR = f"furthest from the period, as the day has over {MOST_CALLS:,} calls"


def read_netex(
    paths: Sequence[Path], options: ImportOptions, settings: Settings, modes: Collection[str] = ()
) -> Imported:
    """The trains of these modes, by default rail and metro, that start in one period."""
    notes = Assumptions()
    export = _Export(paths[0], modes or RAIL_MODES, notes)
    export.read(paths, settings)
    options = replace(options, agencies=tuple(export.operator_ids(options.agencies)))
    source = export.source(options, settings.period_s)
    del export  # The files' objects are no longer needed, and may be many.
    return import_source(source, options, settings, notes)


class _Export:
    """All that the files hold."""

    def __init__(self, path: Path, modes: Collection[str], notes: Assumptions) -> None:
        self._path, self._notes = path, notes
        self._calendars, self._network, self._places = Calendars(), Patterns(), Places()
        self._lines, self._links = Lines(self._calendars), Links()
        self._stated = Journeys(self._calendars, self._network, modes)
        self._trips = Trips(self._calendars, self._lines, self._network, self._places, modes)
        self._publisher: dict[str, str] = {}

    def read(self, paths: Sequence[Path], settings: Settings) -> None:
        """Errors about the export as a whole name the first of the paths that holds journeys."""
        parts = self._calendars, self._places, self._lines, self._links, self._network, self._stated
        handlers = {name: read for part in parts for name, read in part.handlers.items()}
        handlers["TimeZone"] = self._read_time_zone
        foreign = {}
        for document in documents(paths, settings.files):
            root, document = opened(document)
            if root.name != "PublicationDelivery" and "netex" not in root.namespace:
                foreign[document.path] = root.name
                continue
            self._calendars.file += 1
            before = len(self._stated.journeys)
            read_elements(root, document, handlers)
            if self._stated.journeys and not before:
                self._path = next(p for p in paths if document.path.is_relative_to(p))
        told = listing(f"{path.name} (<{root}>)" for path, root in foreign.items())
        self._notes.note("other files", len(foreign), f"These are not NeTEx: {told}.", "left out")
        if not self._stated.journeys:
            message = f"It is not NeTEx: {told}." if foreign else "It holds no ServiceJourney."
            cure = "Give an operator's NeTEx timetable, with the stop register as one more file."
            raise InputError(Problem(message, cure, file=str(self._path)))

    def operator_ids(self, chosen: Sequence[str]) -> Iterator[str]:
        """--agency takes an operator's name too."""
        used = {journey.operator for journey in self._stated.journeys.values()}
        used |= self._lines.operators()
        for name in chosen:
            named = [key for key, its in self._network.names.items() if its == name and key in used]
            yield from named or [name]

    def source(self, options: ImportOptions, period_s: int) -> Source:
        calendar = DaysCalendar()
        trips = self._complete_trips(calendar, options)
        wanted = trips.filter(pl.col("left_out").is_null())
        journeys, used = {}, set()
        for key, service_id in wanted.select("trip_id", "service_id").iter_rows():
            points = self._trips.points(self._stated.journeys[key])
            journeys[key] = self._stated.journeys[key], service_id, len(points)
            used |= {point.stop_id for point in points if point.stop_id}
        stops = self._places.stops(used, self._path, self._notes)
        day = calendar.imported_day(trips, options, self._path) or date.min
        repeating = {frequency.trip_id for frequency in self._stated.frequencies}
        kept, too_far = select(journeys, repeating, calendar, day, options.start_s, period_s)
        links, connections = self._interchanges(day, set(journeys))
        block_id = pl.col("trip_id").replace_strict(
            self._blocks(day), default=None, return_dtype=pl.String
        )
        trips = _without(trips, too_far, _TOO_FAR).with_columns(block_id=block_id)
        calls = (call for key in kept for call in self._trips.calls(key, journeys[key][0]))
        unread = self._stated.unread
        told = ", ".join(f"{count:,} {kind}" for kind, count in sorted(unread.items()))
        self._notes.note("other objects", unread.total(), f"Not read: {told}.", "left out")
        return Source(
            path=self._path,
            stops=stops,
            trips=trips,
            calls=frame_of(TripCall, calls),
            calendar=calendar,
            frequencies=self._stated.frequencies,
            links=links,
            attachments=list(self._attachments()),
            transfers=self._places.transfers,
            connections=connections,
            lines=list(self._links.lines(stops)),
            publisher=self._publisher | self._operator(wanted),
        )

    def _read_time_zone(self, element: Element) -> None:
        if zone := values.text(element):
            self._publisher.setdefault("agency_timezone", zone)

    def _operator(self, wanted: pl.DataFrame) -> dict[str, str]:
        busiest = wanted["agency_id"].drop_nulls().mode().sort().head(1)
        name = self._network.names.get(next(iter(busiest), ""))
        return {"agency_name": name} if name else {}

    def _complete_trips(self, calendar: DaysCalendar, options: ImportOptions) -> pl.DataFrame:
        """Every trip, with a reason to leave out those that are not chosen or lack a part."""
        trips = frame_of(Trip, self._trips.every(self._stated.journeys, calendar, self._notes))
        trips = with_routes_chosen(trips, options, self._path)
        wanted = trips.filter(pl.col("left_out").is_null())["trip_id"].to_list()
        if not wanted:
            message = f"It has no rail or metro journeys to import, but {reasons(trips)}."
            cure = "Give a railway's export, or choose other vehicles with --mode."
            raise InputError(Problem(message, cure, file=str(self._path)))
        broken = self._trips.missing.among(wanted, self._path, self._notes)
        return _without(trips, broken, "incomplete")

    def _holds(self, validity: Validity, day: date) -> bool:
        """A block or interchange whose dates are missing is left out, and counted."""
        try:
            return day in self._calendars.days(validity)
        except MissingError:
            self._stated.unread["blocks and interchanges without their dates"] += 1
            return False

    def _blocks(self, day: date) -> dict[str, str]:
        """Each journey's block on the day. A block may list its journeys, or they name it."""
        blocks = {key: j.block for key, j in self._stated.journeys.items() if j.block}
        for block_id, validity, journeys in self._stated.blocks:
            if self._holds(validity, day):
                blocks |= dict.fromkeys(journeys, block_id)
        return blocks | self._calendars.dated_blocks(day)

    def _interchanges(self, day: date, trains: set[str]) -> tuple[list[Link], list[Connection]]:
        links, connections, others = [], [], 0
        for change in self._stated.interchanges:
            pair = change.from_journey, change.to_journey
            if trains.isdisjoint(pair) or not self._holds(change.validity, day):
                continue
            if trains.issuperset(pair) and change.stay_seated:
                links.append(Link(*pair))
            elif trains.issuperset(pair) and change.guaranteed and change.stop_id:
                bounds = change.min_transfer_s, change.max_transfer_s
                connections.append(Connection(*pair, change.stop_id, *bounds))
            else:
                others += 1
        message = "Interchanges that are not guaranteed, or not between two trains, bind no train."
        self._notes.note("interchanges", others, message, "left out")
        return links, connections

    def _attachments(self) -> Iterator[Attachment]:
        for couple in self._stated.couples:
            journeys = [self._stated.part_of.get(member, member) for member in couple]
            yield from (Attachment(journey, journeys[0]) for journey in journeys[1:])


def _without(trips: pl.DataFrame, trip_ids: list[str], reason: str) -> pl.DataFrame:
    named = pl.when(pl.col("trip_id").is_in(trip_ids)).then(pl.lit(reason))
    return trips.with_columns(pl.col("left_out").fill_null(named))
