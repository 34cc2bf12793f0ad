"""For an unplatformed occupation: the trains in its way on each platform, and a reason in words."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from models.platforming.problem.clashes import Encounter, encounters, gap, own_encounters
from models.platforming.problem.occupations import Occupation, StationProblem
from models.platforming.problem.placements import Placement, fits, keeps_pins, placements_of


class Attempt(NamedTuple):
    """A placement that was not chosen, and what it would come near or clash with."""

    placement: Placement
    meetings: list[tuple[Placement, Encounter]]

    @property
    def blockers(self) -> list[tuple[Placement, Encounter]]:
        return [(other, encounter) for other, encounter in self.meetings if encounter.spare_s < 0]

    @property
    def shortfall_s(self) -> int:
        return -sum(encounter.spare_s for _, encounter in self.blockers)

    def swapped(self) -> "Attempt":
        """With the train on the other side of those that block it."""
        meetings = [(other, m.swapped() if m.spare_s < 0 else m) for other, m in self.meetings]
        return Attempt(self.placement, meetings)


def attempt(
    station: StationProblem, placement: Placement, others: Iterable[Placement], within_s: int = 0
) -> Attempt:
    """Its encounters, with itself too, that leave less than `within_s` to spare."""
    meetings = [(placement, own) for own in own_encounters(station, placement)]
    meetings += [(other, met) for other in others for met in encounters(station, placement, other)]
    return Attempt(placement, [meeting for meeting in meetings if meeting[1].spare_s < within_s])


def attempts(
    station: StationProblem,
    occupation: Occupation,
    platformed: Iterable[Placement],
    within_s: int = 0,
) -> list[Attempt]:
    """For each platform that it may use, the routes that miss by least; the nearest miss first."""
    options = list(placements_of(station, occupation))
    if not options:
        return []
    others = list(platformed)
    reach_s = 2 * max(map(_overhang_s, options + others)) + station.settings.security_s + within_s
    near = [
        other for other in others if gap(occupation, other.occupation, station.period_s) < reach_s
    ]
    tried = sorted(
        (attempt(station, option, near, within_s) for option in options),
        key=lambda one: one.shortfall_s,
    )
    best: dict[str | None, Attempt] = {}
    for one in tried:
        best.setdefault(one.placement.platform_id, one)
    return list(best.values())


def reason(station: StationProblem, occupation: Occupation, tried: list[Attempt]) -> str:
    """A sentence for the planner."""
    if not tried:
        return _why_no_platform_suits(station, occupation)
    if not tried[0].blockers:
        return (
            f"Platform {tried[0].placement.platform_id} is free, but the weights or the rule of "
            "the same platform every period keep it off."
        )
    blocked_by = defaultdict(list)
    for one in tried:
        labels = {
            "itself" if other is one.placement else other.occupation.label
            for other, _ in one.blockers
        }
        blocked_by[" and ".join(sorted(labels))].append(one.placement.platform_id or "")
    clauses = [f"by {trains} on platform {', '.join(ids)}" for trains, ids in blocked_by.items()]
    return f"Blocked {'; '.join(clauses)}."


def _why_no_platform_suits(station: StationProblem, occupation: Occupation) -> str:
    allowed = [p for p in station.layout.platforms.values() if keeps_pins(occupation, p)]
    pins = " and ".join(sorted(occupation.pins))
    if not allowed:
        return f"It is pinned to {pins}, which it cannot have." if pins else "No platform is open."
    pinned = f" It is pinned to platform {pins}." if pins else ""
    if not any(fits(occupation, platform) for platform in allowed):
        return f"At {occupation.length_m:g} m it is too long for the platforms.{pinned}"
    return f"No platform that it fits has routes from and to its lines.{pinned}"


def _overhang_s(placement: Placement) -> int:
    """How far beyond the times of its occupation it holds anything."""
    begin, end = placement.span
    return max(placement.occupation.begin - begin, end - placement.occupation.end)
