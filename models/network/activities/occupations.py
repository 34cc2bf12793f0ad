"""Station capacity: a station never holds more trains than it has tracks."""

from typing import Any, NamedTuple

import numpy as np

from models.arrays import Ints
from models.network.activities.rules import turn
from models.network.events import arrival, call_of, departure
from models.network.formations import holds_a_track
from models.network.network import CLEARING_S, TERMINAL_S, Network


class Occupations(NamedTuple):
    """Row i holds a track from time[begin] + begin_offset_s until time[end] + end_offset_s.

    Most rows are those of a call. Where a station cannot shunt, a further row lies between the two
    calls of each turn. Its end is in the turn's lap, and it is empty where the turn is so short
    that the two calls' own occupations touch; its `shortest_s` may thus be negative.
    """

    station: Ints
    begin: Ints
    begin_offset_s: Ints
    end: Ints
    end_offset_s: Ints
    shortest_s: Ints
    turn: Ints  # the row of the family `turn`; -1 for the occupation of a call

    def lengths(self, times: Ints, period_s: int) -> Ints:
        between = times[self.end] - times[self.begin]
        between = np.where(self.turn >= 0, between % period_s, between)
        return np.maximum(between + self.end_offset_s - self.begin_offset_s, 0)

    def trains_present(self, times: Ints, period_s: int) -> Ints:
        """By row, the trains in its station at the moment that it begins."""
        begins, lengths = times[self.begin] + self.begin_offset_s, self.lengths(times, period_s)
        present = np.zeros(len(begins), np.int64)
        order = np.argsort(self.station, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(self.station[order])) + 1):
            since = (begins[rows, None] - begins[rows]) % period_s
            present[rows] = np.maximum(-((since - lengths[rows]) // period_s), 0).sum(axis=1)
        return present


def station_occupations(network: Network) -> Occupations:
    parts = zip(_of_calls(network), _standing_through_turns(network), strict=True)
    return Occupations._make(np.concatenate(part) for part in parts)


def track_margins_s(starts_here: Any, ends_here: Any) -> tuple[Any, Any]:
    """How long a call holds its track before its arrival and after its departure; also by array."""
    return TERMINAL_S * starts_here, CLEARING_S + (TERMINAL_S - CLEARING_S) * ends_here


def _of_calls(network: Network) -> Occupations:
    calls, held = network.calls, np.flatnonzero(holds_a_track(network))
    before, after = track_margins_s(calls.is_first[held], calls.is_last[held])
    shortest, no_turn = before + calls.min_dwell_s[held] + after, np.full(len(held), -1)
    return Occupations(
        calls.station[held], arrival(held), -before, departure(held), after, shortest, no_turn
    )


def _standing_through_turns(network: Network) -> Occupations:
    turns = turn(network).activities
    here, there = (network.calls.station[call_of(event)] for event in (turns.tail, turns.head))
    rows = np.flatnonzero((here == there) & ~network.stations.can_shunt[here])
    ends, starts, least, _ = turns.take(rows)
    margin = np.full(len(rows), TERMINAL_S)
    return Occupations(here[rows], ends, margin, starts, -margin, least - 2 * margin, rows)
