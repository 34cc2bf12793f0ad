"""The conflicts of a few trains, and the shifts that mend one, as kernels.

They read the activities and occupations of an event-activity network, sorted by train. An array of
times ends with a zero, for the clock.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints, kernel
from models.network.activities.event_network import EventNetwork
from models.network.activities.occupations import Occupations
from models.network.events import arrival, by_event, is_departure
from models.proposals.today import series_of

_KEPT_BY_EVERY_SHIFT = ("ride", "dwell", "long_stand", "whole_minutes")
_PARTS = 3  # the most that a rule has
_NEAR_STOPS = 2  # on each side of a conflict, at which a run may be parted


class Conflicts(NamedTuple):
    """A fault is the number of a rule's row, or else -1 less that of an occupation."""

    rows: Ints  # [row, part, (tail, head, lower, upper)]
    modulus_s: Ints  # by row; 0 for none
    sign: Ints  # of the tail's time
    fault_start: (
        Ints  # the faults that train t can have are faults[fault_start[t]:fault_start[t + 1]]
    )
    faults: Ints
    occupations: Occupations  # sorted by station
    station_start: Ints
    tracks: Ints
    train: Ints  # by event; -1 for the clock
    event_start: Ints  # by train
    series: Ints  # by train: the same number for trains that are evenly spaced
    period_s: int


class Bounds(NamedTuple):
    """By event, on the ride or dwell that ends in it; and on every shift."""

    least_s: Ints
    most_s: Ints
    step_s: int
    max_shift_s: int


def conflicts_of(events: EventNetwork, times: Ints, rerouted: list[int]) -> Conflicts:
    """What `times` already break is tolerated, unless a rerouted train has a part in it."""
    network = events.network
    train = np.append(by_event(network.calls.train), -1)
    rows, modulus, sign = [], [], []
    for name, family in events.families.items():
        if name in _KEPT_BY_EVERY_SHIFT:
            continue
        parts = np.array((family.parts * _PARTS)[:_PARTS]).transpose(2, 0, 1)
        if name == "slow_train":
            parts[:, :, 2] = 0  # a dropped stop lowers the least time of the run
        is_new = np.isin(train[parts[:, 0, :2]], rerouted).any(axis=1)
        rows.append(parts[family.is_kept(times) | is_new])
        modulus.append(np.full(len(rows[-1]), family.modulus_s or 0))
        sign.append(np.full(len(rows[-1]), 1 if family.mirrored else -1))
    table = np.ascontiguousarray(np.concatenate(rows))
    order = np.argsort(events.occupations.station, kind="stable")
    held = Occupations._make(column[order] for column in events.occupations)
    tracks, stays = network.stations.tracks.copy(), ~np.isin(train[held.begin], rerouted)
    staying = Occupations._make(column[stays] for column in held)
    np.maximum.at(tracks, staying.station, staying.trains_present(times, network.period_s))
    station_start = np.searchsorted(held.station, np.arange(len(tracks) + 1))
    faults = np.r_[np.arange(len(table)), -1 - np.arange(len(order))]
    ends = np.r_[table[:, 0, :2], np.c_[held.begin, held.end]]
    owner, faults = train[ends].T.ravel(), np.tile(faults, 2)
    counts = np.r_[np.ones(len(ends), bool), train[ends[:, 0]] != train[ends[:, 1]]] & (owner >= 0)
    by_train = np.argsort(owner[counts], kind="stable")
    series = np.zeros(len(network.trains.ids), np.int64)
    for number, group in enumerate(series_of(events)):
        series[list(group)] = number
    return Conflicts(
        rows=table,
        modulus_s=np.concatenate(modulus),
        sign=np.concatenate(sign),
        fault_start=np.searchsorted(owner[counts][by_train], np.arange(len(series) + 1)),
        faults=faults[counts][by_train],
        occupations=held,
        station_start=station_start,
        tracks=tracks,
        train=train,
        event_start=np.append(arrival(network.trains.first_call), len(times)),
        series=series,
        period_s=network.period_s,
    )


@kernel
def count_conflicts(data: Conflicts, times: Ints, trains: Ints) -> tuple[float, int, int, int]:
    """The pairs of series that clash plus a little for each fault; the first fault; its events."""
    seen = np.empty(64, np.int64)
    pairs, faults, first, one, other = 0, 0, 0, 0, 0
    for train in trains:
        for fault in data.faults[data.fault_start[train] : data.fault_start[train + 1]]:
            if fault >= 0:
                if _is_kept(data.rows, data.modulus_s[fault], data.sign[fault], times, fault):
                    continue
                tail, head = data.rows[fault, 0, 0], data.rows[fault, 0, 1]
            else:
                tail, head = _crowding(data, times, -1 - fault)
                if tail < 0:
                    continue
            if not faults:
                first, one, other = fault, tail, head
            faults += 1
            here, there = (
                data.series[data.train[head]],
                data.series[data.train[max(tail, head * (tail < 0))]],
            )
            pair, is_new = min(here, there) * len(data.series) + max(here, there), pairs < len(seen)
            for known in range(pairs):
                is_new &= seen[known] != pair
            if is_new:
                seen[pairs] = pair
                pairs += 1
    return pairs + faults / (faults + 100), first, one, other


