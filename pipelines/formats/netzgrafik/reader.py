"""A Netzgrafik as a scenario. Its period is the shortest in which every trainrun repeats."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from math import lcm
from pathlib import Path

from pydantic import ValidationError

from models.network.assumptions import Assumptions
from models.problems import InputError, Problem
from models.schema.railway import Platform, Section, Station
from models.schema.tables import Tables
from models.settings import Settings
from pipelines.formats.importing.documents import read_json
from pipelines.formats.importing.runs import DAY_S, Run, Visit, distinct_ids, with_distinct_ids
from pipelines.formats.importing.scenario import Imported, scenario_tables
from pipelines.formats.limits import check_size
from pipelines.formats.netzgrafik.chains import Halt, Links, Step, reverse
from pipelines.formats.netzgrafik.document import Category, Document, Frequency, Node, Trainrun
from pipelines.formats.netzgrafik.hours import leads, return_hour

FREIGHT_COLOURS = ("G", "GEX")
_LEAST_PERIOD_MIN = 5
_CURE = "Export the Netzgrafik again, as JSON, from the Netzgrafik-Editor."


def read_netzgrafik(path: Path, settings: Settings) -> Imported:
    """A train for each trainrun, direction and repetition within the period."""
    check_size(path, settings.files)
    graphic, notes = _Graphic(_document(path)), Assumptions()
    if graphic.period_s > DAY_S:
        message = f"Its frequencies repeat only after {graphic.period_s // 60:,} minutes."
        raise InputError(Problem(message, "Use frequencies that divide a day.", file=str(path)))
    runs = with_distinct_ids(list(graphic.runs()))
    graphic.report(notes)
    runs = _with_freight_conflicts(runs, graphic.period_s, notes)
    settings = settings.model_copy(update={"period_s": graphic.period_s})
    tables = scenario_tables(runs, graphic.places(runs), settings, notes)
    facts = {"trains": len(runs), "period_min": graphic.period_s // 60}
    return Imported(tables, {"period_s": graphic.period_s}, facts)


def _with_freight_conflicts(runs: list[Run], period_s: int, notes: Assumptions) -> list[Run]:
    """A freight path at a passenger train's very minutes stays on its track, and so earns none."""
    freight, passenger = (
        {ride.within(period_s) for run in runs if run.freight == kind for ride in run.rides}
        for kind in (True, False)
    )
    shared = freight & passenger
    message = "Freight trains drawn at a passenger train's minutes are in conflict with it."
    notes.note("equal times", len(shared), message)

    def on_own_track(run: Run) -> Run:
        reached = (
            visit._replace(track=1 if ride.from_station_id < ride.to_station_id else 2)
            if ride.within(period_s) in shared
            else visit
            for ride, visit in zip(run.rides, run.visits[1:], strict=True)
        )
        return replace(run, visits=(run.visits[0], *reached))

    return list(map(on_own_track, runs))


def _document(path: Path) -> Document:
    try:
        document = Document.model_validate(read_json(path))
    except ValidationError as error:
        faults = [
            f"{'.'.join(map(str, fault['loc'])) or 'The file'}: {fault['msg'].lower()}."
            for fault in error.errors()
        ]
    else:
        faults = list(_loose_ends(document))
    if faults:
        raise InputError(*(Problem(fault, _CURE, file=str(path)) for fault in faults))
    return document


def _loose_ends(document: Document) -> Iterator[str]:
    nodes, trainruns, categories, frequencies = (
        {part.id for part in parts}
        for parts in (
            document.nodes,
            document.trainruns,
            document.metadata.trainrun_categories,
            document.metadata.trainrun_frequencies,
        )
    )
    if not document.trainrun_sections:
        yield "It has no trainrun sections."
    for section in document.trainrun_sections:
        if len({section.source_node_id, section.target_node_id} & nodes) < 2:
            yield f"Trainrun section {section.id} does not join two of the nodes."
        if section.trainrun_id not in trainruns:
            yield f"Trainrun section {section.id} belongs to no trainrun."
    for trainrun in document.trainruns:
        if trainrun.category_id not in categories or trainrun.frequency_id not in frequencies:
            yield f"The metadata lack the category or frequency of trainrun {trainrun.id}."


