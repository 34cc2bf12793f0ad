"""The part of a problem that the MILP holds: the constraints found violated, and what they delay.

All other constraints are left out, so the optimum of this part is a lower bound for the whole.
Station capacity is counted only at the instants at which it was exceeded. Whether a train is there
at an instant depends on whether its events are late by at least certain amounts, their *steps*.
"""

from collections import defaultdict
from collections.abc import Container, Iterator
from typing import NamedTuple

from models.network.network import CLEARING_S
from models.possessions.problem.model import Condition, Disjunction, FixedArc, TrackHold
from models.possessions.solvers.conflicts import ConflictDetector, Overload, Violated


class Presence(NamedTuple):
    """A hold covers an instant if its end is at least this late, and its begin is not."""

    hold: TrackHold
    begin_delay_s: int
    end_delay_s: int


class Relaxation:
    def __init__(self, detector: ConflictDetector, violated: Violated) -> None:
        self.detector, self.problem = detector, detector.problem
        self.max_delay_s = self.problem.settings.max_delay_s
        self.disjunctions = [one for one in violated if isinstance(one, Disjunction)]
        self.instants = self._instants([one for one in violated if isinstance(one, Overload)])
        self.steps = self._steps()
        sources = {event for one in violated if isinstance(one, FixedArc) for event in one[:2]}
        sources |= {event for one in self.disjunctions for event in one.events} | set(self.steps)
        if not self.problem.settings.drop_inessential_headways:
            self.disjunctions = list(
                dict.fromkeys(self.disjunctions + self._between_trains_of(sources))
            )
            sources |= {event for one in self.disjunctions for event in one.events}
        self.reach = self._reach(sources)
        self.events = sorted(self.reach.keys() - (self.problem.removed_events - sources))
        kept = set(self.events)
        self.arcs = [
            path
            for event in self.events
            for path, _ in self.paths(event, kept)
            if path.after in kept
        ]

    def paths(self, start: int, ends: Container[int]) -> Iterator[tuple[FixedArc, FixedArc]]:
        """Each path of fixed arcs along which a delay can travel, summed up, with its last arc.

        A path stops at the first of `ends`.
        """
        waiting, seen = [FixedArc(start, start, 0, Condition(()))], {start}
        while waiting:
            _, event, gap_s, (running, cancelled) = waiting.pop()
            for arc in self.detector.arcs_from[event]:
                if self.reach[start] + gap_s + arc.gap_s <= 0 or arc.after == start:
                    continue
                when = Condition(
                    tuple({*running, *arc.when.running}), tuple({*cancelled, *arc.when.cancelled})
                )
                path = FixedArc(start, arc.after, gap_s + arc.gap_s, when)
                yield path, arc
                if arc.after not in ends and arc.after not in seen:
                    seen.add(arc.after)
                    waiting.append(path)

    def _instants(self, overloads: list[Overload]) -> dict[tuple[int, int], list[Presence]]:
        """By station and instant at which it was too full, the trains that may be there then."""
        known: dict[int, dict[TrackHold, None]] = defaultdict(dict)
        instants = set()
        for station, instant_s, holds in overloads:
            known[station] |= dict.fromkeys(holds)
            # A standing set would otherwise push trains on by one instant in each round.
            stands = any(self.problem.is_standing(hold) for hold in holds)
            later = range(0, self.max_delay_s * stands + 1, CLEARING_S)
            instants |= {(station, (instant_s + s) % self.problem.network.period_s) for s in later}
        return {
            (station, instant_s): [p for h in known[station] for p in self._presences(h, instant_s)]
            for station, instant_s in sorted(instants)
        }

    def _presences(self, hold: TrackHold, instant_s: int) -> Iterator[Presence]:
        period, begin_s, end_s = self.problem.network.period_s, hold.begin_s, hold.end_s
        first = begin_s + 1 + (instant_s - begin_s - 1) % period
        for instant in range(first, end_s + self.max_delay_s + 1, period):
            yield Presence(hold, instant - begin_s, instant - end_s)

    def _steps(self) -> dict[int, list[int]]:
        """By event, the delays at which its train enters or leaves one of the instants."""
        steps = defaultdict(set)
        for presences in self.instants.values():
            for hold, begin_delay_s, end_delay_s in presences:
                for event, delay_s in (hold.begin, begin_delay_s), (hold.end, end_delay_s):
                    if 0 < delay_s <= self.max_delay_s:
                        steps[event].add(delay_s)
        return {event: sorted(delays) for event, delays in steps.items()}

    def _between_trains_of(self, events: set[int]) -> list[Disjunction]:
        """Every disjunction among the trains of these events, violated or not."""
        train = self.problem.network.calls.train[self.problem.events.call].tolist()
        affected = {train[event] for event in events}
        every = self.problem.disjunctions
        return [one for one in every if affected.issuperset(train[e] for e in one.events)]

    def _reach(self, sources: set[int]) -> dict[int, int]:
        """The most delay that the sources can pass on to each event."""
        reach = dict.fromkeys(sources, self.max_delay_s)
        waiting = list(sources)
        while waiting:
            event = waiting.pop()
            for _, after, gap_s, _ in self.detector.arcs_from[event]:
                if (passed_on := min(reach[event] + gap_s, self.max_delay_s)) > reach.get(after, 0):
                    reach[after] = passed_on
                    waiting.append(after)
        return reach
