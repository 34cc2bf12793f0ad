"""The objective of all timetabling: the expected minutes per passenger.

It joins the expected passenger time of Sels (2016, sections 2.2 and 2.3) to the wait at the origin
of den Dulk (2024). A trip costs its weighted wait, its planned time on trains and on foot, a
penalty and an expected loss for each transfer, the mean delay of its last arrival, and the knock-on
delay of its rides. Passengers choose their routes by all of these but the knock-on delay.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from models.arrays import Floats, Ints
from models.flows.delays import (
    Delays,
    followers_of,
    knock_on_delays,
    mean_delays,
    miss_chances,
    primary_delays,
)
from models.flows.legs import legs_of
from models.flows.routing import Loads, RouteGraph, empty_loads, route, routed_blocks
from models.flows.walks import walked_pairs
from models.network.network import Network, Timetable, positions
from models.schema.demand import StationOd
from models.schema.tables import Tables
from models.settings import Settings

PARTS = (
    "origin_wait",
    "ride",
    "dwell",
    "transfer",
    "transfer_penalty",
    "missed_transfer",
    "late_arrival",
    "knock_on",
)
OUTSIDE_THE_JOURNEY = ("origin_wait", "transfer_penalty")


@dataclass(frozen=True)
class PricedGraph:
    """The route graph with the costs of one timetable. The arrays go by arc of `Objective.legs`."""

    graph: RouteGraph
    delays: Delays
    arc_seconds: Ints  # planned dwell or transfer time
    miss_chance: Floats


@dataclass(frozen=True)
class Evaluation:
    """The loads of one timetable, and the value of the objective, part by part."""

    priced: PricedGraph
    loads: Loads
    ride_load: Floats  # by the call at which the ride arrives
    dwell_load: Floats  # passengers who stay on board, by call
    knock_on_s: Floats  # per passenger of the second ride, by pair of `Objective.followers`
    seconds: dict[str, float]  # the parts of the objective, summed over all passengers
    assigned_trips: float
    transfers: float

    @property
    def total_seconds(self) -> float:
        return sum(self.seconds.values())

    @property
    def minutes_per_passenger(self) -> float:
        return self.per_passenger(self.total_seconds) / 60

    @property
    def journey_minutes(self) -> float:
        outside = sum(self.seconds[part] for part in OUTSIDE_THE_JOURNEY)
        return self.per_passenger(self.total_seconds - outside) / 60

    def per_passenger(self, total: float) -> float:
        return total / self.assigned_trips if self.assigned_trips else 0.0


def trip_matrix(network: Network, station_od: pl.DataFrame) -> Floats:
    """trips[origin, destination] from `station_od`, leaving out those that need no train."""
    ids = network.stations.ids
    origin = positions(station_od["origin_station_id"], ids)
    destination = positions(station_od["destination_station_id"], ids)
    travels = (origin != destination) & (origin >= 0) & (destination >= 0)
    cell, given = (
        (origin * len(ids) + destination)[travels],
        station_od["trips"].to_numpy()[travels],
    )
    trips = np.bincount(cell, given, len(ids) ** 2).astype(float, copy=False).reshape(len(ids), -1)
    trips[walked_pairs(network)] = 0
    return trips


class Objective:
    """Evaluates timetables of one network for one matrix of trips.

    Build it once and evaluate many timetables: it holds everything that does not depend on times.
    """

    def __init__(self, network: Network, trips: Floats, settings: Settings) -> None:
        self.network, self.trips, self.settings = network, trips, settings
        self.total_trips = float(trips.sum())
        self.legs = legs = legs_of(network)
        self.followers = followers_of(network)
        self.primary = primary_delays(network, settings)
        self.arc_from_call, self.arc_to_call = legs.arc_from_call, legs.arc_to_call
        self.min_transfer_s = legs.min_transfer_s
        self.walk_delay: Floats = self.min_transfer_s.astype(float) * settings.delay_share
        self._first_legs = np.flatnonzero(legs.can_start)

    def has_passengers(self) -> bool:
        """Whether any trip has a route, which does not depend on the times."""
        calls = self.network.calls
        departure = np.cumsum(calls.min_ride_s + calls.min_dwell_s)
        some_times = Timetable(departure - calls.min_dwell_s, departure)
        graph = self.price(some_times).graph
        loads = empty_loads(graph, np.empty(self.trips.shape))
        return any(loads.boarding.any() for _ in routed_blocks(graph, self.trips, loads))

    def price(self, timetable: Timetable) -> PricedGraph:
        """What each leg, dwell, transfer and last arrival costs a passenger."""
        legs, calls, period = self.legs, self.network.calls, self.network.period_s
        delays = mean_delays(calls, self.primary, timetable)
        gap = timetable.departure[self.arc_to_call] - timetable.arrival[self.arc_from_call]
        slack = (gap - self.min_transfer_s) % period
        seconds = np.where(legs.is_transfer, self.min_transfer_s + slack, gap * legs.is_dwell)
        feeder_delay = delays.arrival[self.arc_from_call]
        missed = miss_chances(slack, feeder_delay, self.walk_delay) * legs.is_transfer
        sets_out = timetable.departure[legs.from_call] - legs.walk_s
        station, time = legs.from_station[self._first_legs], sets_out[self._first_legs] % period
        order = np.argsort(station * period + time, kind="stable")
        on_train = timetable.arrival[legs.to_call] - timetable.departure[legs.from_call]
        graph = RouteGraph(
            leg_cost=np.where(legs.on_foot, legs.walk_s, on_train).astype(float),
            exit_station=np.where(legs.can_end, legs.to_station, -1),
            exit_cost=delays.arrival[legs.to_call],
            arc_start=legs.arc_start,
            arc_head=legs.arc_head,
            arc_cost=seconds
            + period * missed
            + self.settings.transfer_penalty_s * legs.is_transfer,
            boarding_start=np.searchsorted(station[order], np.arange(len(self.trips) + 1)),
            boarding_leg=self._first_legs[order],
            boarding_time=time[order],
            period=period,
            wait_weight=float(self.settings.wait_weight),
        )
        return PricedGraph(graph, delays, seconds, missed)

    def evaluate(self, timetable: Timetable, *, threaded: bool = True) -> Evaluation:
        """Route all passengers and add up their expected time."""
        priced = self.price(timetable)
        return self.add_up(timetable, priced, route(priced.graph, self.trips, threaded=threaded))

    def add_up(self, timetable: Timetable, priced: PricedGraph, loads: Loads) -> Evaluation:
        """Sum the objective over these loads, which may come from any routing."""
        legs, period, size = self.legs, self.network.period_s, len(timetable.arrival)
        entering = np.bincount(legs.from_call + 1, loads.leg, size + 1)
        ride_load = np.cumsum(entering - np.bincount(legs.to_call + 1, loads.leg, size + 1))[:-1]
        ride_load = np.maximum(ride_load, 0) * ~self.network.calls.is_first
        dwell_load = ride_load - np.bincount(legs.to_call, loads.leg, size)
        dwell_load += np.bincount(self.arc_from_call, loads.arc * ~legs.is_transfer, size)
        dwell_load = np.maximum(dwell_load, 0)
        changing = loads.arc * legs.is_transfer
        knock_on = knock_on_delays(self.followers, timetable, priced.delays, period)
        ride_seconds = timetable.arrival - np.roll(timetable.departure, 1)
        seconds = {
            "origin_wait": self.settings.wait_weight * loads.origin_wait.sum(),
            "ride": (ride_load * ride_seconds).sum(),
            "dwell": (dwell_load * (timetable.departure - timetable.arrival)).sum(),
            "transfer": (changing * priced.arc_seconds).sum() + (loads.leg * legs.walk_s).sum(),
            "transfer_penalty": self.settings.transfer_penalty_s * changing.sum(),
            "missed_transfer": period * (changing * priced.miss_chance).sum(),
            "late_arrival": (loads.alighting * priced.graph.exit_cost).sum(),
            "knock_on": (ride_load[self.followers.second] * knock_on).sum(),
        }
        return Evaluation(
            priced=priced,
            loads=loads,
            ride_load=ride_load,
            dwell_load=dwell_load,
            knock_on_s=knock_on,
            seconds={part: float(value) for part, value in seconds.items()},
            assigned_trips=float(loads.boarding.sum()),
            transfers=float(changing.sum()),
        )


def objective_of(tables: Tables, settings: Settings) -> Objective:
    """The objective of a scenario, from its `network_*` tables and `station_od`."""
    network = Network.from_tables(tables, settings.period_s)
    return Objective(network, trip_matrix(network, tables[StationOd]), settings)