@kernel
def _is_kept(rows: Ints, modulus_s: int, sign: int, times: Ints, row: int) -> bool:
    """As `Family.is_kept`, for one row."""
    lap = 0
    for part in range(_PARTS):
        tension = times[rows[row, part, 1]] + sign * times[rows[row, part, 0]]
        if part == 0 and modulus_s:
            lap = (tension - rows[row, 0, 2]) // modulus_s * modulus_s
        if not rows[row, part, 2] <= tension - lap <= rows[row, part, 3]:
            return False
    return True


@kernel
def _crowding(data: Conflicts, times: Ints, row: int) -> tuple[int, int]:
    """If the station is overfull during this occupation, its event and another train's; or -1."""
    held, period = data.occupations, data.period_s
    station = held.station[row]
    first, count = (
        data.station_start[station],
        data.station_start[station + 1] - data.station_start[station],
    )
    if count <= data.tracks[station]:
        return -1, -1
    spans = np.empty((2, count), np.int64)
    for place in range(count):
        one = first + place
        between = times[held.end[one]] - times[held.begin[one]]
        between = between % period if held.turn[one] >= 0 else between
        spans[0, place] = (times[held.begin[one]] + held.begin_offset_s[one]) % period
        spans[1, place] = between + held.end_offset_s[one] - held.begin_offset_s[one]
    for place in range(count):
        since = spans[0, place] - spans[0, row - first]
        if since + period * (since < 0) >= spans[1, row - first]:
            continue
        present, leaving, soonest = 0, place, period
        for other in range(count):
            since = spans[0, place] - spans[0, other]
            left = spans[1, other] - since - period * (since < 0)
            present += left > 0
            if 0 < left < soonest and other != place:
                leaving, soonest = other, left
        if present > data.tracks[station]:
            return held.begin[row], held.begin[first + (leaving if place == row - first else place)]
    return -1, -1


@kernel
def mending_shifts(
    data: Conflicts, bounds: Bounds, times: Ints, trains: Ints
) -> tuple[Ints, Floats]:
    """Rows of (train, first event, end, seconds) that mend the first fault, and the conflicts left.

    The events count from the train's first.
    """
    _, fault, tail, head = count_conflicts(data, times, trains)
    shifts, left, found = np.empty((256, 4), np.int64), np.empty(256), 0
    for event in (tail, head):
        train = data.train[event]
        if train < 0:
            continue
        start, length = (
            data.event_start[train],
            data.event_start[train + 1] - data.event_start[train],
        )
        touched = _with_series(data, trains, train)
        for cut in range(length):
            if cut and not _is_worth_cutting(bounds, times, start + cut, event):
                continue
            first, end = (cut, length) if start + cut <= event else (0, cut)
            for direction in (-1, 1):
                for size in range(bounds.step_s, bounds.max_shift_s + 1, bounds.step_s):
                    seconds = direction * size
                    if cut and not _may_grow(
                        data, bounds, times, train, cut, seconds if first else -seconds
                    ):
                        break
                    _shift(data, times, train, first, end, seconds)
                    if fault >= 0:
                        mends = _is_kept(
                            data.rows, data.modulus_s[fault], data.sign[fault], times, fault
                        )
                    else:
                        mends = _crowding(data, times, -1 - fault)[0] < 0
                    if mends and found < len(left):
                        shifts[found, 0], shifts[found, 1] = train, first
                        shifts[found, 2], shifts[found, 3] = end, seconds
                        left[found] = count_conflicts(data, times, touched)[0]
                        found += 1
                    _shift(data, times, train, first, end, -seconds)
                    if mends:
                        break
    return shifts[:found], left[:found]


@kernel
def _with_series(data: Conflicts, trains: Ints, train: int) -> Ints:
    touched, count = np.empty(len(data.series), np.int64), 0
    for one in range(len(data.series)):
        is_touched = data.series[one] == data.series[train]
        for other in trains:
            is_touched |= one == other
        touched[count] = one
        count += is_touched
    return touched[:count]


@kernel
def _is_worth_cutting(bounds: Bounds, times: Ints, cut: int, event: int) -> bool:
    """A run is parted where it has time to spare, at the conflict, or at a stop near that."""
    if not bounds.most_s[cut]:
        return False
    if times[cut] - times[cut - 1] - bounds.least_s[cut] >= bounds.step_s or abs(cut - event) <= 1:
        return True
    stops = 0
    for between in range(min(cut, event), max(cut, event) + 1):
        stops += is_departure(between) and bounds.most_s[between] > 0
    return is_departure(cut) and stops <= _NEAR_STOPS


@kernel
def _may_grow(
    data: Conflicts, bounds: Bounds, times: Ints, train: int, cut: int, seconds: int
) -> bool:
    for one in range(len(data.series)):
        if data.series[one] == data.series[train]:
            event = data.event_start[one] + cut
            if (
                not bounds.least_s[event]
                <= times[event] - times[event - 1] + seconds
                <= bounds.most_s[event]
            ):
                return False
    return True


@kernel
def _shift(data: Conflicts, times: Ints, train: int, first: int, end: int, seconds: int) -> None:
    for one in range(len(data.series)):
        if data.series[one] == data.series[train]:
            for event in range(data.event_start[one] + first, data.event_start[one] + end):
                times[event] += seconds
