"""Trains that run as one for part of their way.

Equal times are no proof, as two trains may run side by side or be drawn in conflict. The source
must relate them too: by an attachment, or a shared trip, number, block, line or platform.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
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


def with_shared_times(runs: list[Run]) -> list[Run]:
    """The runs, where those of one number that ride together to the minute do so to the second.

    Publishers list through coaches as trips of their own, and may leave out their seconds.
    """
    exact: dict[tuple[str, Ride], Ride] = {}
    for run in runs:
        for key, ride in _by_number_and_minute(run):
            exact[key] = max(exact.get(key, ride), ride)
    return [
        _retimed(run, {r: exact[k] for k, r in _by_number_and_minute(run) if exact[k] != r})
        for run in runs
    ]


def _by_number_and_minute(run: Run) -> Iterator[tuple[tuple[str, Ride], Ride]]:
    numbers = sorted(run.numbers)
    for ride in run.rides if numbers else []:
        start, end = ride.departure_s // 60, (ride.departure_s + ride.duration_s) // 60
        rounded = Ride(ride.from_station_id, ride.to_station_id, start, end - start)
        yield from (((number, rounded), ride) for number in numbers)


def _retimed(run: Run, changes: dict[Ride, Ride]) -> Run:
    if not changes:
        return run
    visits = list(run.visits)
    for place, ride in enumerate(changes.get(ride, ride) for ride in run.rides):
        arrival_s = ride.departure_s + ride.duration_s
        departure_s = max(ride.departure_s, visits[place].arrival_s)
        visits[place] = visits[place]._replace(departure_s=departure_s)
        visits[place + 1] = visits[place + 1]._replace(arrival_s=max(arrival_s, departure_s))
    visits[-1] = visits[-1]._replace(departure_s=max(visits[-1].departure_s, visits[-1].arrival_s))
    return replace(run, visits=tuple(visits))


def without_doubles(runs: list[Run]) -> list[Run]:
    """Without the portions that never leave a longer train of their own number."""
    kept: list[Run] = []
    by_number: dict[str, list[Run]] = defaultdict(list)
    for run in _longest_first(runs):
        namesakes = (longer for number in run.numbers for longer in by_number[number])
        if not any(set(run.rides) <= set(longer.rides) for longer in namesakes):
            kept.append(run)
            for number in run.numbers:
                by_number[number].append(run)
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
            when = ride.within(period_s) if period_s else ride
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
    portion, leader = stretch[:2]
    two_sets = portion.block_id and leader.block_id
    one_line = portion.line_id == leader.line_id and not two_sets
    return one_platform or one_line or _related(portion, leader)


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
        or bool(one.numbers & other.numbers)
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
