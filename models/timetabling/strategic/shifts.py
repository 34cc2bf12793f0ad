"""The compiled steps of strategic annealing: den Dulk's train, line, dwell and ride shifts.

A step shifts a stretch of events in one train, or in all trains of a line. Only the OD pairs whose
routes touch those events are priced again.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Ints, kernel
from models.flows.objective import Objective
from models.network.events import arrival, by_event, call_of, departure
from models.network.patterns import MINUTE_S
from models.solving.annealing import tolerated_loss
from models.timetabling.strategic.parameters import PARAMETERS
from models.timetabling.strategic.route_table import (
    PricedTimes,
    RouteTable,
    price_pairs,
    price_transfers,
)
from models.timetabling.strategic.spot import duration_bounds, groups_of


class Shifts(NamedTuple):
    """What may move. A group is one train, or the trains of a line in one direction."""

    group_start: Ints
    group_trains: Ints
    first_event: Ints  # by train, and one more for the end of the last
    train: Ints  # by event
    shortest: Ints  # by event: the bounds of the ride or dwell before it
    longest: Ints
    transfer_start: Ints  # by train
    transfers: Ints
    resolution: int


def shifts_of(objective: Objective, table: RouteTable) -> Shifts:
    network, groups = objective.network, groups_of(objective.network)
    train = by_event(network.calls.train)
    ends = train[table.transfers[1:, :2]].ravel()
    order = np.argsort(ends, kind="stable")
    return Shifts(
        np.cumsum([0, *map(len, groups)]),
        np.concatenate(groups),
        np.append(arrival(network.trains.first_call), len(train)),
        train,
        *duration_bounds(objective),
        transfer_start=np.searchsorted(ends[order], np.arange(len(network.trains.ids) + 1)),
        transfers=order // 2 + 1,
        resolution=objective.settings.resolution_s,
    )


@kernel
def anneal_steps(
    table: RouteTable, shifts: Shifts, state: PricedTimes, steps: int, temperature: float, seed: int
) -> float:
    """Take each random shift with the chance exp(-loss / temperature). Returns the mean |loss|."""
    np.random.seed(seed)
    trial, pairs = np.empty(len(state.cost)), np.empty(len(state.cost), np.int64)
    seen_at, losses = np.full(len(state.cost), -1), 0.0
    for step in range(steps):
        trains, begin, end, seconds = _draw(table, shifts, state.times)
        count = 0
        for train in trains:
            first = shifts.first_event[train]
            for use in range(table.use_start[train], table.use_start[train + 1]):
                pair = table.uses[use, 0]
                touched = table.uses[use, 1] < first + end and table.uses[use, 2] >= first + begin
                if touched and seen_at[pair] != step:
                    pairs[count], seen_at[pair] = pair, step
                    count += 1
        _shift(table, shifts, state, trains, begin, end, seconds)
        loss = price_pairs(table, state, pairs[:count], trial)
        losses += abs(loss)
        if loss <= tolerated_loss(temperature, 1 - np.random.random()):
            for pair in pairs[:count]:
                state.cost[pair] = trial[pair]
        else:
            _shift(table, shifts, state, trains, begin, end, -seconds)
    return losses / steps


@kernel
def _draw(table: RouteTable, shifts: Shifts, times: Ints) -> tuple[Ints, int, int, int]:
    """A random shift that keeps the bounds on rides and dwells: (trains, begin, end, seconds).

    In each of the trains, the events from `begin` up to `end`, counted from its start, move.
    """
    is_whole = np.random.random() < PARAMETERS.whole_run_share
    while True:
        group = np.random.randint(len(shifts.group_start) - 1)
        trains = shifts.group_trains[shifts.group_start[group] : shifts.group_start[group + 1]]
        first = shifts.first_event[trains[0]]
        size = shifts.first_event[trains[0] + 1] - first
        begin, end, part = 0, size, np.random.randint(3)  # the head, the middle or the tail
        if not is_whole:
            begin, end = _cut(size) if part > 0 else 0, _cut(size) if part < 2 else size
        seconds = _size(table, shifts, times, first + begin, first + end) if begin < end else 0
        fits = seconds != 0
        for train in trains:
            for place, longer in (begin, seconds), (end, -seconds):
                if fits and 0 < place < size:
                    event = shifts.first_event[train] + place
                    duration = times[event] - times[event - 1] + longer
                    fits = shifts.shortest[event] <= duration <= shifts.longest[event]
        if fits:
            return trains, begin, end, seconds
        is_whole |= np.random.random() < 0.01  # perhaps nothing can stretch


@kernel
def _cut(size: int) -> int:
    """A random event of a run of so many, counted from its start. It is usually a departure."""
    call = np.random.randint(call_of(size))
    return departure(call) if np.random.random() > PARAMETERS.ride_share else arrival(call)


@kernel
def _size(table: RouteTable, shifts: Shifts, times: Ints, begin: int, end: int) -> int:
    """The seconds by which to shift the events from `begin` up to `end`.

    It is drawn to make a transfer tight, to remove a supplement, to move a whole run anywhere, or
    from a narrow normal distribution.
    """
    kind, train = np.random.random(), shifts.train[begin]
    if kind < PARAMETERS.tightening_share:
        return _to_tighten_a_transfer(table, shifts, times, begin, end)
    if kind > PARAMETERS.tightening_share + PARAMETERS.resetting_share:
        unit = MINUTE_S if np.random.random() < PARAMETERS.minute_share else shifts.resolution
        return unit * round(np.random.normal(0, PARAMETERS.small_shift_units))
    if begin > shifts.first_event[train]:
        return shifts.shortest[begin] - (times[begin] - times[begin - 1])
    if end < shifts.first_event[train + 1]:
        return times[end] - times[end - 1] - shifts.shortest[end]
    return MINUTE_S * np.random.randint(table.period // MINUTE_S)


@kernel
def _to_tighten_a_transfer(
    table: RouteTable, shifts: Shifts, times: Ints, begin: int, end: int
) -> int:
    """The shift of these events that takes all slack from a random transfer of their train."""
    train = shifts.train[begin]
    first, last = shifts.transfer_start[train], shifts.transfer_start[train + 1]
    if first == last:
        return 0
    feeder, onward, least = table.transfers[shifts.transfers[np.random.randint(first, last)]]
    slack = (times[onward] - times[feeder] - least) % table.period
    slack = slack // shifts.resolution * shifts.resolution - table.period * (
        2 * slack > table.period
    )
    return slack * (int(begin <= feeder < end) - int(begin <= onward < end))


@kernel
def _shift(
    table: RouteTable,
    shifts: Shifts,
    state: PricedTimes,
    trains: Ints,
    begin: int,
    end: int,
    by: int,
) -> None:
    for train in trains:
        for event in range(shifts.first_event[train] + begin, shifts.first_event[train] + end):
            state.times[event] += by
            state.phase[event] = state.times[event] % table.period
    for train in trains:
        own = shifts.transfers[shifts.transfer_start[train] : shifts.transfer_start[train + 1]]
        price_transfers(table, state, own)
