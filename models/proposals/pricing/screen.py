"""A quick guess at what a change saves, good enough to tell which changes deserve a full routing.

Method: one step of policy iteration. The cost from every departure to every destination is known
for the published timetable. It is computed anew only along the changed trains. Then all who start
or change trains at one of their stations choose again. Other trains keep their costs, though these
may depend on the changed ones. Walks and the spread of delays are left out, but a transfer with
little slack costs its risk of being missed.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints, kernel
from models.flows.delays import miss_chances
from models.flows.objective import Objective
from models.flows.realised.estimator import Estimate
from models.flows.routing import ALIGHT, empty_loads, routed_blocks
from models.network.network import Network
from models.proposals.runs import Calls, Changes, joined
from models.proposals.today import Today
from models.schema.railway import Walk
from models.schema.tables import Tables

_DESTINATIONS = 640  # the busiest, which bounds memory and time on a large network
_UNREACHABLE_S = 100_000.0


class _Stations(NamedTuple):
    """Departures and feeders are sorted by station. Matrices have a column per destination."""

    departure_start: Ints
    departure_train: Ints
    departure_s: Ints
    cost: np.ndarray  # by departure, from boarding it
    feeder_start: Ints
    feeder_train: Ints
    feeder_s: Ints
    changing: np.ndarray  # by feeder, those who leave it for another train
    trips: np.ndarray  # by station
    column: Ints  # by station: its column, or -1
    min_transfer_s: Ints
    transfer_cost: Floats  # by slack, for each second of the period
    wait_weight: float


class _NewCalls(NamedTuple):
    station: Ints
    arrival: Ints
    departure: Ints
    boards: Bools
    alights: Bools
    is_last: Bools


class Screen:
    def __init__(
        self, today: Today, trips: Floats, estimate: Estimate, risk_scale_s: float
    ) -> None:
        self._today = today
        network = Network.from_tables(today.network.tables | Tables({Walk: []}), today.period_s)
        objective = Objective(network, trips, today.settings)
        self._data = _stations(objective, today, _transfer_costs(today, estimate, risk_scale_s))
        self._everywhere = np.arange(len(trips))
        self._today_s = self._costs({}, self._everywhere)

    def gain_s(self, changes: Changes) -> float:
        """Passenger seconds saved, over the whole demand."""
        runs = [run for t, new in changes.items() for run in (new, self._today.runs.get(t)) if run]
        stations = np.unique(np.concatenate([run.calls["station"] for run in runs]))
        return float(np.nansum(self._today_s - self._costs(changes, stations)))

    def _costs(self, changes: Changes, stations: Ints) -> Floats:
        today, numbers = self._today, self._today.network.train_numbers
        is_changed = np.zeros(len(numbers), bool)
        is_changed[[numbers[train] for train in changes if train in numbers]] = True
        runs = [r.calls for r in changes.values() if r and today.carries_passengers[r.like]]
        return _costs(self._data, _new_calls(runs), is_changed, stations, 1 + (len(runs) > 1))


def _new_calls(runs: list[Calls]) -> _NewCalls:
    calls = joined(*runs)
    is_last = np.zeros(len(calls), bool)
    is_last[np.cumsum([len(run) for run in runs], dtype=int) - 1] = True
    return _NewCalls(
        station=calls["station"].copy(),
        arrival=calls["arrival"].copy(),
        departure=calls["departure"].copy(),
        boards=(calls["stops"] & calls["can_board"] > 0) & ~is_last,
        alights=calls["stops"] & calls["can_alight"] > 0,
        is_last=is_last,
    )


def _transfer_costs(today: Today, estimate: Estimate, scale_s: float) -> Floats:
    """By slack. Passengers choose by the formula but pay the realised risk, so it lies between."""
    settings, slack = today.settings, np.arange(today.period_s)
    priced, (arc, passengers, *_) = estimate.formula.priced, estimate.transfers
    feeder = np.full(len(slack), priced.delays.arrival.mean())
    walk = np.full(len(slack), settings.delay_share * settings.min_transfer_s)
    slack_today = np.maximum(priced.arc_seconds[arc] - settings.min_transfer_s, 0)
    exposed = (passengers * np.exp(-slack_today / scale_s)).sum()
    risk_s = min(estimate.seconds["missed_transfer"] / (exposed or 1), today.period_s / 2)
    realised = risk_s * np.exp(-slack / scale_s)
    missed = (today.period_s * miss_chances(slack, feeder, walk)).clip(realised, 2 * realised)
    return slack + missed + settings.transfer_penalty_s


def _stations(objective: Objective, today: Today, transfer_cost: Floats) -> _Stations:
    legs, trips, network = objective.legs, objective.trips, objective.network
    priced = objective.price(today.timetable)
    slack = (priced.arc_seconds - legs.min_transfer_s) % today.period_s
    graph = priced.graph._replace(
        arc_cost=np.where(
            legs.is_transfer, legs.min_transfer_s + transfer_cost[slack], priced.arc_seconds
        ),
        exit_cost=0 * priced.graph.exit_cost,
    )
    destinations = np.argsort(-trips.sum(axis=0), kind="stable")[:_DESTINATIONS]
    destinations = destinations[trips[:, destinations].any(axis=0)]
    loads, costs, changes = empty_loads(graph, np.full(trips.shape, np.inf)), [], []
    for block, trees, boarding in routed_blocks(graph, trips, loads, destinations):
        changes_here = np.append(legs.is_transfer, False)[trees.next_arc] & (
            trees.next_arc != ALIGHT
        )
        costs.append(np.minimum(trees.cost[:, : len(block)], _UNREACHABLE_S).astype(np.float32))
        changes.append((boarding.carried * changes_here)[:, : len(block)].astype(np.float32))
    changing, column = np.hstack(changes), np.full(len(trips), -1)
    column[destinations] = np.arange(len(destinations))
    feeders = np.flatnonzero(changing.any(axis=1))
    feeders = feeders[np.argsort(legs.to_station[feeders], kind="stable")]
    served = (trips * np.isfinite(loads.pair_cost))[:, destinations]
    return _Stations(
        departure_start=graph.boarding_start,
        departure_train=network.calls.train[legs.from_call[graph.boarding_leg]],
        departure_s=graph.boarding_time,
        cost=np.ascontiguousarray(np.hstack(costs)[graph.boarding_leg]),
        feeder_start=np.searchsorted(legs.to_station[feeders], np.arange(len(trips) + 1)),
        feeder_train=network.calls.train[legs.to_call[feeders]],
        feeder_s=today.timetable.arrival[legs.to_call[feeders]],
        changing=np.ascontiguousarray(changing[feeders]),
        trips=np.ascontiguousarray(served, np.float32),
        column=column,
        min_transfer_s=network.stations.min_transfer_s,
        transfer_cost=transfer_cost,
        wait_weight=graph.wait_weight,
    )


@kernel
def _costs(
    data: _Stations, new: _NewCalls, is_changed: Bools, stations: Ints, sweeps: int
) -> Floats:
    """The seconds of those who start at each station, then of each feeder; NaN if not computed."""
    period, count = len(data.transfer_cost), len(data.column)
    label = np.empty((len(new.station), data.cost.shape[1]), np.float32)
    best, seconds = np.empty(label.shape[1], np.float32), np.empty(count + len(data.feeder_s))
    label[:], seconds[:] = _UNREACHABLE_S, np.nan
    offers = np.empty((2, len(data.departure_s) + len(new.station)), np.int64)
    for _ in range(sweeps):
        for call in range(len(new.station) - 1, -1, -1):
            if new.is_last[call]:
                best[:] = _UNREACHABLE_S
            else:
                ride = np.float32(new.arrival[call + 1] - new.departure[call])
                dwell = np.float32(new.departure[call] - new.arrival[call])
                for column in range(len(best)):
                    label[call, column] = best[column] + ride
                    best[column] = label[call, column] + dwell
            if new.alights[call]:
                station = new.station[call]
                found = _offers(data, new, is_changed, station, offers)
                _change(data, label, offers, found, station, new.arrival[call], best)
                if data.column[station] >= 0:
                    best[data.column[station]] = 0
    for station in stations:
        found = _offers(data, new, is_changed, station, offers)
        best[:], seconds[station] = _UNREACHABLE_S, 0.0
        for step in range(2 * found - 1, -1, -1):
            offer = step % found
            gap = offers[0, offer] - offers[0, (step - 1) % found] + period * (offer == 0)
            _lower(best, data.cost, label, offers[1, offer], np.float32(0))
            if step < found:
                waited = np.float32(data.wait_weight * gap / 2)
                seconds[station] += gap / period * _total(data.trips[station], best, waited)
            for column in range(len(best)):
                best[column] += np.float32(data.wait_weight * gap)
        if not found:
            seconds[station] = _total(data.trips[station], best, np.float32(0))
        for feeder in range(data.feeder_start[station], data.feeder_start[station + 1]):
            if not is_changed[data.feeder_train[feeder]]:
                best[:] = _UNREACHABLE_S
                _change(data, label, offers, found, station, data.feeder_s[feeder], best)
                seconds[count + feeder] = _total(data.changing[feeder], best, np.float32(0))
    return seconds


@kernel
def _offers(data: _Stations, new: _NewCalls, is_changed: Bools, station: int, offers: Ints) -> int:
    """Fill in the times of the station's departures in order, and their rows. Returns how many.

    A row below zero counts from the end of the new calls' labels.
    """
    found = 0
    for row in range(data.departure_start[station], data.departure_start[station + 1]):
        if not is_changed[data.departure_train[row]]:
            offers[0, found], offers[1, found] = data.departure_s[row], row
            found += 1
    for call in range(len(new.station)):
        if new.station[call] == station and new.boards[call]:
            time, place = new.departure[call] % len(data.transfer_cost), found
            while place > 0 and offers[0, place - 1] > time:
                offers[0, place], offers[1, place] = offers[0, place - 1], offers[1, place - 1]
                place -= 1
            offers[0, place], offers[1, place] = time, call - len(new.station)
            found += 1
    return found


@kernel
def _change(
    data: _Stations,
    label: np.ndarray,
    offers: Ints,
    found: int,
    station: int,
    arrives_s: int,
    best: np.ndarray,
) -> None:
    """Lower `best` to what it costs to change to any of the offers."""
    least = data.min_transfer_s[station]
    for offer in range(found):
        slack = (offers[0, offer] - arrives_s - least) % len(data.transfer_cost)
        _lower(
            best, data.cost, label, offers[1, offer], np.float32(least + data.transfer_cost[slack])
        )


@kernel
def _lower(
    best: np.ndarray, cost: np.ndarray, label: np.ndarray, row: int, extra: np.float32
) -> None:
    onward = cost[row] if row >= 0 else label[row]
    for column in range(len(best)):
        offer = onward[column] + extra
        best[column] = offer if offer < best[column] else best[column]


@kernel
def _total(people: np.ndarray, cost: np.ndarray, extra: np.float32) -> float:
    seconds = 0.0
    for column in range(len(people)):
        seconds += people[column] * (cost[column] + extra)
    return seconds
