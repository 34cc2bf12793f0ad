"""The sections of a trainrun, in running order and with times that keep counting."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from pipelines.formats.netzgrafik.document import Document, Time, TrainrunSection

HOUR_S = 3600

End = tuple[int, int]
"""A section and one of its two nodes."""


class Step(NamedTuple):
    """A section, ridden from its source to its target or back."""

    section: TrainrunSection
    forward: bool

    @property
    def nodes(self) -> tuple[int, int]:
        source, target = self.section.source_node_id, self.section.target_node_id
        return (source, target) if self.forward else (target, source)

    @property
    def times(self) -> tuple[Time, Time, Time]:
        """Departure, travel time and arrival."""
        section = self.section
        if self.forward:
            return section.source_departure, section.travel_time, section.target_arrival
        travel = section.backward_travel_time or section.travel_time
        return section.target_departure, travel, section.source_arrival


class Halt(NamedTuple):
    node: int
    arrival_s: int
    departure_s: int
    non_stop: bool


class Links:
    """Which section follows which at a node."""

    def __init__(self, document: Document) -> None:
        self._next: dict[End, int] = {}
        self._non_stop: set[End] = set()
        for node in document.nodes:
            sections = {port.id: port.trainrun_section_id for port in node.ports}
            for transition in node.transitions:
                if {transition.port1_id, transition.port2_id} <= sections.keys():
                    one, other = sections[transition.port1_id], sections[transition.port2_id]
                    self._link(node.id, one, other, transition.is_non_stop_transit)
        if not any(node.ports for node in document.nodes):
            self._link_in_listed_order(document)

    def chains(self, sections: list[TrainrunSection]) -> Iterator[list[Step]]:
        """Each unbroken part of a trainrun, in the direction in which most of it was drawn."""
        waiting = {section.id: section for section in sections}
        while waiting:
            first = Step(waiting.pop(next(iter(waiting))), forward=True)
            ahead = self._walk(first, waiting)
            chain = [*reverse(self._walk(first._replace(forward=False), waiting)), first, *ahead]
            yield chain if 2 * sum(step.forward for step in chain) >= len(chain) else reverse(chain)

    def halts(self, chain: list[Step], start: float) -> list[Halt]:
        """A clock time says the minute; `start`, in minutes, and the travel times say the hour."""
        left_s = _nearest(_seconds(chain[0].times[0].time), _seconds(start))
        halts = [Halt(chain[0].nodes[0], left_s, left_s, non_stop=False)]
        for step, onward in zip(chain, [*chain[1:], None], strict=True):
            _, travel, arrival = step.times
            reached_s = _nearest(_seconds(arrival.time), left_s + _seconds(travel.time))
            reached_s += HOUR_S * (reached_s < left_s)
            left_s = reached_s + (_dwell_s(arrival, onward.times[0]) if onward else 0)
            non_stop = (step.section.id, step.nodes[1]) in self._non_stop
            halts.append(Halt(step.nodes[1], reached_s, left_s, non_stop))
        return halts

    def _walk(self, step: Step, waiting: dict[int, TrainrunSection]) -> list[Step]:
        steps = []
        while section := waiting.pop(self._next.get((step.section.id, step.nodes[1]), -1), None):
            step = Step(section, forward=section.source_node_id == step.nodes[1])
            steps.append(step)
        return steps

    def _link(self, node: int, one: int, other: int, non_stop: bool) -> None:
        self._next |= {(one, node): other, (other, node): one}
        if non_stop:
            self._non_stop |= {(one, node), (other, node)}

    def _link_in_listed_order(self, document: Document) -> None:
        """Other tools may leave out the ports, and list each trainrun's sections in order."""
        by_trainrun = defaultdict(list)
        for section in document.trainrun_sections:
            by_trainrun[section.trainrun_id].append(section)
        for sections in by_trainrun.values():
            for one, other in pairwise(sections):
                node = one.target_node_id
                if node == other.source_node_id:
                    passes = one.target_arrival.time == other.source_departure.time
                    self._link(node, one.id, other.id, passes)


def reverse(chain: list[Step]) -> list[Step]:
    return [Step(step.section, not step.forward) for step in reversed(chain)]


def _seconds(minutes: float) -> int:
    return round(minutes * 60)


def _nearest(clock_s: int, about_s: int) -> int:
    """The time with this minute of the hour that lies closest to `about_s`."""
    return clock_s + round((about_s - clock_s) / HOUR_S) * HOUR_S


def _dwell_s(arrival: Time, departure: Time) -> int:
    dwell_s = (_seconds(departure.time) - _seconds(arrival.time)) % HOUR_S
    counted_s = _seconds(departure.consecutive_time or 0) - _seconds(arrival.consecutive_time or 0)
    return counted_s if counted_s > 0 and counted_s % HOUR_S == dwell_s else dwell_s
