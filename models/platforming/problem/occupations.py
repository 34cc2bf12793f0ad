"""Occupations and their movements: the traffic that a station has to platform."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from models.network.activities.occupations import track_margins_s
from models.platforming.problem.layout import Layout
from models.platforming.problem.stays import NEVER_S, Group, Stay, extent, shifted
from models.platforming.problem.visits import Visit, Way
from models.settings.platforming import PlatformingSettings

SIDING = Way(None)


class Movement(NamedTuple):
    """Trains that enter or leave as one. The first of `visits` leads."""

    direction: str
    way: Way
    time: int
    visits: Group


@dataclass(frozen=True, eq=False)
class Occupation:
    """The use of one platform by one train, coupled trains or a turning set: Sels's occupation.

    `parts` are the numbers of the station's requests that it serves. That is its own number, or
    for a stand those of the arrival and the departure.
    """

    parts: tuple[int, ...]
    visits: Group
    movements: tuple[Movement, ...]
    begin: int
    end: int

    @classmethod
    def of(cls, parts: tuple[int, ...], visits: Group) -> "Occupation":
        """It holds its platform for at least as long as its calls hold a station track."""
        margins = [(v, *track_margins_s(not v.way_in, not v.way_out)) for v in visits]
        begin = min(visit.arrival - before for visit, before, _ in margins)
        end = max(visit.departure + after for visit, _, after in margins)
        arriving = list(_movements(visits, "in")) or [Movement("in", SIDING, begin, visits)]
        leaving = list(_movements(visits, "out")) or [Movement("out", SIDING, end, visits)]
        return cls(parts, visits, (*arriving, *leaving), begin, end)

    @property
    def arrival(self) -> int:
        return min(visit.arrival for visit in self.visits)

    @property
    def departure(self) -> int:
        return max(visit.departure for visit in self.visits)

    @property
    def length_m(self) -> float:
        """The longer of all that arrives and all that leaves, as far as lengths are known."""
        return max(
            sum(visit.length_m or 0 for visit in self.visits if visit.way_in),
            sum(visit.length_m or 0 for visit in self.visits if visit.way_out),
        )

    @property
    def stops(self) -> bool:
        """A train may pass where its run begins or ends, as at a border."""
        return any(visit.stops for visit in self.visits)

    @property
    def published(self) -> str | None:
        return next((visit.published for visit in self.visits if visit.published), None)

    @property
    def pins(self) -> set[str]:
        return {visit.pinned for visit in self.visits if visit.pinned}

    @property
    def passengers(self) -> float | None:
        known = [visit.passengers for visit in self.visits if visit.passengers is not None]
        return sum(known) if known else None

    @property
    def supplementary(self) -> bool:
        return self.visits[0].supplementary

    @property
    def kind(self) -> str:
        arriving, leaving = self._on_lines("in"), self._on_lines("out")
        if len(arriving) > 1:
            return "split and join" if len(leaving) > 1 else "join"
        if len(leaving) > 1:
            return "split"
        if not (arriving and leaving):
            return "shunted out" if arriving else "shunted in"
        if not any(visit.way_in and visit.way_out for visit in self.visits):
            return "turnaround"
        if len(arriving[0].visits) != len(leaving[0].visits):
            return "split" if len(arriving[0].visits) > len(leaving[0].visits) else "join"
        return "stop" if self.stops else "pass"

    @property
    def label(self) -> str:
        """Such as `A`, `A > B` for a turn, or `A + B > A, B` for a split."""
        sides = [
            ", ".join(" + ".join(v.train_id for v in m.visits) for m in self._on_lines(direction))
            for direction in ("in", "out")
        ]
        return " > ".join(dict.fromkeys(side for side in sides if side))

    def _on_lines(self, direction: str) -> list[Movement]:
        return [m for m in self.movements if m.direction == direction and m.way != SIDING]


@dataclass(frozen=True, eq=False)
class StationProblem:
    """One platforming problem. It is complete in itself, so that any process can solve it.

    A request is an occupation that needs a platform. A turn that may be shunted makes two, one for
    its arrival and one for its departure. A stand is the alternative to those two: the train set
    stays on its platform in between.
    """

    layout: Layout
    requests: list[Occupation]
    stands: list[Occupation]
    settings: PlatformingSettings
    period_s: int
    span: tuple[int, int]  # the period or the window
    transfers: Mapping[tuple[int, int], float] = field(default_factory=dict)  # passengers by calls
    same_platform_groups: Sequence[Sequence[int]] = ()  # requests that must get the same platform

    @classmethod
    def of(
        cls,
        layout: Layout,
        stays: Iterable[Stay],
        settings: PlatformingSettings,
        period_s: int,
        window: tuple[int, int] | None = None,
    ) -> "StationProblem":
        requests: list[Occupation] = []
        stands = []
        for stay in sorted((_in_first_period(stay, period_s) for stay in stays), key=extent):
            parts = tuple(range(len(requests), len(requests) + len(stay)))
            requests += [Occupation.of((n,), group) for n, group in zip(parts, stay, strict=True)]
            if len(stay) == 2:
                stands.append(Occupation.of(parts, stay[0] + stay[1]))
        return cls(layout, requests, stands, settings, period_s, window or (0, period_s))


def _in_first_period(stay: Stay, period_s: int) -> Stay:
    return stay if period_s == NEVER_S else shifted(stay, -(extent(stay)[0] // period_s) * period_s)


def _movements(visits: Group, direction: str) -> Iterator[Movement]:
    """Coupled trains come or go by one way at one time, and so make one movement."""
    together: dict[tuple[str | None, int], list[tuple[Way, Visit]]] = defaultdict(list)
    for visit in visits:
        inbound = direction == "in"
        if way := visit.way_in if inbound else visit.way_out:
            together[way.neighbour, visit.arrival if inbound else visit.departure].append(
                (way, visit)
            )
    for (_, time), members in sorted(together.items(), key=lambda item: item[0][1]):
        members.sort(key=lambda member: member[1].attached_to >= 0)
        yield Movement(direction, members[0][0], time, tuple(visit for _, visit in members))
