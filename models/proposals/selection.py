"""The list of proposals: ordered by HiGHS a few places at a time, and verified place by place.

A candidate enters the list only if it is valid alone and with all before it, and if what it adds
to them is confirmed on fresh random numbers. One that adds clearly less than was thought goes back
among the others with its new gain, as in the lazy greedy algorithm (Minoux 1978).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from models.arrays import Floats
from models.flows.simulation.figures import Figure
from models.proposals.candidates.draft import Candidate
from models.proposals.checks.platforms import PlatformCheck
from models.proposals.checks.rules import RuleCheck
from models.proposals.checks.service import Resources, resources_added
from models.proposals.ordering import Option, next_in_order
from models.proposals.pricing.confirmation import Confirmation
from models.proposals.pricing.pairs import realised_pair_seconds
from models.proposals.pricing.realised import Priced, Pricing
from models.proposals.runs import Changes, merged
from models.solving.annealing import Limit
from models.solving.runtime import Runtime

_PLACES = 8  # ordered in one solve
_STILL_AS_GOOD = 0.75  # of the gain by which it was given its place
_LEAST_GAIN = 1e-7  # of all passenger time; less is rounding


@dataclass(frozen=True, eq=False)
class State:
    """The published timetable with the first K proposals."""

    changes: Changes
    priced: Priced
    seconds_by_run: Floats

    @cached_property
    def pair_seconds(self) -> Floats:
        return realised_pair_seconds(self.priced)


@dataclass(frozen=True, eq=False)
class Step:
    candidate: Candidate  # with its gain alone
    before: State
    after: State


class Selection:
    def __init__(self, pricing: Pricing, limit: Limit, runtime: Runtime) -> None:
        self._pricing, self._today, self._limit, self._runtime = (
            pricing,
            pricing.today,
            limit,
            runtime,
        )
        self._rules, self._platforms = RuleCheck(self._today), PlatformCheck(self._today)
        self._confirmation = Confirmation(pricing)
        self.published = State(
            {}, pricing.published, self._confirmation.seconds_by_run(pricing.published)
        )
        self._state = self.published
        self._pool: dict[Candidate, Option] = {}
        self._solves = 0
        self.was_cut_short = False

    def steps(self, candidates: list[Candidate]) -> Iterator[Step]:
        today, places_left = self._today, self._today.options.most
        self._pool = {
            one: Option(one.gain_s, resources_added(today, one.changes), frozenset(one.changes))
            for one in candidates
            if self._pays(one, one.gain_s)
        }
        while self._pool and places_left:
            budget = Resources.granted(today).minus(resources_added(today, self._state.changes))
            waiting = list(self._pool)
            order = next_in_order(list(self._pool.values()), budget, _PLACES, places_left)
            self._solves += 1
            for number, option in enumerate(order):
                if self._is_over(today.options.most - places_left):
                    return
                if step := self._tried(waiting[option], is_first=not number):
                    self._state, places_left = step.after, places_left - 1
                    yield step
            if not order:
                return
            together = self._state.changes
            self._pool = {
                c: o for c, o in self._pool.items() if merged(today.runs, together, c.changes)
            }

    def _tried(self, candidate: Candidate, *, is_first: bool) -> Step | None:
        """The checks come in the order of their cost."""
        today, before, option = self._today, self._state, self._pool.pop(candidate)
        changes = merged(today.runs, before.changes, candidate.changes)
        if changes is None or self._rules.faults(changes):
            return None
        if not resources_added(today, changes).fits(Resources.granted(today)):
            if not is_first:  # one that was to pay for it has dropped out
                self._pool[candidate] = option
            return None
        priced = self._pricing.price(changes)
        gain_s = before.priced.seconds - priced.seconds
        if self._pricing.faults(priced) or not self._pays(candidate, gain_s):
            return None
        if gain_s < _STILL_AS_GOOD * option.gain_s:
            self._pool[candidate] = option._replace(gain_s=gain_s)
            return None
        after = State(changes, priced, self._confirmation.seconds_by_run(priced))
        saved = Figure(before.seconds_by_run - after.seconds_by_run, "s")
        if saved.mean <= saved.margin:
            return None
        if self._platforms.faults(priced.changed, candidate.changes) or not self._is_valid_alone(
            candidate
        ):
            return None
        return Step(candidate, before, after)

    def _is_valid_alone(self, candidate: Candidate) -> bool:
        changes = candidate.changes
        return not self._state.changes or not (
            self._rules.faults(changes)
            or self._platforms.faults(self._today.changed(changes), changes)
        )

    def _pays(self, candidate: Candidate, gain_s: float) -> bool:
        """The habit that change must pay puts a price on each train that is touched."""
        published, price_s = (
            self._pricing.published,
            self._today.settings.habits_kept.change_price_s,
        )
        trips = published.estimate.formula.assigned_trips / len(self._today.runs)
        return gain_s > max(
            (price_s or 0) * trips * len(candidate.changes), _LEAST_GAIN * published.seconds
        )

    def _is_over(self, chosen: int) -> bool:
        """However short the limit, it leaves time for the first proposals."""
        self._runtime.progress(self._limit.progress, f"Verifying proposal {chosen + 1}")
        is_late = self._limit.left <= 0 and self._solves > 1
        self.was_cut_short = is_late or self._runtime.stop.is_set()
        return self.was_cut_short
