import networkx as nx
import numpy as np
import pytest

from models.flows.routing import RouteGraph, route

PERIOD = 60


def random_graph(seed, stations=40, legs=90):
    random = np.random.default_rng(seed)
    origin, end = random.integers(stations, size=(2, legs))
    tail, head = np.nonzero(end[:, None] == origin[None, :])
    time = random.integers(PERIOD, size=legs)
    order = np.lexsort((time, origin))
    return RouteGraph(
        leg_cost=random.uniform(1, 30, legs),
        exit_station=np.where(random.random(legs) < 0.9, end, -1),
        exit_cost=random.random(legs),
        arc_start=np.searchsorted(tail, np.arange(legs + 1)),
        arc_head=head.copy(),
        arc_cost=random.uniform(0, 40, len(head)),
        boarding_start=np.searchsorted(origin[order], np.arange(stations + 1)),
        boarding_leg=order,
        boarding_time=time[order],
        period=PERIOD,
        wait_weight=0.5,
    )


def plain_routing(graph, trips):
    """Dijkstra, and one passenger group for the middle of every second."""
    backwards = nx.DiGraph()
    backwards.add_nodes_from(("to", station) for station in range(len(trips)))
    for leg, cost in enumerate(graph.leg_cost):
        backwards.add_edge(("to", graph.exit_station[leg]), leg, weight=cost + graph.exit_cost[leg])
        for arc in range(*graph.arc_start[leg : leg + 2]):
            backwards.add_edge(graph.arc_head[arc], leg, weight=cost + graph.arc_cost[arc])
    pair_cost, leg_load = np.full(trips.shape, np.inf), np.zeros(len(graph.leg_cost))
    for destination in range(len(trips)):
        cost, path = nx.single_source_dijkstra(backwards, ("to", destination))
        for origin in range(len(trips)):
            span = slice(*graph.boarding_start[origin : origin + 2])
            legs, times = graph.boarding_leg[span], graph.boarding_time[span]
            onward = np.array([cost.get(leg, np.inf) for leg in legs])
            if np.isfinite(onward).any():
                offers = 0.5 * ((times - np.arange(0.5, PERIOD)[:, None]) % PERIOD) + onward
                pair_cost[origin, destination] = offers.min(axis=1).mean()
                for leg in legs[offers.argmin(axis=1)]:
                    leg_load[path[leg][1:]] += trips[origin, destination] / PERIOD
    return pair_cost, leg_load


@pytest.mark.parametrize("seed", range(3))
def test_costs_and_loads_are_those_of_plain_dijkstra(seed):
    graph = random_graph(seed)
    trips = np.random.default_rng(seed).uniform(1, 9, (40, 40)) * (1 - np.eye(40))
    pair_cost, leg_load = plain_routing(graph, trips)
    loads = route(graph, trips)
    assert np.isinf(pair_cost).any()
    assert loads.pair_cost == pytest.approx(pair_cost, abs=1e-4)
    assert loads.leg == pytest.approx(leg_load)
    assert loads.boarding.sum() == pytest.approx(trips[np.isfinite(pair_cost)].sum())
    assert loads.alighting.sum() == pytest.approx(loads.boarding.sum())


def test_no_trips_load_nothing():
    assert not route(random_graph(0), np.zeros((40, 40))).leg.any()
