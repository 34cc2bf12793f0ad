"""Trains that run as one for part of their way.

Equal times are no proof, as two trains may run side by side or be drawn in conflict. The source
must relate them too: by a shared trip, number or block, an attachment, or one platform.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from pipelines.formats.importing.runs import Ride, Run, Visit

LEAST_COUPLED_S = 300
"""Unrelated trains that share less than this are taken to run side by side."""


class Stretch(NamedTuple):
    """`portion` is attached to `leader` from its visit `first` to its visit `last`."""

    portion: Run
    leader: Run
    first: int
    last: int
    ahead: int  # how much later these visits come in the leader's run

    @property
    def visits(self) -> list[tuple[Visit, Visit]]:
        """The portion's and the leader's visit at each station of the stretch."""
        places = range(self.first, self.last + 1)
        return [(self.portion.visits[p], self.leader.visits[p + self.ahead]) for p in places]


def without_doubles(runs: list[Run]) -> list[Run]:
    """Without the portions that never leave a longer train of their own number."""
    kept: list[Run] = []
    by_number: dict[str | None, list[Run]] = defaultdict(list)
    for run in _longest_first(runs):
        namesakes = by_number[run.number] if run.number else []
        if not any(set(run.rides) <= set(longer.rides) for longer in namesakes):
            kept.append(run)
            namesakes.append(run)
    return kept


def equal_stretches(runs: list[Run], period_s: int | None = None) -> Iterator[Stretch]:
    """Where a train makes the very same rides as a longer one, and could be coupled to it.

    With `period_s`, times that are whole periods apart count as the same.
    """
    riding: dict[Ride, list[tuple[int, int]]] = defaultdict(list)
    ordered = _longest_first(runs)
    for number, run in enumerate(ordered):
        shared = []
        for place, ride in enumerate(run.rides):
            when = ride._replace(departure_s=ride.departure_s % period_s) if period_s else ride
            riding[when].append((number, place))
            leader, its_place = min(
                riding[when], key=lambda r: r[0] == number or not _related(run, ordered[r[0]])
            )
            shared.append((leader, its_place - place))
        first = 0
        for (leader, ahead), rides in groupby(shared):
            stretch = Stretch(run, ordered[leader], first, first + len(list(rides)), ahead)
            if leader != number and _could_be_coupled(stretch):
                yield stretch
            first = stretch.last


def has_evidence(stretch: Stretch) -> bool:
    """Whether more than their times says that the two trains run as one."""
    one_platform = any(a.platform_id and b.platform_id for a, b in stretch.visits)
    return one_platform or _related(stretch.portion, stretch.leader)


def in_one_period(coupled: Iterable[Stretch], runs: list[Run], period_s: int) -> list[Stretch]:
    """The dated couplings among one period's runs. A partner may be stood in for by its like."""
    names = {run.key: run.train_id for run in runs}
    slots = {run.train_id: run.slot(period_s) for run in runs}
    allowed = {
        frozenset((names[one.key], train_id))
        for stretch in coupled
        for one, other in (stretch[:2], stretch[1::-1])
        if one.key in names
        for train_id, slot in slots.items()
        if train_id == names.get(other.key)
        or (other.key not in names and slot == other.slot(period_s))
    }
    return [
        stretch
        for stretch in equal_stretches(runs, period_s)
        if {stretch.portion.train_id, stretch.leader.train_id} in allowed
    ]


def _related(one: Run, other: Run) -> bool:
    return (
        _stated(one, other)
        or (one.number is not None and one.number == other.number)
        or (one.block_id is not None and one.block_id == other.block_id)
    )


def _stated(one: Run, other: Run) -> bool:
    return not {*one.trip_ids, *one.attached_to}.isdisjoint({*other.trip_ids, *other.attached_to})


def _could_be_coupled(stretch: Stretch) -> bool:
    portion, leader, first, last, ahead = stretch
    visits = stretch.visits
    start, end = visits[0][0], visits[-1][0]
    # `couplings` names a stretch by its stations, which must say which visits are meant.
    if any(r.stations.count(v.station_id) > 1 for r in (portion, leader) for v in (start, end)):
        return False
    at_an_end = 0 in (first, first + ahead) or last + 1 in (
        len(portion.visits),
        len(leader.visits) - ahead,
    )
    return _stated(portion, leader) or (
        portion.freight == leader.freight
        and at_an_end
        and (_related(portion, leader) or end.arrival_s - start.departure_s >= LEAST_COUPLED_S)
        and all(
            a.platform_id == b.platform_id for a, b in visits if a.platform_id and b.platform_id
        )
    )


def _longest_first(runs: list[Run]) -> list[Run]:
    return sorted(runs, key=lambda run: (run.start_s - run.end_s, run.train_id))
