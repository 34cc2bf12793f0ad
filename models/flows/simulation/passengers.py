"""Passengers followed through the delays of a simulated run, and through missed transfers.

Each sets out on the cheapest route for the time at which they are ready. A journey that outlasts
the measured periods goes on in the first of them, as all are alike after the warm-up.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints, lean_kernel, subroutine
from models.flows.choice import Tree
from models.flows.objective import Objective, PricedGraph
from models.flows.routing import ALIGHT, RouteGraph
from models.flows.simulation.trains import Samples
from models.network.events import arrival, departure

_MOST_REPLANS = 10  # so that nobody circles for ever between transfers that always fail
_WALKS = 4


class Ways(NamedTuple):
    """What a passenger meets beyond the costs of the route graph."""

    departure_node: Ints  # by leg
    arrival_node: Ints
    arrives_s: Ints  # within the period
    on_foot: Bools
    arc_tail: Ints  # by arc
    arc_seconds: Ints
    is_transfer: Bools
    min_transfer_s: Ints
    walk_delay: Floats
    replan: bool


class Passengers(NamedTuple):
    """Drawn passengers in order of their destination, and what becomes of them."""

    origin: Ints
    destination: Ints
    run: Ints
    ready_s: Floats
    walks: Floats  # unit exponential delays of their transfers, used in turn
    late_s: Floats  # against the planned arrival of the route that they set out on
    transfers: Floats
    extra_transfers: Floats
    missed: Floats

    def take(self, rows: slice) -> "Passengers":
        """A view, which shares its values with the whole."""
        return Passengers._make(values[rows] for values in self)


class Demand(NamedTuple):
    """The pairs that have a route, by destination, with the running sum of their trips."""

    origin: Ints
    destination: Ints
    cumulative_trips: Floats


def ways_of(
    objective: Objective, priced: PricedGraph, node: Ints, times: Ints, walk_share: float
) -> Ways:
    legs = objective.legs
    return Ways(
        departure_node=node[departure(legs.from_call)],
        arrival_node=node[arrival(legs.to_call)],
        arrives_s=times[arrival(legs.to_call)] % objective.network.period_s,
        on_foot=legs.on_foot,
        arc_tail=legs.arc_tail,
        arc_seconds=priced.arc_seconds,
        is_transfer=objective.legs.is_transfer,
        min_transfer_s=objective.min_transfer_s,
        walk_delay=objective.min_transfer_s.astype(float) * walk_share,
        replan=objective.settings.simulation.replan,
    )


def draw_passengers(
    demand: Demand, runs: int, per_run: int, horizon_s: int, random: np.random.Generator
) -> Passengers:
    """Independent trips of the demand, ready at uniform times."""
    count, trips = runs * per_run, demand.cumulative_trips
    pair = np.searchsorted(trips, np.sort(random.random(count)) * trips[-1])
    return Passengers(
        demand.origin[pair],
        demand.destination[pair],
        random.permutation(count) // per_run,
        random.random(count) * horizon_s,
        random.standard_exponential((count, _WALKS)),
        *np.zeros((4, count)),
    )


@lean_kernel
def follow(graph: RouteGraph, ways: Ways, tree: Tree, delays: Samples, people: Passengers) -> None:
    """Fill in what becomes of passengers to one destination under delays[run, period, node]."""
    for person in range(len(people.run)):
        late, walks = delays[people.run[person]], people.walks[person]
        leg, clock = _first_train(graph, tree, people.origin[person], people.ready_s[person])
        planned_arrival, planned_transfers = _as_planned(graph, ways, tree, leg, clock)
        transfers, missed, late_s = 0, 0, 0.0
        while True:
            clock += round(graph.leg_cost[leg])
            if not ways.on_foot[leg]:
                late_s = _delay(late, ways.arrival_node[leg], clock, graph.period)
            arrived, arc = clock + late_s, tree.next_arc[leg]
            if arc == ALIGHT:
                break
            feeder, due = leg, clock
            leg, clock = graph.arc_head[arc], clock + ways.arc_seconds[arc]
            if not ways.is_transfer[arc]:
                continue
            held_up = arrived + ways.walk_delay[arc] * walks[transfers % len(walks)]
            transfers, ready = transfers + 1, held_up + ways.min_transfer_s[arc]
            caught = _next_run(late, ways.departure_node[leg], clock, ready, graph.period)
            missed += caught > clock
            if caught > clock and ways.replan and missed <= _MOST_REPLANS:
                leg, caught = _best_way_on(graph, ways, tree, late, feeder, due, held_up)
            clock = caught
        people.late_s[person], people.missed[person] = arrived - planned_arrival, missed
        people.transfers[person] = transfers
        people.extra_transfers[person] = transfers - planned_transfers


@subroutine
def _delay(late: Samples, node: int, clock: int, period: int) -> float:
    return late[clock // period % len(late), node]


@subroutine
def _next_run(late: Samples, node: int, clock: int, ready: float, period: int) -> int:
    """The first planned time, from `clock` on, at which this departure has not left yet."""
    while clock + _delay(late, node, clock, period) < ready:
        clock += period
    return clock


@subroutine
def _first_train(graph: RouteGraph, tree: Tree, origin: int, ready: float) -> tuple[int, int]:
    """The leg that costs least with the wait for it, and when it leaves."""
    best, best_leg, best_clock = np.inf, 0, 0
    start = int(ready) // graph.period * graph.period
    for option in range(graph.boarding_start[origin], graph.boarding_start[origin + 1]):
        leg, clock = graph.boarding_leg[option], start + graph.boarding_time[option]
        clock += graph.period * (clock < ready)
        cost = graph.wait_weight * clock + tree.cost[leg]
        if cost < best:
            best, best_leg, best_clock = cost, leg, clock
    return best_leg, best_clock


@subroutine
def _as_planned(graph: RouteGraph, ways: Ways, tree: Tree, leg: int, clock: int) -> tuple[int, int]:
    """The arrival time and the transfers of a route without delays."""
    transfers = 0
    while tree.next_arc[leg] != ALIGHT:
        arc = tree.next_arc[leg]
        clock += round(graph.leg_cost[leg]) + ways.arc_seconds[arc]
        leg, transfers = graph.arc_head[arc], transfers + ways.is_transfer[arc]
    return clock + round(graph.leg_cost[leg]), transfers


@subroutine
def _best_way_on(
    graph: RouteGraph, ways: Ways, tree: Tree, late: Samples, feeder: int, due: int, arrived: float
) -> tuple[int, int]:
    """The cheapest leg that can still be caught, late ones too, and its planned departure."""
    best, best_leg, best_clock, period = np.inf, 0, 0, graph.period
    for arc in range(graph.arc_start[feeder], graph.arc_start[feeder + 1]):
        leg, ready = graph.arc_head[arc], arrived + ways.min_transfer_s[arc]
        if not ways.is_transfer[arc] or tree.cost[leg] == np.inf:
            continue
        node, start = ways.departure_node[leg], (int(ready) // period - 1) * period
        clock = _next_run(late, node, start + (due + ways.arc_seconds[arc]) % period, ready, period)
        cost = clock + _delay(late, node, clock, period) + tree.cost[leg]
        if cost < best:
            best, best_leg, best_clock = cost, leg, clock
    return best_leg, best_clock


@lean_kernel
def count_misses(graph: RouteGraph, ways: Ways, arcs: Ints, late: Samples, misses: Floats) -> None:
    """Add to each of these transfers the periods of one run in which its feeder is too late."""
    for arc in arcs:
        feeder, seconds = ways.arc_tail[arc], ways.arc_seconds[arc]
        onward = ways.departure_node[graph.arc_head[arc]]
        leaves = (ways.arrives_s[feeder] + seconds) // graph.period % len(late)
        for period in range(len(late)):
            behind = late[period, ways.arrival_node[feeder]] - late[leaves, onward]
            misses[arc] += behind > seconds - ways.min_transfer_s[arc]
            leaves = leaves + 1 if leaves + 1 < len(late) else 0
