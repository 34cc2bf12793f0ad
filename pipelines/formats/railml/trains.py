"""How train parts follow each other, run coupled, connect and share a train set.

An operational train is one movement: the parts in one of its sequences run coupled. A commercial
train is what a passenger can stay in: one portion, perhaps within several operational trains.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import pairwise, product
from pathlib import Path
from typing import NamedTuple

from models.network.assumptions import Assumptions
from pipelines.formats.importing.dated.source import Attachment, Connection, Link
from pipelines.formats.railml.parts import Part
from pipelines.formats.railml.periods import Periods
from pipelines.formats.railml.references import Origin, first_of, in_order, new_id, required
from pipelines.formats.xml import values
from pipelines.formats.xml.days import Days
from pipelines.formats.xml.stream import Element

_THROUGH = ("join", "split")
_FEEDS, _WAITS = ("IsExpectedBy", "meet"), ("IsWaitingFor", "meet")


class Train(NamedTuple):
    origin: Origin
    commercial: bool
    number: str | None
    name: str | None
    cancelled: bool
    category: str | None
    sequences: list[list[str]]

    @property
    def parts(self) -> list[str]:
        return [part for sequence in self.sequences for part in sequence]


class _Duty(NamedTuple):
    """A block part, with the time that its vehicle needs before and after it."""

    block_part: str
    before_s: int | None
    after_s: int | None


class _Circulation(NamedTuple):
    origin: Origin
    block: str
    next_block: str | None
    period: str | None
    days: Days


class Trains:
    """Trains, train groups and rosterings. `path` is the file that is being read."""

    def __init__(self) -> None:
        self.path = Path()
        self.trains: dict[str, Train] = {}
        self.groups: dict[str, str] = {}
        """By train, the name of its group."""
        self._block_parts: dict[str, str | None] = {}
        self._blocks: dict[str, list[_Duty]] = {}
        self._circulations: list[_Circulation] = []
        self.handlers = {
            "train": self._read_train,
            "trainGroup": self._read_group,
            "blockPart": self._read_block_part,
            "block": self._read_block,
            "circulation": self._read_circulation,
        }

    def by_part(self, parts: Mapping[str, Part]) -> dict[str, list[str]]:
        """The trains of each part, commercial ones first."""
        found = defaultdict(list)
        for key, train in sorted(self.trains.items(), key=lambda pair: not pair[1].commercial):
            for part in train.parts:
                train.origin.find(parts, "trainPart", part)
                found[part].append(key)
        return found

    def through(self, days: Mapping[str, Days]) -> list[tuple[str, str]]:
        """Parts that go on as another. Outside commercial trains, those of one position do."""
        stated = [train for train in self.trains.values() if train.commercial]
        pairs = [p for train in stated for a, b in pairwise(train.sequences) for p in product(a, b)]
        going_on, continued = {one for one, _ in pairs}, {other for _, other in pairs}
        for train in self.trains.values():
            for before, after in () if train.commercial else pairwise(train.sequences):
                ending = _ranks([part for part in before if part not in going_on], days)
                starting = _ranks([part for part in after if part not in continued], days)
                pairs += [(a, b) for a, b in product(ending, starting) if ending[a] == starting[b]]
        return list(dict.fromkeys(pairs))

    def attachments(self) -> list[Attachment]:
        return [
            Attachment(part, sequence[0])
            for train in self.trains.values()
            for sequence in train.sequences
            for part in sequence[1:]
        ]

    def turns(self, periods: Periods, day: date | None) -> Iterator[tuple[str, str, int | None]]:
        """Parts that one vehicle works in turn on the day, and the least time between them."""
        worked = {
            key: [duty for duty in duties if self._block_parts.get(duty.block_part)]
            for key, duties in self._blocks.items()
        }
        pairs = [pair for duties in worked.values() for pair in pairwise(duties)]
        for origin, block, next_block, period, days in self._circulations:
            if day is None or day in days & periods.days(period, None, origin):
                pairs += product(worked.get(block, [])[-1:], worked.get(next_block or "", [])[:1])
        for one, other in pairs:
            needs = [seconds for seconds in (one.after_s, other.before_s) if seconds is not None]
            first, second = (self._block_parts[duty.block_part] or "" for duty in (one, other))
            yield first, second, sum(needs) if needs else None

    def connections(
        self, parts: Mapping[str, Part], notes: Assumptions
    ) -> tuple[list[Link], list[tuple[str, Connection]]]:
        """The links that railML 2.0 wrote as connections, and guaranteed transfers by point."""
        links, transfers, others = [], [], 0
        for key, part in parts.items():
            for point, other, operation, guaranteed, *bounds in part.connections:
                partners = self.trains[other].parts if other in self.trains else [other]
                partners = [p for p in partners if p in parts and _calls_at(parts[p], point)]
                if operation in ("turnaround", *_THROUGH) and partners:
                    starts_here = part.calls[0].point == point
                    pair = (partners[0], key) if starts_here else (key, partners[-1])
                    links.append(Link(*pair, stay_seated=operation in _THROUGH))
                elif guaranteed and operation in _FEEDS + _WAITS and partners:
                    pairs = [(key, p) for p in partners if operation in _FEEDS]
                    pairs += [(p, key) for p in partners if operation in _WAITS]
                    transfers += [(point, Connection(a, b, "", *bounds)) for a, b in pairs]
                else:
                    others += 1
        message = "Connections that are not guaranteed, or name no train here, bind no train."
        notes.note("other connections", others, message, "left out")
        return links, transfers

    def _read_train(self, element: Element) -> None:
        sequences = in_order(element, "trainPartSequence")
        self.trains[new_id(element, self.trains)] = Train(
            Origin(self.path, element.sourceline),
            values.text(element, "type") == "commercial",
            values.text(element, "trainNumber"),
            first_of(element, "code", "name"),
            bool(values.flag(element, "cancellation")),
            next(filter(None, (values.text(each, "categoryRef") for each in sequences)), None),
            [
                [required(part, "ref") for part in in_order(sequence, "trainPartRef", "position")]
                for sequence in sequences
            ],
        )

    def _read_group(self, element: Element) -> None:
        name = first_of(element, "code", "name", "description") or required(element, "id")
        for train in element.iter("{*}trainRef"):
            self.groups.setdefault(required(train, "ref"), name)

    def _read_block_part(self, element: Element) -> None:
        self._block_parts[required(element, "id")] = values.text(element, "trainPartRef")

    def _read_block(self, element: Element) -> None:
        rostering = next(element.iterancestors("{*}rostering"), None)

        def needs_s(sequence: Element, side: str) -> int | None:
            own = values.duration(sequence, f"{side.lower()}ProcessingTime")
            return (
                values.duration(rostering, f"default{side}ProcessingTime") if own is None else own
            )

        self._blocks[required(element, "id")] = [
            _Duty(required(part, "ref"), needs_s(sequence, "Pre"), needs_s(sequence, "Post"))
            for sequence in in_order(element, "blockPartSequence")
            for part in sequence.iter("{*}blockPartRef")
        ]

    def _read_circulation(self, element: Element) -> None:
        self._circulations.append(
            _Circulation(
                Origin(self.path, element.sourceline),
                required(element, "blockRef"),
                values.text(element, "nextBlockRef"),
                values.text(element, "operatingPeriodRef"),
                Days.between(values.day(element, "startDate"), values.day(element, "endDate")),
            )
        )


def _ranks(parts: list[str], days: Mapping[str, Days]) -> dict[str, int]:
    """How many parts run ahead of each. Those of other days are alternatives, and do not count."""
    return {
        part: sum(bool(days[part] & days[ahead]) for ahead in parts[:place])
        for place, part in enumerate(parts)
    }


def _calls_at(part: Part, point: str) -> bool:
    return any(call.point == point for call in part.calls)