class _Graphic:
    def __init__(self, document: Document) -> None:
        self.document, self.links = document, Links(document)
        self.nodes = {node.id: node for node in document.nodes}
        names = ((n.betriebspunkt_name or "").strip() or str(n.id) for n in self.nodes.values())
        self.station_ids = dict(zip(self.nodes, distinct_ids(names), strict=True))
        self.sections = defaultdict(list)
        for section in document.trainrun_sections:
            self.sections[section.trainrun_id].append(section)
        categories = {category.id: category for category in document.metadata.trainrun_categories}
        frequencies = {part.id: part for part in document.metadata.trainrun_frequencies}
        self.trainruns: list[tuple[Trainrun, Category, Frequency]] = [
            (trainrun, categories[trainrun.category_id], frequencies[trainrun.frequency_id])
            for trainrun in document.trainruns
            if trainrun.id in self.sections
        ]
        self.period_s = 60 * lcm(_LEAST_PERIOD_MIN, *(f.frequency for *_, f in self.trainruns))

    def runs(self) -> Iterator[Run]:
        """Trains are numbered within their line, unless a trainrun is a single train."""
        numbers: Counter[str] = Counter()
        for trainrun, category, frequency in self.trainruns:
            name, every_s = (trainrun.name or "").strip(), 60 * frequency.frequency
            line_id = f"{category.short_name} {name}".strip() or str(trainrun.id)
            runs = [
                run.shifted(run.start_s % every_s + later_s - run.start_s)
                for run in self._directions(trainrun, category, frequency, line_id)
                for later_s in range(0, self.period_s, every_s)
            ]
            for run in runs:
                numbers[line_id] += 1
                numbered = f"{line_id.replace(' ', '')}-{numbers[line_id]}"
                yield replace(run, train_id=name if name and len(runs) == 1 else numbered)

    def places(self, runs: list[Run]) -> Tables:
        served = {station_id for run in runs for station_id in run.stations}
        nodes = {self.station_ids[n]: node for n, node in self.nodes.items()}
        nodes = {station_id: node for station_id, node in nodes.items() if station_id in served}
        return Tables(
            {
                Station: [_station(station_id, node) for station_id, node in nodes.items()],
                Platform: [
                    {"station_id": station_id, "platform_id": str(edge + 1)}
                    for station_id, node in nodes.items()
                    for edge in range(node.perronkanten or 0)
                ],
                Section: self._sections(runs),
            }
        )

    def report(self, notes: Assumptions) -> None:
        document = self.document
        unnamed = sum(section.number_of_stops or 0 for section in document.trainrun_sections)
        message = "Intermediate stops that have no node are part of their ride."
        notes.note("unnamed stops", unnamed, message, "left out")
        marked = sum(len(node.connections) for node in document.nodes)
        message = "Marked connections bind no train; guaranteed_transfers can make them."
        notes.note("connections", marked, message, "left out")
        times = document.metadata.trainrun_time_categories
        part_time = {time.id for time in times if time.line_pattern_ref != "7/24"}
        peak = sum(run.trainrun_time_category_id in part_time for run, *_ in self.trainruns)
        notes.note("peak trains", peak, "Peak and occasional trainruns run in every period.")
        message = "Nodes lie on a diagram, not a map, so stations have no coordinates."
        notes.note("coordinates", len(self.nodes), message, "left out")

    def _directions(
        self, trainrun: Trainrun, category: Category, frequency: Frequency, line_id: str
    ) -> Iterator[Run]:
        for chain in self.links.chains(self.sections[trainrun.id]):
            for way in [chain] if trainrun.direction == "one_way" else [chain, reverse(chain)]:
                halts = self.links.halts(way, self._start(way, frequency))
                visits = tuple(self._visit(halt, category) for halt in halts)
                freight = category.color_ref in FREIGHT_COLOURS
                run = Run(line_id, visits, line_id, category.short_name, freight=freight)
                turn_s = _seconds(category.minimal_turnaround_time)
                yield run if turn_s is None else replace(run, min_turn_s=turn_s)

    def _start(self, way: list[Step], frequency: Frequency) -> float:
        """The minute of the first departure. `consecutiveTime` holds the offset already.

        Where another program has left it out, the hour is counted as the editor would.
        """
        departure = way[0].times[0]
        if departure.consecutive_time is not None:
            return departure.consecutive_time
        ends = self.nodes[way[0].nodes[0]], self.nodes[way[-1].nodes[1]]
        start, end = ((node.position_x, node.position_y) for node in ends)
        if leads(start, end) if start != end else way[0].forward:
            return departure.time + frequency.offset
        ahead = reverse(way)
        arrival = self.links.halts(ahead, ahead[0].times[0].time)[-1].arrival_s / 60
        return departure.time + return_hour(arrival + frequency.offset, frequency.frequency)

    def _visit(self, halt: Halt, category: Category) -> Visit:
        dwell_s = halt.departure_s - halt.arrival_s
        stop_times = self.nodes[halt.node].trainrun_category_haltezeiten or {}
        least = stop_times.get(category.fach_category or "")
        least_s = _seconds(least.haltezeit) if least else None
        return Visit(
            station_id=self.station_ids[halt.node],
            arrival_s=halt.arrival_s,
            departure_s=halt.departure_s,
            stops=not halt.non_stop or dwell_s > 0,
            can_board=not halt.non_stop,
            can_alight=not halt.non_stop,
            min_dwell_s=min(least_s, dwell_s) if least_s else None,
        )

    def _sections(self, runs: list[Run]) -> list[dict[str, object]]:
        """A section's headway is the shortest that a category on it asks for."""
        headways = {c.short_name: _seconds(c.section_headway) for _, c, _ in self.trainruns}
        asked = defaultdict(list)
        for run in runs:
            if (headway_s := headways[run.category or ""]) is not None:
                for hop in pairwise(run.stations):
                    asked[min(hop), max(hop)].append(headway_s)
        return [
            {"from_station_id": one, "to_station_id": other, "headway_s": min(asked[one, other])}
            for one, other in sorted(asked)
        ]


def _station(station_id: str, node: Node) -> dict[str, object]:
    name, walk_s = (node.full_name or "").strip() or None, _seconds(node.connection_time)
    return {"station_id": station_id, "name": name, "min_transfer_s": walk_s}


def _seconds(minutes: float | None) -> int | None:
    return None if minutes is None else round(minutes * 60)
