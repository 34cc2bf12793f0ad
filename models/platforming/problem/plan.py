"""A station's platform plan, whoever made it."""

from dataclasses import dataclass

from models.platforming.problem.occupations import StationProblem
from models.platforming.problem.placements import Placement
from models.platforming.problem.stays import NEVER_S
from models.solving.outcome import Outcome


@dataclass(frozen=True)
class StationPlan:
    """Placements for all requests of a station. A plan that was given, not made, has no outcome."""

    station: StationProblem
    placements: list[Placement]
    outcome: Outcome | None = None

    @property
    def status(self) -> str | None:
        return self.outcome.status if self.outcome else None

    @property
    def platformed(self) -> list[Placement]:
        return [placement for placement in self.placements if placement.platform]

    @property
    def unplatformed(self) -> list[Placement]:
        return [placement for placement in self.placements if not placement.platform]

    @property
    def platform_use(self) -> float:
        """The share of the period or window for which the platforms are taken."""
        start, stop = self.station.span
        if self.station.period_s == NEVER_S:
            held = sum(max(min(p.end, stop) - max(p.begin, start), 0) for p in self.platformed)
        else:
            held = sum(p.end - p.begin for p in self.platformed)
        return held / max((stop - start) * len(self.station.layout.platforms), 1)


def unplatformed_calls(plans: list[StationPlan]) -> int:
    return sum(len(p.occupation.visits) for plan in plans for p in plan.unplatformed)
