"""The checker of the planner's controls, and of the cap on train sets."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from models.network.events import by_call, published_times
from models.network.network import Network, Timetable
from models.network.patterns import resolution_s
from models.network.rules import BrokenRule, train_sets
from models.schema.controls import EvenSpacing, GuaranteedTransfer, TimeWindow
from models.schema.railway import NetworkTrain
from models.settings import Settings


def broken_controls(network: Network, timetable: Timetable, settings: Settings) -> list[BrokenRule]:
    broken = [
        *shift_caps(network, timetable, settings),
        *time_windows(network, timetable),
        *guaranteed_transfers(network, timetable),
        *even_spacing(network, timetable, settings),
        *train_set_cap(network, timetable, settings),
    ]
    return list(dict.fromkeys(broken))


def shift_caps(network: Network, timetable: Timetable, settings: Settings) -> Iterator[BrokenRule]:
    """A train with published times stays within its cap of them; a frozen one keeps them."""
    published = by_call(published_times(network))
    controls = network.tables[NetworkTrain].select("frozen", "max_shift_s")
    for train, (frozen, own_cap) in enumerate(controls.iter_rows()):
        cap = settings.timetabling.max_shift_s if own_cap is None else own_cap
        rule, cap = ("frozen", 0) if frozen else ("max_shift", cap)
        if cap is None or np.isnan(published[0][network.trains.first_call[train]]):
            continue
        for call in network.run(train):
            for now, then in zip(timetable, published, strict=True):
                if off := _outside(now[call] - then[call], -cap, cap, network.period_s):
                    yield BrokenRule(rule, call, None, off)


def time_windows(network: Network, timetable: Timetable) -> Iterator[BrokenRule]:
    """Events lie inside their open windows, and outside the closed ones."""
    calls, period = network.calls, network.period_s
    for window in network.tables[TimeWindow].iter_rows(named=True):
        here = calls.station == network.station_numbers[window["station_id"]]
        if window["train_id"] is not None:
            here &= calls.train == network.train_numbers.get(window["train_id"], -1)
        first, last = window["from_s"], window["until_s"]
        last = min(last, first + period - 1) if last >= first else first + (last - first) % period
        allowed = (last + 1, first + period - 1) if window["closed"] else (first, last)
        for kind, times, happens in (
            ("arrival", timetable.arrival, ~calls.is_first),
            ("departure", timetable.departure, ~calls.is_last),
        ):
            for call in np.flatnonzero(here & happens & (window["event"] in (None, kind))).tolist():
                if off := _outside(times[call], *allowed, period):
                    yield BrokenRule("time_window", call, None, off)


def guaranteed_transfers(network: Network, timetable: Timetable) -> Iterator[BrokenRule]:
    """The connection leaves within the bounds after the feeder has arrived."""
    calls = network.calls
    for station, feeder, onward, least, most in (
        network.tables[GuaranteedTransfer]
        .select("station_id", "from_train_id", "to_train_id", "min_transfer_s", "max_transfer_s")
        .iter_rows()
    ):
        arrives = [call for call in network.calls_at(feeder, station) if not calls.is_first[call]]
        leaves = [call for call in network.calls_at(onward, station) if not calls.is_last[call]]
        if arrives and leaves:
            if least is None:
                least = network.stations.min_transfer_s[network.station_numbers[station]]
            between = timetable.departure[leaves[0]] - timetable.arrival[arrives[0]]
            if off := _outside(between, least, most, network.period_s):
                yield BrokenRule("guaranteed_transfer", arrives[0], leaves[0], off)


def even_spacing(
    network: Network, timetable: Timetable, settings: Settings
) -> Iterator[BrokenRule]:
    """A line's trains with the same calls follow at an even gap, as near as the grid allows."""
    period, published = network.period_s, network.published
    tolerances = dict(network.tables[EvenSpacing].fill_null(0).iter_rows())
    groups = defaultdict(list)
    for train, line_id in enumerate(network.tables[NetworkTrain]["line_id"]):
        if line_id in tolerances:
            run = network.run(train)
            groups[line_id, *network.calls.station[run].tolist()].append(run)
    for (line_id, *_), runs in groups.items():
        if published is not None:
            runs.sort(key=lambda run: int(published.departure[run[0]]) % period)
        step, tolerance = resolution_s(network, settings), tolerances[line_id]
        steps = period / len(runs) / step
        allowed = step * np.floor(steps) - tolerance, step * np.ceil(steps) + tolerance
        for ahead, behind in zip(runs, runs[1:] + runs[:1], strict=True):
            for one, other in zip(ahead[:-1], behind, strict=False):
                gap = timetable.departure[other] - timetable.departure[one]
                if network.calls.stops[one] and (off := _outside(gap, *allowed, period)):
                    yield BrokenRule("even_spacing", one, other, off)


def train_set_cap(
    network: Network, timetable: Timetable, settings: Settings
) -> Iterator[BrokenRule]:
    """The timetable needs no more train sets than the published one, and those granted."""
    if network.published is None:
        return
    cap = train_sets(network, network.published) + settings.max_extra_train_sets
    if (extra := train_sets(network, timetable) - cap) > 1e-9:
        turning = int(np.argmax(network.trains.turns_into >= 0))
        call = int(network.trains.last_call[turning])
        yield BrokenRule("train_sets", call, None, round(extra * network.period_s))


def _outside(seconds: float, first: float, last: float, period: int) -> int:
    """How far a time lies from a range that repeats every period; 0 inside it."""
    since = (seconds - first) % period
    return int(max(min(since - (last - first), period - since), 0))
