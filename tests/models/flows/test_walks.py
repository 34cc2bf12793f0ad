from itertools import product

import networkx as nx
import numpy as np
import pytest

from models.flows.conservation import lost_trips, unbalanced_events
from models.flows.journeys import journeys
from models.flows.stages import published_flows
from models.flows.walks import walks_of
from models.schema.evaluation import ActionPairCost, ExpectedTime
from models.schema.flows import OdTime, TransferLoad, TripAccount
from models.schema.railway import Walk
from models.schema.reports import Assumption
from models.schema.tables import Tables
from models.settings import Settings
from models.validation import input_problems
from tests.passengers import assigned, random_railway
from tests.railways import railway, railway_tables

TWO_LINES = {"west": "A 0, P 600", "east": "Q 900, C 1500"}
ON_TIME = Settings(delay_share=0)


def walks(*rows):
    return {Walk: [dict(zip([*Walk.key, "walk_s"], row, strict=True)) for row in rows]}


def flows(trips, *rows, settings=ON_TIME):
    tables = railway_tables(TWO_LINES, trips=trips) | Tables(walks(*rows))
    return tables | published_flows(tables, settings)


def test_a_walk_serves_both_ways_unless_the_way_back_has_a_row():
    network = railway(TWO_LINES, extra=walks(("P", "Q", 120), ("Q", "P", 200), ("A", "C", 50)))
    ids = network.stations.ids
    found = {ids[a] + ids[b]: seconds for a, b, seconds in zip(*walks_of(network), strict=True)}
    assert found == {"PQ": 120, "QP": 200, "AC": 50, "CA": 50}


def test_a_walk_without_a_time_takes_the_longer_transfer_and_its_length():
    # A thousandth of a degree of latitude is 111.2 m.
    north, south = {"latitude": 0.001, "longitude": 0}, {"latitude": 0, "longitude": 0}
    stations = {"P": north | {"min_transfer_s": 240}, "Q": south}
    network = railway(TWO_LINES, stations=stations, extra=walks(("P", "Q", None), ("A", "C", None)))
    assert walks_of(network).seconds.tolist() == [352, 180] * 2
    assert "walks.walk_s" in flows({("A", "C"): 1}, ("P", "Q", None))[Assumption]["subject"]


@pytest.mark.parametrize(("walk_s", "transfer_s"), [(120, 300), (300, 300), (301, 3900)])
def test_passengers_change_between_linked_stations(walk_s, transfer_s):
    found = flows({("A", "C"): 100}, ("P", "Q", walk_s))[TransferLoad]
    assert found.select("station_id", "to_station_id", "passengers", "transfer_s").rows() == [
        ("P", "Q", pytest.approx(100), transfer_s)
    ]


def test_journeys_start_and_end_on_foot_and_every_trip_is_accounted_for():
    trips = {("A", "Q"): 1, ("P", "C"): 2, ("P", "Q"): 4, ("C", "A"): 8}
    found = flows(trips, ("P", "Q", 120))
    account = dict(found[TripAccount].filter(trips=0).select("outcome", "trips").iter_rows())
    assert set(account) == {"within one station", "unknown zone"}
    assert found[TripAccount]["trips"].to_list() == pytest.approx([3, 8, 0, 0, 4])
    assert found[OdTime]["journey_minutes"].drop_nulls().to_list() == pytest.approx([12, 12])
    assert found[ExpectedTime].filter(part="transfer")["minimum_minutes"].item() == pytest.approx(2)
    assert found[ActionPairCost]["minimum_minutes"].sum() == pytest.approx(12)
    assert not [*lost_trips(found), *unbalanced_events(found)]


def test_a_journey_lists_its_walks():
    network = railway(TWO_LINES, extra=walks(("P", "Q", 120)))

    def rows(origin, destination):
        return [
            row[3:9]
            for row in journeys(network, network.published, ON_TIME, origin, destination).rows()
        ]

    assert rows("A", "Q") == [("west", "A", 0, "P", 600, None), (None, "P", 600, "Q", 720, None)]
    assert rows("P", "C") == [(None, "P", 780, "Q", 900, None), ("east", "Q", 900, "C", 1500, None)]
    assert rows("A", "C")[1] == ("east", "Q", 900, "C", 1500, 300)


def test_a_walk_from_a_station_to_itself_is_refused():
    tables = railway_tables(TWO_LINES) | Tables(walks(("P", "P", 60)))
    (problem,) = input_problems(tables, Settings())
    assert (problem.table, problem.index, problem.column) == ("walks", 0, "to_station_id")
    assert "min_transfer_s" in problem.cure


def brute_force_minutes(network, walk_s, origin, destination, period=3600):
    """Dijkstra over the events, and a passenger in the middle of every second."""
    calls, (arrival, departure) = network.calls, network.published
    station = [network.stations.ids[number] for number in calls.station]
    on, off, graph = np.flatnonzero(calls.boards), np.flatnonzero(calls.alights), nx.DiGraph()
    graph.add_node("end")
    for call in network.rides:
        graph.add_edge(("d", call - 1), ("a", call), weight=arrival[call] - departure[call - 1])
        graph.add_edge(("a", call), ("d", call), weight=departure[call] - arrival[call])
    for feeder, onward in product(off, on):
        ends = station[feeder], station[onward]
        least = 180 if ends[0] == ends[1] else walk_s.get(ends)
        if least is not None and feeder != onward:
            wait = (departure[onward] - arrival[feeder] - least) % period
            graph.add_edge(("a", feeder), ("d", onward), weight=least + wait + 900)
    on_foot = walk_s | {(name, name): 0 for name in station}
    for call in off:
        if (station[call], destination) in on_foot:
            graph.add_edge(("a", call), "end", weight=on_foot[station[call], destination])
    rest = nx.shortest_path_length(graph, target="end", weight="weight")
    best, ready = np.full(period, np.inf), np.arange(0.5, period)
    for call in on:
        if (walk := on_foot.get((origin, station[call]))) is not None:
            wait = (departure[call] - walk - ready) % period
            best = np.minimum(best, 0.5 * wait + walk + rest.get(("d", call), np.inf))
    return best.mean() / 60


@pytest.mark.parametrize("seed", range(5))
def test_routes_with_walks_cost_what_brute_force_finds(seed):
    runs, trips = random_railway(seed, trains=5)
    random, pairs = np.random.default_rng(seed), [pair for pair in trips if pair[0] < pair[1]]
    walk_s = {}
    for a, b in (pairs[index] for index in random.choice(len(pairs), 3, replace=False)):
        walk_s |= {(a, b): int(random.integers(900)), (b, a): int(random.integers(900))}
    extra = walks(*((*ends, seconds) for ends, seconds in walk_s.items()))
    assignment = assigned(runs, trips, ON_TIME, extra)
    network, pairs = assignment.network, assignment.pairs
    ids, reached = network.stations.ids, np.isfinite(pairs.route_cost)
    expected = np.array(
        [
            brute_force_minutes(network, walk_s, ids[origin], ids[destination])
            for origin, destination in zip(pairs.origin, pairs.destination, strict=True)
        ]
    )
    assert (pairs.route_cost + pairs.wait_s / 2) / 60 == pytest.approx(expected)
    mean = np.average(expected[reached], weights=pairs.trips[reached])
    for evaluation in assignment.evaluation, assignment.objective.evaluate(network.published):
        assert evaluation.minutes_per_passenger == pytest.approx(mean)
    assert assignment.evaluation.loads.leg[assignment.objective.legs.on_foot].any()
