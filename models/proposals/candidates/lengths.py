"""Changes to how far trains run: longer, shorter, one withdrawn, one more.

A new stretch copies the stops, tracks and running times of a train that runs there today. A train
changes together with its return, so that its set still turns where it ends.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from operator import eq

import numpy as np

from models.proposals.candidates.draft import Draft, Variants, rounded_up
from models.proposals.reports.names import station_name, trains_named
from models.proposals.runs import Calls, as_new, linked, shifted, stretch
from models.proposals.today import Today

_LONGEST_CHANGE_S = 2400  # of the stretch that a train gains or loses at one end


class Stretches:
    """The stretches that passenger trains run today, between stops at which a train can turn."""

    def __init__(self, today: Today, longest_s: int = _LONGEST_CHANGE_S) -> None:
        self.by_route: dict[tuple[int, ...], dict[bytes, tuple[str, Calls]]] = defaultdict(dict)
        for train in today.leaders:
            calls, stations = today.runs[train].calls, today.runs[train].stations
            places = turning_places(today, calls)
            for number, first in enumerate(places):
                for last in places[number + 1 :]:
                    if calls["arrival"][last] - calls["departure"][first] <= longest_s:
                        part = as_new(stretch(calls, first, last))
                        patterns = self.by_route[tuple(stations[first : last + 1])]
                        patterns.setdefault(part["stops"].tobytes(), (train, part))

    def way_back(self, calls: Calls) -> tuple[str, Calls] | None:
        """The opposite stretch, with the same stops if any train makes them."""
        patterns = self.by_route.get(tuple(calls["station"][::-1].tolist()), {})
        return patterns.get(calls["stops"][::-1].tobytes(), next(iter(patterns.values()), None))


def turning_places(today: Today, calls: Calls) -> list[int]:
    can_turn = today.network.stations.can_turn[calls["station"]]
    can_turn[[0, -1]] = True
    return np.flatnonzero(can_turn & (calls["stops"] > 0)).tolist()


def extensions(today: Today) -> Iterator[Variants]:
    """From either end of a train on to another station where it can turn."""
    stretches = Stretches(today)
    leaving: dict[int, list[Calls]] = defaultdict(list)
    reaching: dict[int, list[Calls]] = defaultdict(list)
    for route, patterns in stretches.by_route.items():
        leaving[route[0]] += [part for _, part in patterns.values()]
        reaching[route[-1]] += [part for _, part in patterns.values()]
    for arriving, returning in _ends(today):
        if arriving is None:
            assert returning is not None
            stations = today.runs[returning].stations
            for part in reaching[stations[0]]:
                if set(stations).isdisjoint(part["station"][:-1].tolist()):
                    yield _extended(today, None, None, returning, part)
            continue
        stations = today.runs[arriving].stations
        for part in leaving[stations[-1]]:
            back = stretches.way_back(part)
            own = {*stations, *(today.runs[returning].stations if returning else ())}
            if own.isdisjoint(part["station"][1:].tolist()) and (back or not returning):
                yield _extended(today, arriving, part, returning, back[1] if back else None)


def shortenings(today: Today) -> Iterator[Variants]:
    """A train ends, and its return starts, at an earlier stop where it can turn."""
    for arriving, returning in _ends(today):
        ends = _cuts(today, arriving, at_end=True) if arriving else {}
        starts = _cuts(today, returning, at_end=False) if returning else {}
        for station in ends or starts:
            if (station in ends or not arriving) and (station in starts or not returning):
                yield _shortened(today, station, (arriving, ends), (returning, starts))


def withdrawals(today: Today) -> Iterator[Variants]:
    """A train and its return no longer run; or one train, where it has neither turn nor return."""
    ends = list(_ends(today))
    seen: set[frozenset[str]] = set()
    for train, back in ends:
        if train and back and today.runs[back].stations[-1] == today.runs[train].stations[0]:
            if (pair := frozenset(today.series[train] + today.series[back])) not in seen:
                seen.add(pair)
                yield _withdrawn(today, train, back)
        elif train and not back and (None, train) in ends:
            yield _withdrawn(today, train)


def _ends(today: Today) -> Iterator[tuple[str | None, str | None]]:
    """Each train that ends somewhere, with its return. Either may be None.

    The return is the train that its set works next. Where no turn is known, it is the one that
    goes back the same way furthest, so that as many sets still leave a station as reach it. A train
    without a return changes alone only if the railway has no turns at all.
    """
    ending = [train for train in today.leaders if train in today.reroutable]
    starting = [t for t in today.runs if today.turns_from.keys().isdisjoint(today.series[t])]
    may_be_alone = not any(run.turns_into for run in today.runs.values())
    for train in ending:
        series, stations = today.series[train], today.runs[train].stations
        following = [today.runs[one].turns_into for one in series]
        back = following[0]
        if not any(following):
            shared = {t: _shared_start(stations[::-1], today.runs[t].stations) for t in starting}
            back = max((t for t in starting if shared[t] > 1), key=shared.__getitem__, default=None)
            if back is None:
                yield from [(train, None)] * may_be_alone
                continue
            following = list(today.series[back])
            starting = [other for other in starting if other not in following]
        if (
            back in today.reroutable
            and back not in series
            and Counter(following) == Counter(today.series[back])
            and len(following) == len(series)
            and today.runs[back].stations[0] == stations[-1]
        ):
            yield train, back
    yield from ((None, train) for train in ending if may_be_alone and train in starting)


def _shared_start(one: list[int], other: list[int]) -> int:
    return len(list(takewhile(bool, map(eq, one, other))))


def _extended(
    today: Today, arriving: str | None, out: Calls | None, returning: str | None, back: Calls | None
) -> Variants:
    def linked_at_least_dwell(head: Calls, tail: Calls, *, tail_moves: bool) -> Calls:
        least = int(today.usual_dwell_s[tail["station"][0]])
        later = rounded_up(head["arrival"][-1] + least - tail["departure"][0], today.step_s)
        calls = linked(head, shifted(tail, later), least)
        return calls if tail_moves else shifted(calls, -later)

    draft, clauses = Draft(today), []
    if arriving and out is not None:
        for train in today.series[arriving]:
            draft.put_calls(train, linked_at_least_dwell(draft[train].calls, out, tail_moves=True))
        start, end = (station_name(today, out["station"][place]) for place in (0, -1))
        clauses.append(f"extend {trains_named(today, arriving)} from {start} to {end}")
    if returning and back is not None:
        for train in today.series[returning]:
            draft.put_calls(
                train, linked_at_least_dwell(back, draft[train].calls, tail_moves=False)
            )
        where = "there" if clauses else f"at {station_name(today, back['station'][0])}"
        clauses.append(f"start {trains_named(today, returning)} {where}")
    subject = arriving, returning, *(part.tobytes() for part in (out, back) if part is not None)
    yield draft.candidate("extend", subject, " and ".join(clauses))


def _cuts(today: Today, train: str, *, at_end: bool) -> dict[int, int]:
    """By station, the place in the run at which the train could end, or start."""
    run, inner = today.runs[train], turning_places(today, today.runs[train].calls)[1:-1]
    lost = run.ends_s - run.calls["arrival"] if at_end else run.calls["departure"] - run.starts_s
    return {run.stations[place]: place for place in inner if lost[place] <= _LONGEST_CHANGE_S}


def _shortened(
    today: Today,
    station: int,
    ending: tuple[str | None, dict[int, int]],
    starting: tuple[str | None, dict[int, int]],
) -> Variants:
    draft, clauses, name = Draft(today), [], station_name(today, station)
    if arriving := ending[0]:
        for train in today.series[arriving]:
            draft.put_calls(train, stretch(draft[train].calls, 0, ending[1][station]))
        clauses.append(f"end {trains_named(today, arriving)} at {name}")
    if returning := starting[0]:
        for train in today.series[returning]:
            calls = draft[train].calls
            draft.put_calls(train, stretch(calls, starting[1][station], len(calls) - 1))
        clauses.append(
            f"start {trains_named(today, returning)} {'there' if clauses else 'at ' + name}"
        )
    yield draft.candidate("shorten", (arriving, returning, station), " and ".join(clauses))


def _withdrawn(today: Today, *trains: str) -> Variants:
    draft = Draft(today)
    for train in (one for named in trains for one in today.series[named]):
        run = draft[train]
        draft.put(train, replace(run, turns_into=None))
        draft.hand_over_turn(train, run.turns_into)
        draft.put(train, None)
    start, end = (station_name(today, today.runs[trains[0]].stations[place]) for place in (0, -1))
    action = f"withdraw {trains_named(today, *trains)} between {start} and {end}"
    yield draft.candidate("withdraw", trains, action)
