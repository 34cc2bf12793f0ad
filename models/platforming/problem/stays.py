"""Which calls stand on one platform together: coupled trains, and the two halves of a turn."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from models.network.network import TERMINAL_S
from models.platforming.problem.visits import Visit

NEVER_S = 10**9
"""The period of traffic that does not repeat."""

Group = tuple[Visit, ...]
"""Calls that must share a platform, with their times on one clock."""
Stay = tuple[Group, ...]
"""One group; or the two halves of a turn, which may stand on their platform or be shunted."""


class _Link(NamedTuple):
    """The times of `other`, plus `offset`, are on the clock of `one`."""

    one: int
    other: int
    offset: int


def stays_by_station(
    visits: Sequence[Visit],
    period_s: int,
    can_shunt: Collection[str],
    max_stand_s: int,
    as_published: bool,
) -> dict[str, list[Stay]]:
    """Group the visits. `as_published` parts those that are published on different platforms."""
    firm, loose = list(_couplings(visits)), []
    for turn, seconds in _turns(visits, period_s):
        # A shunted set holds a track for TERMINAL_S after arriving, and again before leaving.
        if visits[turn.one].station_id not in can_shunt or seconds < 2 * TERMINAL_S:
            firm.append(turn)
        elif seconds <= max_stand_s:
            loose.append(turn)
    if as_published:
        firm = [k for k in firm if len({visits[n].published for n in k[:2]} - {None}) < 2]
    groups = _groups(visits, firm)
    stays: dict[str, list[Stay]] = defaultdict(list)
    for stay in _with_turns(visits, groups, loose):
        stays[stay[0][0].station_id].append(stay)
    return stays


def shifted(stay: Stay, seconds: int) -> Stay:
    return tuple(tuple(visit.shifted(seconds) for visit in group) for group in stay)


def extent(stay: Stay) -> tuple[int, int]:
    """Its first arrival and last departure."""
    return min(v.arrival for v in stay[0]), max(v.departure for v in stay[-1])


def _couplings(visits: Sequence[Visit]) -> Iterator[_Link]:
    """Trains that share a ride share a platform at both its ends."""
    for visit in visits:
        if (leader := visit.attached_to) >= 0:
            call = visit.call
            yield _Link(leader, call, visits[leader].arrival - visit.arrival)
            yield _Link(
                leader - 1, call - 1, visits[leader - 1].departure - visits[call - 1].departure
            )


def _turns(visits: Sequence[Visit], period_s: int) -> Iterator[tuple[_Link, int]]:
    """The turns within one station, and how long each takes."""
    declared = [(last, visits[last.turns_into]) for last in visits if last.turns_into >= 0]
    for last, first in *declared, *_return_turns(visits, declared, period_s):
        wait = first.departure - last.arrival
        if first.station_id == last.station_id and (wait >= 0 or period_s != NEVER_S):
            yield _Link(last.call, first.call, wait % period_s - wait), wait % period_s


def _return_turns(
    visits: Sequence[Visit], declared: list[tuple[Visit, Visit]], period_s: int
) -> Iterator[tuple[Visit, Visit]]:
    """The undeclared turn at the other end of a shuttle, as (its last call, its next first call).

    A train that is published to leave from the platform that its return working still holds must
    be the same train set, even where the turn is too quick to be declared.
    """
    starts = {visit.train_id: visit for visit in visits if not visit.way_in}
    ends = {visit.train_id: visit for visit in visits if not visit.way_out}
    for outward, back in declared:
        last, first = ends[back.train_id], starts[outward.train_id]
        quick = (first.departure - last.arrival) % period_s < 2 * TERMINAL_S
        if last.turns_into < 0 and quick and last.published and last.published == first.published:
            yield last, first


def _groups(visits: Sequence[Visit], links: list[_Link]) -> list[Group]:
    """The connected components of the links, each with its times on its first call's clock."""
    linked = defaultdict(list)
    for one, other, offset in links:
        linked[one].append((other, offset))
        linked[other].append((one, -offset))
    groups, seen = [], set()
    for visit in visits:
        if visit.call in seen:
            continue
        members = [(visit.call, 0)]
        seen.add(visit.call)
        for call, clock in members:
            for other, offset in linked.get(call, ()):
                if other not in seen:
                    seen.add(other)
                    members.append((other, clock + offset))
        groups.append(tuple(visits[call].shifted(clock) for call, clock in members))
    return groups


def _with_turns(visits: Sequence[Visit], groups: list[Group], turns: list[_Link]) -> Iterator[Stay]:
    """Pair a group whose trains all end with the one, all starting, that they turn into."""
    group_of = {visit.call: (n, visit) for n, group in enumerate(groups) for visit in group}
    paired: set[int] = set()
    for one, other, offset in turns:
        (before, last), (after, first) = group_of[one], group_of[other]
        if (
            paired.isdisjoint((before, after))
            and not any(visit.way_out for visit in groups[before])
            and not any(visit.way_in for visit in groups[after])
        ):
            paired |= {before, after}
            offset += last.arrival - visits[one].arrival + visits[other].arrival - first.arrival
            yield groups[before], *shifted((groups[after],), offset)
    yield from ((group,) for number, group in enumerate(groups) if number not in paired)
