"""From a timetable and its closures to the graph that the solvers work on."""

from dataclasses import replace

import numpy as np

from models.arrays import Ints
from models.network.formations import leading_rides
from models.network.network import Network, Timetable
from models.possessions.problem import events as runs
from models.possessions.problem import track_holds as occupations
from models.possessions.problem.closures import ClosedPlace, open_tracks
from models.possessions.problem.disjunctions import Disjunctions
from models.possessions.problem.model import AdjustmentProblem
from models.possessions.problem.timing_points import interpolated_weights, removed_calls
from models.possessions.problem.turnarounds import pools_of
from models.possessions.problem.weights import Weights, costs
from models.settings.possessions import PossessionSettings


def build_problem(
    network: Network,
    base: Timetable,
    closed: list[ClosedPlace],
    weights: Weights,
    settings: PossessionSettings,
) -> AdjustmentProblem:
    at_stations, on_sections = open_tracks(network, closed)
    calls = network.calls._replace(track=tracks_left_open(network, base, on_sections))
    network = replace(network, calls=calls)
    shut = at_stations[calls.station] == 0
    closed_rides = ~calls.is_first & ((on_sections[calls.section] == 0) | shut | np.roll(shut, 1))
    events = runs.events_of(network, base, merge_through=settings.merge_through_events)
    pieces = runs.pieces_of(network, closed_rides, flexible=settings.flexible_short_turns)
    families = runs.ride_links, runs.dwell_links, runs.turn_links, runs.coupling_links
    links = [link for family in families for link in family(network, events, pieces)]
    held = [
        *occupations.call_occupations(network, events, pieces, settings),
        *occupations.turn_occupations(network, events, pieces),
    ]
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
        links=[x for x in links if x.gap_s > -settings.max_delay_s and may_run(x.when.running)],
        separations=list(Disjunctions(network, events, pieces, settings)),
        occupations=[occupation for occupation in held if may_run(occupation.when.running)],
        pools=list(pools_of(network, events, pieces, settings)),
        paired_on=base,
        removed_events=frozenset(np.flatnonzero(removed[events.call]).tolist()),
    )


def tracks_left_open(network: Network, base: Timetable, open_on_section: Ints) -> Ints:
    """Each ride's track. On a partly closed section the busiest tracks stay open, one for each
    direction first, and the other rides move to the one where they clash least."""
    calls, track = network.calls, network.calls.track.copy()
    partly = (open_on_section > 0) & (open_on_section < network.sections.tracks)
    for section in np.flatnonzero(partly).tolist():
        rides = np.flatnonzero((calls.section == section) & (calls.attached_to < 0))
        kept = _tracks_to_keep(track[rides], calls.station[rides])[: open_on_section[section]]
        for ride in rides[~np.isin(track[rides], kept)].tolist():
            clashes = [_clash_s(network, base, ride, rides[track[rides] == t]) for t in kept]
            track[ride] = kept[int(np.argmin(clashes))]
    return np.where(partly[calls.section], track[leading_rides(network)], track)


def _tracks_to_keep(track: Ints, towards: Ints) -> list[int]:
    busiest = np.argsort(-np.bincount(track), kind="stable").tolist()
    main = {int(np.bincount(track[towards == end]).argmax()) for end in np.unique(towards)}
    return sorted((t for t in busiest if t in track), key=lambda t: t not in main)


def _clash_s(network: Network, base: Timetable, ride: int, others: Ints) -> int:
    """The least delays that would set a ride apart from each of the others on a track."""
    calls, period = network.calls, network.period_s
    headway = network.sections.headway_s[calls.section[ride]]
    alike = calls.station[others] == calls.station[ride]
    own, theirs = (base.arrival[r] - base.departure[r - 1] for r in (ride, others))
    entry = (base.departure[others - 1] - base.departure[ride - 1]) % period
    ahead = np.where(alike, headway + np.maximum(own - theirs, 0), own) - entry
    behind = np.where(alike, headway + np.maximum(theirs - own, 0), theirs) - (period - entry)
    return int(np.maximum(np.maximum(ahead, behind), 0).sum())
