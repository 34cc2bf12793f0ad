"""The part of a graph that the model has to hold: the rules found broken, and what they delay."""

from collections import defaultdict
from collections.abc import Collection, Container, Iterator
from typing import NamedTuple

from models.network.network import CLEARING_S
from models.possessions.problem.model import Condition, Disjunction, FixedArc, TrackHold
from models.possessions.solvers.conflicts import ConflictDetector, Overload


class Presence(NamedTuple):
    """An occupation covers an instant if its end is this much delayed, and its begin is not."""

    occupation: TrackHold
    begin_delay_s: int
    end_delay_s: int


class Relaxation:
    """No other event needs a delay, so the model on this part bounds the whole from below."""

    def __init__(
        self, rules: ConflictDetector, met: Collection[FixedArc | Disjunction | Overload]
    ) -> None:
        self.rules, self.problem = rules, rules.problem
        self.max_delay_s = self.problem.settings.max_delay_s
        self.separations = [rule for rule in met if isinstance(rule, Disjunction)]
        self.instants = self._instants([rule for rule in met if isinstance(rule, Overload)])
        self.steps = self._steps()
        sources = {event for rule in met if isinstance(rule, FixedArc) for event in rule[:2]}
        sources |= {event for rule in self.separations for event in rule.events} | set(self.steps)
        if not self.problem.settings.drop_inessential_headways:
            self.separations = self._all_separations(sources)
            sources |= {event for rule in self.separations for event in rule.events}
        self.reach = self._reach(sources)
        self.events = sorted(self.reach.keys() - (self.problem.removed_events - sources))
        self.links = list(self.chains(set(self.events)))

    def chains(self, events: Collection[int]) -> Iterator[FixedArc]:
        """The links between these events, joined up across any others."""
        for event in sorted(events):
            yield from self._chains_from(FixedArc(event, event, 0, Condition(())), events, {event})

    def _chains_from(
        self, chain: FixedArc, ends: Container[int], seen: set[int]
    ) -> Iterator[FixedArc]:
        waiting = [chain]
        while waiting:
            start, event, gap_s, (running, cancelled) = waiting.pop()
            for link in self.rules.links_from[event]:
                if self.reach[start] + gap_s + link.gap_s <= 0 or link.after == start:
                    continue
                when = Condition(
                    tuple({*running, *link.when.running}), tuple({*cancelled, *link.when.cancelled})
                )
                longer = FixedArc(start, link.after, gap_s + link.gap_s, when)
                if link.after in ends:
                    yield longer
                elif link.after not in seen:
                    seen.add(link.after)
                    waiting.append(longer)

    def _instants(self, crowds: list[Overload]) -> dict[tuple[int, int], list[Presence]]:
        """By station and instant at which it was too full, the trains that may be there then."""
        known: dict[int, dict[TrackHold, None]] = defaultdict(dict)
        instants = set()
        for station, instant_s, occupations in crowds:
            known[station] |= dict.fromkeys(occupations)
            # Trains would shun a standing set one instant at a time, so write the next ones now.
            stands = any(self.problem.is_standing(occupation) for occupation in occupations)
            later = range(0, self.max_delay_s * stands + 1, CLEARING_S)
            instants |= {(station, (instant_s + s) % self.problem.network.period_s) for s in later}
        return {
            (station, instant_s): [p for o in known[station] for p in self._presences(o, instant_s)]
            for station, instant_s in sorted(instants)
        }

    def _presences(self, occupation: TrackHold, instant_s: int) -> Iterator[Presence]:
        period, begin_s, end_s = self.problem.network.period_s, occupation.begin_s, occupation.end_s
        first = begin_s + 1 + (instant_s - begin_s - 1) % period
        for instant in range(first, end_s + self.max_delay_s + 1, period):
            yield Presence(occupation, instant - begin_s, instant - end_s)

    def _steps(self) -> dict[int, list[int]]:
        """By event, the delays at which its train enters or leaves one of the instants."""
        steps = defaultdict(set)
        for presences in self.instants.values():
            for occupation, begin_delay_s, end_delay_s in presences:
                for event, delay_s in (
                    (occupation.begin, begin_delay_s),
                    (occupation.end, end_delay_s),
                ):
                    if 0 < delay_s <= self.max_delay_s:
                        steps[event].add(delay_s)
        return {event: sorted(delays) for event, delays in steps.items()}

    def _all_separations(self, sources: set[int]) -> list[Disjunction]:
        """Without the third aggregation: every separation between two affected trains."""
        train = self.problem.network.calls.train[self.problem.events.call].tolist()
        affected = {train[event] for event in sources}
        return [
            rule
            for rule in self.problem.separations
            if affected.issuperset(train[event] for event in rule.events)
        ]

    def _reach(self, sources: set[int]) -> dict[int, int]:
        """The most delay that the sources can pass on to each event."""
        reach = dict.fromkeys(sources, self.max_delay_s)
        waiting = list(sources)
        while waiting:
            event = waiting.pop()
            for _, after, gap_s, _ in self.rules.links_from[event]:
                if (passed_on := min(reach[event] + gap_s, self.max_delay_s)) > reach.get(after, 0):
                    reach[after] = passed_on
                    waiting.append(after)
        return reach
