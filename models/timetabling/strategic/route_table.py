"""Perceived travel time over preselected routes (den Dulk, section 3.3.1), quick to update.

A route takes its last arrival minus its first departure, plus an extra for each transfer: the
penalty, and whole periods where the connection is missed. So a shift changes few numbers.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints, kernel
from models.flows.objective import Objective
from models.network.events import arrival, departure, event_count
from models.timetabling.bounds.routes import NO_HOP, Hops

NO_TRANSFER = 0


class RouteTable(NamedTuple):
    """OD pairs, their departures and the routes from each, as nested compressed rows.

    The departures of pair p are departure_start[p]:departure_start[p + 1], and so on.
    """

    pair: Ints  # origin x stations + destination
    share: Floats  # of the trips
    departure_start: Ints
    departures: Ints  # [event, the walk to it]
    route_start: Ints
    routes: Ints  # [last event, first transfer, second transfer, the walk after it]
    transfers: Ints  # [arrival, departure, least time]; row 0 stands for none
    use_start: Ints  # by train
    uses: Ints  # [pair, the first and the last event of the train that its routes touch]
    period: int
    wait_weight: float
    transfer_penalty: float


def route_table(objective: Objective, trips: Floats) -> RouteTable:
    """For the pairs with trips that have a route of at most two transfers."""
    network, hops = objective.network, Hops(objective)
    events, stations = event_count(network), len(trips)
    ends = np.flatnonzero(trips.any(axis=0)).tolist()
    routes = np.concatenate([hops.routes_to(to, np.flatnonzero(trips[:, to])).hops for to in ends])
    last = routes[np.arange(len(routes)), (routes != NO_HOP).sum(axis=1) - 1]
    boards, alights = departure(hops.board), arrival(hops.alight)
    key = (hops.start[routes[:, 0]] * stations + hops.end[last]) * events + boards[routes[:, 0]]
    order = np.argsort(key, kind="stable")
    routes, last, key = routes[order], last[order], key[order]
    departures, route_start = np.unique(key, return_index=True)
    boarded = routes[route_start, 0]
    pairs, departure_start = np.unique(departures // events, return_index=True)

    changes = (alights[routes[:, :-1]] * events + boards[routes[:, 1:]]) * (routes[:, 1:] != NO_HOP)
    transfers, numbers = np.unique(np.append(NO_TRANSFER, changes), return_inverse=True)
    numbers, least = numbers[1:].reshape(changes.shape), np.zeros(len(transfers), np.int64)
    least[numbers] = hops.min_transfer_s[routes[:, 1:]]

    route, place = np.nonzero(routes != NO_HOP)
    hop, pair = routes[route, place], np.searchsorted(pairs, key[route] // events)
    users, use = np.unique(hops.train[hop] * len(pairs) + pair, return_inverse=True)
    first, final = np.full(len(users), events), np.zeros(len(users), np.int64)
    np.minimum.at(first, use, boards[hop])
    np.maximum.at(final, use, alights[hop])
    return RouteTable(
        pair=pairs,
        share=trips.ravel()[pairs] / trips.ravel()[pairs].sum(),
        departure_start=np.append(departure_start, len(departures)),
        departures=np.column_stack([boards[boarded], hops.walk_in_s[boarded]]),
        route_start=np.append(route_start, len(routes)),
        routes=np.column_stack([alights[last], numbers, hops.walk_out_s[last]]),
        transfers=np.column_stack([*np.divmod(transfers, events), least]),
        use_start=np.searchsorted(users, np.arange(len(network.trains.ids) + 1) * len(pairs)),
        uses=np.column_stack([users % max(len(pairs), 1), first, final]),
        period=network.period_s,
        wait_weight=float(objective.settings.wait_weight),
        transfer_penalty=float(objective.settings.transfer_penalty_s),
    )


class PricedTimes(NamedTuple):
    """Event times, with the costs of transfers and OD pairs at those times."""

    times: Ints
    phase: Ints  # the times within the period
    extra: Floats  # by transfer: its penalty, and the periods that it adds to the events' times
    cost: Floats  # by pair


def priced(table: RouteTable, times: Ints) -> PricedTimes:
    extra, cost = np.zeros(len(table.transfers)), np.zeros(len(table.share))
    state = PricedTimes(times.copy(), times % table.period, extra, cost)
    price_transfers(table, state, np.arange(1, len(extra)))
    price_pairs(table, state, np.arange(len(cost)), cost)
    return state


@kernel
def price_transfers(table: RouteTable, state: PricedTimes, transfers: Ints) -> None:
    """Update `state.extra` for these transfers."""
    rows, times, extra = table.transfers, state.times, state.extra
    for transfer in transfers:
        spare = times[rows[transfer, 1]] - times[rows[transfer, 0]] - rows[transfer, 2]
        extra[transfer] = table.transfer_penalty - spare // table.period * table.period


@kernel
def price_pairs(table: RouteTable, state: PricedTimes, pairs: Ints, cost: Floats) -> float:
    """Write each pair's mean cost, and return the change of the mean over all passengers.

    Someone ready at t pays the least of (wait weight x departure + route) - wait weight x t over
    the departures from t on, so the mean is a sum of steps, taken backwards through the period.
    """
    times, phase, extra, present = state
    departure_start, route_start, routes = table.departure_start, table.route_start, table.routes
    period, weight, change = table.period, table.wait_weight, 0.0
    leaves, offers = np.empty(len(times), np.int64), np.empty(len(times))
    for pair in pairs:
        count, best = 0, np.inf
        for row in range(departure_start[pair], departure_start[pair + 1]):
            arrives, event, walk = np.inf, table.departures[row, 0], table.departures[row, 1]
            for route in range(route_start[row], route_start[row + 1]):
                reached = (
                    times[routes[route, 0]] + extra[routes[route, 1]] + extra[routes[route, 2]]
                )
                arrives = min(arrives, reached + routes[route, 3])
            sets_out = (phase[event] - walk) % period if walk else phase[event]
            offer, place = weight * sets_out + arrives - times[event] + walk, count
            while place and leaves[place - 1] > sets_out:
                leaves[place], offers[place] = leaves[place - 1], offers[place - 1]
                place -= 1
            leaves[place], offers[place] = sets_out, offer
            count, best = count + 1, min(best, offer + weight * period)
        total, until = 0.0, period
        for place in range(count - 1, -1, -1):
            total += (until - leaves[place]) * best
            until, best = leaves[place], min(best, offers[place])
        mean = (total + until * best) / period - weight * period / 2
        change += table.share[pair] * (mean - present[pair])
        cost[pair] = mean
    return change
