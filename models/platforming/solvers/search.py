"""A greedy first plan for a station, and a local search that improves it.

Method: each request in turn takes its cheapest free option. A move then gives one request a cheaper
option, and finds the one occupation in its way a new place: an ejection chain of length two. The
first plan is the MILP's start, and the moves also serve the later objectives, which the MILP does
not know. The result is a local optimum.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from models.platforming.parameters import PARAMETERS
from models.platforming.problem.clashes import clash
from models.platforming.problem.placements import Placement
from models.platforming.solvers.choices import Choices
from models.platforming.solvers.costs import Costs


class PlatformSearch:
    """`plan` holds each request's placement. After every public method it has no clash."""

    def __init__(self, choices: Choices, costs: Costs) -> None:
        self.choices, self.costs = choices, costs
        self.plan: list[Placement | None] = [None] * len(choices.options)
        self._options = [sorted(options, key=costs.alone) for options in choices.options]
        self._grouped = {
            request for group in choices.station.same_platform_groups for request in group
        }

    def build(self) -> None:
        """Pinned trains first, then those that can stay as published, then the rest by time."""
        requests = self.choices.station.requests
        order = sorted(range(len(requests)), key=lambda n: not requests[n].pins)
        for request in order:
            if self.plan[request] is None and (
                requests[request].pins or requests[request].published
            ):
                best = self._best_free(request)
                if self.costs.levels[request][best.platform] == self.costs.least[request]:
                    self._put(best)
        for request in order:
            if self.plan[request] is None:
                self._put(self._best_free(request))
        self._keep_groups_together()

    def improve(self, requests: Iterable[int]) -> None:
        """Move one train, and the one in its way, for as long as that lowers the cost."""
        waiting = set(requests) - self._grouped
        for _ in range(PARAMETERS.sweeps):
            changed = [request for request in sorted(waiting) if self._move(request)]
            waiting &= {
                other
                for request in changed
                for other in (
                    request,
                    *self.choices.nearby[request],
                    *self.costs.partners.get(request, ()),
                )
            }

    def adopt(self, placements: Iterable[Placement]) -> None:
        for placement in placements:
            self._put(placement)

    def placements(self, requests: Iterable[int]) -> list[Placement]:
        """Those of these requests, each once."""
        return [p for p in dict.fromkeys(self.plan[request] for request in requests) if p]

    def above_least(self, request: int) -> bool:
        """It costs more, by the main objective, than it would with the station to itself."""
        (placement,) = self.placements([request])
        return self.costs.levels[request][placement.platform] > self.costs.least[request]

    def _move(self, request: int) -> bool:
        (current,) = self.placements([request])
        present = self._cost(current)
        for option in self._options[request]:
            replaced = self.placements(option.occupation.parts)
            limit = present if len(replaced) == 1 else sum(map(self._cost, replaced))
            if option is current or self.costs.alone(option) >= limit:
                continue
            in_the_way = list(islice(self._clashing(option), 2))
            promising = len(in_the_way) < 2 and self._cost(option) < limit
            if promising and self._exchange([*replaced, *in_the_way], option):
                return True
        return False

    def _exchange(self, old: list[Placement], option: Placement) -> bool:
        """Put `option` for the `old` placements and find the others new ones, if that pays."""
        parts = [part for placement in old for part in placement.occupation.parts]
        if not self._grouped.isdisjoint(parts):
            return False
        saved = sum(self._take(placement) for placement in old) - self._cost(option)
        self._put(option)
        for part in parts:
            if self.plan[part] is None and saved > 0:
                best = self._best_free(part)
                saved -= self._cost(best)
                self._put(best)
        if saved <= 0:
            self.adopt(old)
        return saved > 0

    def _best_free(self, request: int) -> Placement:
        best, least = self.choices.options[request][-1], None
        for option in self._options[request]:
            if least is not None and self.costs.alone(option) >= least:
                break
            vacant = all(self.plan[part] is None for part in option.occupation.parts)
            if vacant and not any(self._clashing(option)):
                cost = self._cost(option)
                if least is None or cost < least:
                    best, least = option, cost
        return best

    def _keep_groups_together(self) -> None:
        """Where a group that must share a platform does not, all of it takes the fictive one."""
        same_platform_groups = self.choices.station.same_platform_groups
        while broken := [
            t for t in same_platform_groups if len({p.platform for p in self.placements(t)}) > 1
        ]:
            for placement in self.placements(request for group in broken for request in group):
                self.adopt(self.choices.options[part][-1] for part in placement.occupation.parts)

    def _clashing(self, option: Placement) -> Iterator[Placement]:
        station = self.choices.station
        period, security = station.period_s, station.settings.security_s
        for other in self._others(option, self.choices.rivals):
            if clash(option, other, period, security):
                yield other

    def _cost(self, option: Placement) -> int:
        """What the option adds to the plan of the other requests."""
        costs, parts = self.costs, option.occupation.parts
        cost = costs.alone(option)
        if option.passages:
            for other in self._others(option, self.choices.nearby):
                cost += costs.robustness(option, other)
        for part in parts:
            if part in costs.partners:
                for partner, passengers in costs.partners[part].items():
                    if partner not in parts and (placement := self.plan[partner]):
                        cost += costs.walks(option, placement, passengers)
        return cost

    def _others(self, option: Placement, neighbours: Sequence[list[int]]) -> Iterable[Placement]:
        if option.platform is None:
            return ()
        parts, plan = option.occupation.parts, self.plan
        own = [plan[part] for part in parts]
        return {
            other: None
            for part in parts
            for request in neighbours[part]
            if (other := plan[request]) and other.platform and other not in own
        }

    def _put(self, placement: Placement) -> None:
        for part in placement.occupation.parts:
            self.plan[part] = placement

    def _take(self, placement: Placement) -> int:
        """Remove a placement, and return the cost that this saves."""
        for part in placement.occupation.parts:
            self.plan[part] = None
        return self._cost(placement)
