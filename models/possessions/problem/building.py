"""From a timetable and its closures to an `AdjustmentProblem`.

Two of the paper's three aggregations are made here: a passing train gets one event in place of
two (its section 4.1), and plain timing points hand their weight to their neighbours (4.2).
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from models.arrays import Bools, Ints
from models.network.activities.event_network import EventNetwork
from models.network.events import by_event, call_of, event_times
from models.network.network import Network, Timetable
from models.possessions.problem.closures import ClosedPlace, open_tracks, tracks_of_rides
from models.possessions.problem.constraints import Constraints
from models.possessions.problem.model import AdjustmentProblem, DelayEvents, Pieces
from models.possessions.problem.turnarounds import pools_of
from models.possessions.problem.weights import Weights, costs, interpolated_weights
from models.settings.possessions import PossessionSettings


def build_problem(
    network: Network,
    base: Timetable,
    closed: list[ClosedPlace],
    weights: Weights,
    settings: PossessionSettings,
) -> AdjustmentProblem:
    at_stations, on_sections = open_tracks(network, closed)
    calls = network.calls._replace(track=tracks_of_rides(network, base, on_sections))
    network = replace(network, calls=calls)
    shut = at_stations[calls.station] == 0
    closed_rides = ~calls.is_first & ((on_sections[calls.section] == 0) | shut | np.roll(shut, 1))
    events = delay_events(network, base, merge_through=settings.merge_through_events)
    pieces = pieces_of(network, closed_rides, flexible=settings.flexible_short_turns)
    operation = EventNetwork.of_operation(network)
    constraints = Constraints(operation, events, pieces, settings)
    removed = removed_calls(network, closed, settings.remove_timing_points)
    weights = weights._replace(delay=interpolated_weights(network, weights.delay, removed))
    delay_cost, cancel_cost = costs(weights, events, pieces)
    may_run = pieces.closed.isdisjoint
    return AdjustmentProblem(
        network=network,
        settings=settings,
        events=events,
        pieces=pieces,
        delay_cost=delay_cost,
        cancel_cost=cancel_cost,
        open_tracks=at_stations.tolist(),
        arcs=[arc for arc in constraints.fixed_arcs() if may_run(arc.when.running)],
        disjunctions=[one for one in constraints.disjunctions() if may_run(one.when.running)],
        holds=[hold for hold in constraints.track_holds() if may_run(hold.when.running)],
        pools=list(pools_of(operation, pieces, settings)),
        paired_on=base,
        removed_events=frozenset(np.flatnonzero(removed[events.call]).tolist()),
    )


def delay_events(network: Network, base: Timetable, *, merge_through: bool) -> DelayEvents:
    """A call's two events are merged at both ends of a run and, if asked for, at a pass."""
    calls = network.calls
    passes = ~calls.stops & (base.arrival == base.departure)
    merged = calls.is_first | calls.is_last | (passes & merge_through)
    is_own = by_event(np.ones_like(merged), ~merged)
    own = np.flatnonzero(is_own)
    return DelayEvents(event_times(base)[own].tolist(), call_of(own).tolist(), is_own.cumsum() - 1)


def pieces_of(network: Network, closed_rides: Bools, *, flexible: bool) -> Pieces:
    """Split the runs wherever they can turn or, if not flexible, only next to the closures."""
    calls = network.calls
    through = np.flatnonzero(~calls.is_first & ~calls.is_last)
    of_ride = _join_rides(network, through[~network.stations.can_turn[calls.station[through]]])
    if not flexible:
        closed = np.isin(of_ride, of_ride[closed_rides])
        of_ride = _join_rides(network, through[closed[through] == closed[through + 1]])
    onward = np.roll(of_ride, -1)
    of_event = by_event(
        np.where(calls.is_first, onward, of_ride), np.where(calls.is_last, of_ride, onward)
    )
    return Pieces(of_ride.tolist(), of_event.tolist(), frozenset(of_ride[closed_rides].tolist()))


def _join_rides(network: Network, through: Ints) -> Ints:
    """Number the pieces, given the calls at which a run cannot be cut. Coupled rides share one."""
    calls, size = network.calls, len(network.calls.train)
    attached = np.flatnonzero(calls.attached_to >= 0)
    one, other = np.r_[through, attached], np.r_[through + 1, calls.attached_to[attached]]
    _, group = connected_components(coo_array((np.ones(len(one)), (one, other)), (size, size)))
    of_ride = np.full(size, -1)
    of_ride[network.rides] = np.unique(group[network.rides], return_inverse=True)[1]
    return of_ride


def removed_calls(network: Network, closed: list[ClosedPlace], share: float) -> Bools:
    """The calls at this share of the plain timing points, taking the least busy points first.

    A point is not plain if a train starts, ends or can be turned there, if a possession touches
    it, or if more than two sections meet at it.
    """
    calls, sections, size = network.calls, network.sections, len(network.stations.ids)
    degree = np.bincount(np.r_[sections.from_station, sections.to_station], minlength=size)
    plain = ~network.stations.can_turn & (degree <= 2)
    plain[calls.station[calls.is_first | calls.is_last]] = False
    plain[[end for closure in closed for end in closure.ends]] = False
    by_traffic = np.argsort(np.bincount(calls.station, minlength=size), kind="stable")
    candidates = by_traffic[plain[by_traffic]]
    return np.isin(calls.station, candidates[: round(share * len(candidates))])
