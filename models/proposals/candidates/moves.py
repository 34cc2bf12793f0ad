"""Moving a train: what is saved in one place runs in another.

A move has two halves. One shortens or withdraws a train, and the other extends one or adds a
train out and back. Each half gets its room by itself, and only then are they paired.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count, islice, product

import numpy as np

from models.arrays import Floats
from models.proposals.candidates.draft import Candidate, Draft, Variants
from models.proposals.candidates.lengths import Stretches
from models.proposals.checks.service import Resources, resources_added
from models.proposals.reports.names import station_name, trains_named
from models.proposals.runs import Calls, Changes, Run, merged, shifted
from models.proposals.today import Today

GIVING, TAKING = ("shorten", "withdraw"), ("extend", "add_train")

_LONGEST_NEW_RUN_S = 5400
_STRETCHES = 60  # the most promising are tried for a new train
_STRETCHES_OF_A_TRAIN = 3
_SLOTS = 20  # tried in each period, each way
_BEST_SLOTS = 3
_DONORS = 2  # for each half that takes, beside one that no better half has been given


def added_trains(
    today: Today, ride_load: Floats, gain_of: Callable[[Changes], float]
) -> Iterator[Variants]:
    """A train out and back on the stretches whose stops have the fullest and fewest trains."""
    stretches, calls = Stretches(today, _LONGEST_NEW_RUN_S), today.network.calls
    size, leaving = len(today.network.stations.ids), np.roll(ride_load, -1) * calls.boards
    departures = np.maximum(np.bincount(calls.station, calls.boards, size), 1)
    waiting = np.bincount(calls.station, leaving, size) / departures**2

    def promise(part: Calls) -> float:
        waits = waiting[part["station"][part["stops"] > 0]].sum()
        return float(waits / (part["arrival"][-1] - part["departure"][0] + today.period_s / 4))

    options = [
        (*pattern, *opposite)
        for route, patterns in stretches.by_route.items()
        for pattern in patterns.values()
        if route[0] < route[-1] and (opposite := stretches.way_back(pattern[1]))
    ]
    options.sort(key=lambda option: -promise(option[1]))
    of_train = {like: count() for like, *_ in options}
    varied = (option for option in options if next(of_train[option[0]]) < _STRETCHES_OF_A_TRAIN)
    for like, out, like_back, back in islice(varied, _STRETCHES):
        yield _added(today, (like, out), (like_back, back), gain_of)


def _added(
    today: Today,
    out: tuple[str, Calls],
    back: tuple[str, Calls],
    gain_of: Callable[[Changes], float],
) -> Variants:
    period, step = today.period_s, today.step_s
    ends = [int(out[1]["station"][place]) for place in (0, -1)]
    names = _free_name(today, out[0]), _free_name(today, back[0], _free_name(today, out[0]))
    turns = any(today.runs[like].turns_into for like, _ in (out, back))
    slots = []
    for name, following, (like, calls) in zip(names, names[::-1], (out, back), strict=True):
        start = shifted(calls, -(int(calls["departure"][0]) // period) * period)
        run = Run(start, following if turns else None, today.runs[like].min_turn_s, like, like)
        shifts = range(0, period, max(period // _SLOTS // step, 1) * step)
        timed = [replace(run, calls=shifted(start, shift)) for shift in shifts]
        priced = [(gain_of({name: one}), one) for one in timed]
        slots.append(sorted(priced, key=lambda slot: -slot[0])[:_BEST_SLOTS])
    start_name, end_name = (station_name(today, station) for station in ends)
    action = (
        f"run a new train {names[0]} from {start_name} to {end_name} with the stops of "
        f"{trains_named(today, out[0])}, and back as {names[1]}"
    )
    for pair in sorted(product(*slots), key=lambda pair: -pair[0][0] - pair[1][0]):
        draft = Draft(today)
        for name, (_, run) in zip(names, pair, strict=True):
            draft.put(name, run)
        yield draft.candidate("add_train", (names, out[1].tobytes()), action)


def _free_name(today: Today, like: str, *taken: str) -> str:
    names = (f"{like}-{number}" for number in count(2))
    return next(name for name in names if name not in today.runs and name not in taken)


def moves(today: Today, halves: list[Candidate]) -> Iterator[Candidate]:
    """Each half that takes, with the halves that pay for it at the least loss to passengers."""
    best_first = sorted(halves, key=lambda half: -half.gain_s)
    giving = [(h, resources_added(today, h.changes)) for h in best_first if h.kind in GIVING]
    given: set[str] = set()
    for taking in (half for half in best_first if half.kind in TAKING):
        left = Resources.granted(today).minus(resources_added(today, taking.changes))
        donors = [
            donor
            for donor, saved in giving
            if saved.fits(left)
            and donor.gain_s + taking.gain_s > 0
            and donor.about.isdisjoint(taking.changes)
        ]
        fresh = [donor for donor in donors if given.isdisjoint(donor.about)][:1]
        given.update(*(donor.about for donor in fresh))
        for donor in dict.fromkeys(fresh + donors[:_DONORS]):
            if (changes := merged(today.runs, donor.changes, taking.changes)) is not None:
                stock = today.runs[min(donor.about)].stock
                yield Candidate(
                    "move",
                    (donor.subject, taking.subject),
                    f"{donor.action}, and instead {taking.action}",
                    {
                        train: replace(run, stock=stock) if run and train not in today.runs else run
                        for train, run in changes.items()
                    },
                    donor.about | taking.about,
                    donor.gain_s + taking.gain_s,
                )
