"""The conflicts of a platform plan, and its quick reuses of dependent routes.

Method: a sweep over each resource's uses in order of time. The levels of reuse and the robustness
score are those of Sels (2016). It shares only the occupation times with the solvers.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from models.platforming.problem.placements import Passage, Placement
from models.platforming.problem.plan import StationPlan

ROBUSTNESS_WEIGHTS = {"platform": 16, "route": 9, "tight": 4, "close": 1}
"""What a conflict of each kind, and a reuse of each level, takes off the robustness score."""


class Use(NamedTuple):
    """A placement's hold on its platform, or on the route of one of its passages."""

    placement: Placement
    passage: Passage | None
    begin: int
    end: int

    @property
    def train_id(self) -> str:
        holder = self.passage.movement if self.passage else self.placement.occupation
        return holder.visits[0].train_id


class Reuse(NamedTuple):
    """`second` takes a platform or route `gap_s` after `first` has freed it."""

    resource: str
    level: str
    first: Use
    second: Use
    gap_s: int


def reuses(plan: StationPlan) -> list[Reuse]:
    """The conflicts of a plan, and its quick reuses of dependent routes."""
    return [*platform_conflicts(plan), *route_reuses(plan)]


def platform_conflicts(plan: StationPlan) -> Iterator[Reuse]:
    """No two occupations hold one platform together: begin(second) - end(first) >= 0."""
    by_platform = defaultdict(list)
    for placement in plan.platformed:
        by_platform[placement.platform].append(Use(placement, None, placement.begin, placement.end))
    for uses in by_platform.values():
        for first, second, gap in _followers(uses, plan.station.period_s, -1):
            yield Reuse("platform", "conflict", first, second, gap)


def route_reuses(plan: StationPlan) -> Iterator[Reuse]:
    """On dependent routes, begin(second) - end(first) >= security time, or it is a conflict."""
    settings = plan.station.settings
    levels = [
        ("conflict", settings.security_s - 1),
        *zip(("tight", "close", "safe"), settings.reuse_limits_s, strict=True),
    ]
    uses = [Use(p, one, one.begin, one.end) for p in plan.platformed for one in p.passages]
    longest = max(limit for _, limit in levels)
    for first, second, gap in _followers(uses, plan.station.period_s, longest):
        if _dependent(first, second):
            level = next(name for name, limit in levels if gap <= limit)
            yield Reuse("route", level, first, second, gap)


def tally(found: list[Reuse]) -> Counter[str]:
    """Conflicts by resource, and other reuses by level."""
    return Counter(reuse.resource if reuse.level == "conflict" else reuse.level for reuse in found)


def robustness(counts: Counter[str]) -> int:
    return -sum(weight * counts[kind] for kind, weight in ROBUSTNESS_WEIGHTS.items())


def _dependent(first: Use, second: Use) -> bool:
    """A train that runs in and out again is not in its own way."""
    one, other = first.passage, second.passage
    if not (one and other and one.route.components & other.route.components):
        return False
    return first.placement is not second.placement or (
        one is not other and one.movement.direction == other.movement.direction
    )


def _followers(uses: list[Use], period_s: int, longest_s: int) -> list[tuple[Use, Use, int]]:
    """Each pair once, where one begins at most `longest_s` after the other ends."""
    uses = sorted(uses, key=lambda use: use.begin % period_s)
    closest: dict[frozenset[int], tuple[Use, Use, int]] = {}
    for number, first in enumerate(uses):
        end = first.begin % period_s + first.end - first.begin
        for step in range(1, len(uses) + 1):
            lap, other = divmod(number + step, len(uses))
            gap = uses[other].begin % period_s + lap * period_s - end
            if gap > longest_s:
                break
            pair = frozenset((number, other))
            if pair not in closest or gap < closest[pair][2]:
                closest[pair] = first, uses[other], gap
    return list(closest.values())
