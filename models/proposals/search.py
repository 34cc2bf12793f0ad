"""From all candidates to the few that are worth choosing among, each priced by itself.

Three sieves, each slower and better than the last: the screen, the screen again once room is made,
and the full price. Each takes its candidates best first, until its share of the time is used.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, zip_longest
from typing import TypeVar

from models.proposals.candidates import joins, lengths, moves, times
from models.proposals.candidates.draft import Candidate, Variants
from models.proposals.checks.service import Resources, ServiceFloor, broken_turns, resources_added
from models.proposals.pricing.realised import Pricing
from models.proposals.pricing.screen import Screen
from models.proposals.room import Room
from models.proposals.runs import Changes
from models.solving.annealing import Limit
from models.solving.runtime import CORES, Runtime

Item = TypeVar("Item")
Ways = list[Candidate]
"""The candidates of one kind and subject, the best first."""

_HALVES = (*moves.GIVING, *moves.TAKING)


@dataclass(frozen=True)
class SearchParameters:
    """`new_routes` and `halves_priced` are shares of the setting `priced_changes`."""

    screened_by: float = 0.2  # the share of the time limit at which each sieve ends
    room_by: float = 0.45
    priced_by: float = 0.72
    probes: int = 2  # timings of a change that must lose before the rest are skipped; 1 to retime
    ways_given_room: int = 12  # of one subject
    new_routes: float = 0.15  # subjects of one kind that are given room, if they change routes
    ways_priced: int = 2
    priced_per_train: int = 12  # of one kind
    halves_priced: float = 0.12
    batches: int = 8  # that each worker gets of a sieve; the limit is looked at between them
    least_batch: int = 30
    small_calls: int = 1000  # a network with fewer is not worth starting processes for


class CandidateSearch:
    def __init__(
        self,
        pricing: Pricing,
        limit: Limit,
        runtime: Runtime,
        parameters: SearchParameters = SearchParameters(),
    ) -> None:
        self._pricing, self._today, self._limit = pricing, pricing.today, limit
        self._runtime, self._parameters = runtime, parameters
        self._screen, self._floor = screen_of(pricing), ServiceFloor(pricing.today)
        self.counts: Counter[str] = Counter()
        self.was_cut_short = False

    def run(self) -> list[Candidate]:
        """Those that gain by the full price."""
        today, parameters = self._today, self._parameters
        subjects = self._screened()
        work = partial(_given_room, parameters.ways_priced)
        roomy = self._in_batches(work, subjects, parameters.room_by, "Making room for changes")
        # The screen is least sure of a train that runs less, so those are priced before pairing.
        giving = self._priced(
            [c for c in roomy if c.kind in moves.GIVING], self._share(parameters.halves_priced)
        )
        others = [candidate for candidate in roomy if candidate.kind not in moves.GIVING]
        if "move" in today.options.kinds:
            others += moves.moves(today, giving + others)
        others = self._priced(list(filter(self._is_wanted, others)), self._share(1))
        return [c for c in giving + others if c.gain_s > 0 and self._is_wanted(c)]

    def _screened(self) -> list[Ways]:
        found: dict[Hashable, Ways] = defaultdict(list)
        for variants in _in_turn(self._generators()):
            if self._is_over(self._parameters.screened_by, "Screening changes"):
                break
            for candidate in self._promising(variants):
                found[candidate.kind, candidate.subject].append(candidate)
        by_kind = defaultdict(list)
        for ways in found.values():
            by_kind[ways[0].kind].append(_best_first(ways)[: self._parameters.ways_given_room])
        ranked = []
        for own in by_kind.values():
            is_quick = self._today.keeps_routes(own[0][0].changes)
            own.sort(key=lambda ways: -self._promise(ways[0]))
            ranked.append(own[: self._share(1 if is_quick else self._parameters.new_routes)])
        return list(_in_turn(ranked))

    def _promise(self, candidate: Candidate) -> float:
        """Half a move ranks by its gain or loss for the resources that it takes or gives."""
        if candidate.kind not in _HALVES:
            return candidate.gain_s
        train_s, train_sets = resources_added(self._today, candidate.changes)
        return candidate.gain_s / (abs(train_s) + (1 + abs(train_sets)) * self._today.period_s / 2)

    def _generators(self) -> list[Iterator[Variants]]:
        today, kinds = self._today, set[str](self._today.options.kinds)
        load = self._pricing.published.estimate.formula.ride_load
        generators = {
            "retime": times.retimings,
            "add_stop": times.added_stops,
            "drop_stop": times.dropped_stops,
            "run_through": joins.through_runs,
            "swap_ends": joins.swapped_ends,
            "extend": lengths.extensions,
            "shorten": lengths.shortenings,
            "withdraw": lengths.withdrawals,
            "add_train": lambda today: moves.added_trains(today, load, self._screen.gain_s),
        }
        kinds.update(_HALVES if "move" in kinds else ())
        return [generate(today) for kind, generate in generators.items() if kind in kinds]

    def _promising(self, variants: Variants) -> Iterator[Candidate]:
        """A train that runs less seldom gains by the screen, which does not see its delays."""
        gains = False
        for number, candidate in enumerate(variants, 1):
            self.counts["screened"] += 1
            gain_s = self._screen.gain_s(candidate.changes)
            if gain_s > 0 or candidate.kind in moves.GIVING:
                if not gains and self._is_ruled_out(candidate):
                    return
                gains = True
                yield replace(candidate, gain_s=gain_s)
            if not gains and (number >= self._parameters.probes or candidate.kind == "retime"):
                return

    def _is_ruled_out(self, candidate: Candidate) -> bool:
        """By what no other times could mend."""
        changes = candidate.changes
        return candidate.kind != "retime" and bool(
            self._floor.faults(changes) or broken_turns(self._today, changes)
        )

    def _share(self, share: float) -> int:
        return math.ceil(share * self._today.options.priced_changes)

    def _is_wanted(self, candidate: Candidate) -> bool:
        """Minutes may come from other proposals. Train sets may not, as each is valid alone."""
        sets = resources_added(self._today, candidate.changes)._replace(train_s=0)
        return candidate.kind in self._today.options.kinds and sets.fits(
            Resources.granted(self._today)
        )

    def _priced(self, candidates: list[Candidate], most: int) -> list[Candidate]:
        """The best of each kind by the screen, with few for the same train."""
        taken: Counter[Hashable] = Counter()
        chosen: dict[str, dict[Hashable, Candidate]] = defaultdict(dict)
        for candidate in _best_first(candidates):
            keys = [(candidate.kind, train) for train in candidate.about]
            if all(taken[key] < self._parameters.priced_per_train for key in keys):
                taken.update(keys)
                chosen[candidate.kind].setdefault(candidate.fingerprint(), candidate)
        shortlist = list(islice(_in_turn(own.values() for own in chosen.values()), most))
        priced = self._in_batches(_priced, shortlist, self._parameters.priced_by, "Pricing changes")
        self.counts["priced"] += len(priced)
        return [candidate for candidate in priced if candidate.gain_s > -math.inf]

    def _in_batches(
        self,
        work: Callable[[Pricing, list[Item]], list[Candidate]],
        items: list[Item],
        until: float,
        message: str,
    ) -> list[Candidate]:
        size = max(
            len(items) // (CORES * self._parameters.batches) + 1, self._parameters.least_batch
        )
        found: list[Candidate] = []
        is_small = len(self._today.network.calls.train) < self._parameters.small_calls
        pricing = self._pricing if is_small else replace(self._pricing)  # without what it caches
        workers, left = 1 if is_small else CORES, iter(items)
        while wave := list(islice(left, size * workers)):
            if found and self._is_over(until, message):
                break
            batches = [wave[worker::workers] for worker in range(workers)]
            task = partial(work, pricing)
            done = map(task, batches) if is_small else self._runtime.executor.map(task, batches)
            found += [candidate for batch in done for candidate in batch]
        return found

    def _is_over(self, share: float, message: str) -> bool:
        self._runtime.progress(self._limit.progress, message)
        is_over = self._limit.progress >= share or self._runtime.stop.is_set()
        self.was_cut_short |= is_over
        return is_over


def screen_of(pricing: Pricing) -> Screen:
    published = pricing.published.estimate
    return Screen(pricing.today, pricing.trips, published, pricing.constants.small_s)


def _given_room(kept: int, pricing: Pricing, subjects: list[Ways]) -> list[Candidate]:
    """For each subject, its best ways that can be made valid, screened with their shifts."""
    today, screen, found = pricing.today, screen_of(pricing), []
    on_todays_routes, budget = Room(today, {}), Resources.granted(today)

    def has_sets(changes: Changes) -> bool:
        return resources_added(today, changes)._replace(train_s=0).fits(budget)

    for ways in subjects:
        is_half, valid = ways[0].kind in _HALVES, list[Candidate]()
        if not (ways := [way for way in ways if is_half or has_sets(way.changes)]):
            continue
        changes = ways[0].changes
        room = on_todays_routes if today.keeps_routes(changes) else Room(today, changes)
        for way in ways:
            if len(valid) >= kept and way.gain_s < valid[kept - 1].gain_s:
                break
            options = [
                replace(way, changes=changes, gain_s=screen.gain_s(changes))
                for changes in room.made_for(way.changes, way.about)
                if changes and (is_half or has_sets(changes))
            ]
            valid = _best_first(valid + _best_first(options)[:1])
        found += [way for way in valid[:kept] if way.gain_s > 0 or way.kind in moves.GIVING]
    return found


def _priced(pricing: Pricing, candidates: list[Candidate]) -> list[Candidate]:
    """The gain by the full price is -inf where a pair is cut off or a train overfilled."""
    found = []
    for candidate in candidates:
        priced = pricing.price(candidate.changes)
        gain_s = -math.inf if pricing.faults(priced) else pricing.published.seconds - priced.seconds
        found.append(replace(candidate, gain_s=gain_s))
    return found


def _best_first(candidates: Iterable[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: -candidate.gain_s)


def _in_turn(sources: Iterable[Iterable[Item]]) -> Iterator[Item]:
    """One from each, so that a limit of time starves none."""
    return (item for items in zip_longest(*sources) for item in items if item is not None)
