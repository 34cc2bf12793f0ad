"""Whether two placements clash, and by how many seconds. The checker computes this on its own.

All intervals repeat with the period, and two are compared in the laps in which they lie nearest.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from models.network.events import arrival, departure
from models.platforming.problem.occupations import Occupation, StationProblem
from models.platforming.problem.placements import Passage, Placement

Interval = Occupation | Placement | Passage


class Shift(NamedTuple):
    """The time from one event to another must grow by this much, or may shrink if negative."""

    first: int
    second: int
    seconds: int


class Encounter(NamedTuple):
    """Two uses of a platform or of dependent routes, and the time to spare between them."""

    first: Placement | Passage
    second: Placement | Passage
    spare_s: int  # negative where they clash
    swapped_spare_s: int  # if the second were to go first

    def swapped(self) -> "Encounter":
        return Encounter(self.second, self.first, self.swapped_spare_s, self.spare_s)

    @property
    def shift(self) -> Shift:
        """What keeps the two apart in this order."""
        return Shift(_event(self.first, ends=True), _event(self.second, ends=False), -self.spare_s)


def gap(one: Interval, other: Interval, period_s: int) -> int:
    """The least time between two intervals that repeat; negative where they overlap."""
    later = (other.begin - one.begin) % period_s
    return min(later - one.end + one.begin, period_s - later - other.end + other.begin)


def clash(one: Placement, other: Placement, period_s: int, security_s: int) -> bool:
    """They hold one platform together, or dependent routes within the security time."""
    if one.platform is other.platform and one.platform and gap(one, other, period_s) < 0:
        return True
    for mine in one.passages:
        for theirs in other.passages:
            if gap(mine, theirs, period_s) < security_s and mine.route.depends_on(theirs.route):
                return True
    return False


def encounters(station: StationProblem, one: Placement, other: Placement) -> Iterator[Encounter]:
    """Everything that two placements share, in the order that leaves the most time."""
    if one.platform and one.platform is other.platform:
        yield _encounter(one, other, station.period_s, 0)
    for mine in one.passages:
        for theirs in other.passages:
            if mine.route.depends_on(theirs.route):
                yield _encounter(mine, theirs, station.period_s, station.settings.security_s)


def own_encounters(station: StationProblem, placement: Placement) -> Iterator[Encounter]:
    """With itself a period later, and between portions that both come in or both go out."""
    if placement.platform:
        spare = station.period_s - placement.end + placement.begin
        yield Encounter(placement, placement, spare, spare)
    for one, other in combinations(placement.passages, 2):
        if one.movement.direction == other.movement.direction and one.route.depends_on(other.route):
            yield _encounter(one, other, station.period_s, station.settings.security_s)


def _encounter(
    one: Placement | Passage, other: Placement | Passage, period_s: int, security_s: int
) -> Encounter:
    # The two lie nearest where their middles do, and the earlier middle goes first.
    ahead = (other.begin + other.end - one.begin - one.end + period_s) % (2 * period_s) - period_s
    first, second = (one, other) if ahead >= 0 else (other, one)
    lengths = one.end - one.begin + other.end - other.begin
    spare, swapped = ((sign * abs(ahead) - lengths) // 2 - security_s for sign in (1, -1))
    return Encounter(first, second, spare, swapped)


def _event(hold: Placement | Passage, *, ends: bool) -> int:
    """The event with which the end or the beginning of a hold moves."""
    if isinstance(hold, Passage):
        call = hold.movement.visits[0].call
        return departure(call) if hold.movement.direction == "out" else arrival(call)
    visits = hold.occupation.visits
    if ends:
        return departure(max(visits, key=lambda visit: visit.departure).call)
    return arrival(min(visits, key=lambda visit: visit.arrival).call)
