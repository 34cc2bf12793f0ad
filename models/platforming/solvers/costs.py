"""What a platform plan costs: the main objective, and then the later ones that break its ties.

The objectives are lexicographic. Each is multiplied by a unit larger than any sum of the less
important ones, so that one Python integer orders all plans.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable

from models.platforming.checks.reuses import ROBUSTNESS_WEIGHTS
from models.platforming.problem.clashes import gap
from models.platforming.problem.layout import PlatformTrack
from models.platforming.problem.occupations import Occupation, StationProblem
from models.platforming.problem.placements import Placement
from models.settings.platforming import PlatformingSettings

WEIGHTS = {"conservative": (8, 4, 2, 1), "progressive": (1, 1, 0, 0)}
"""Of an unplatformed current and supplementary train, then of a moved one of each kind."""

_LEVEL = 1 << 64  # far above any sum of one level, so that Python's integers order plans by level


def objective_levels(
    station: StationProblem, request: Occupation, platform: PlatformTrack | None
) -> tuple[int, ...]:
    """The cost of one request, by falling priority. Pinned trains are platformed before all."""
    settings, platforms = station.settings, station.layout.platforms
    lost_pin = int(platform is None and bool(request.pins))
    published = [platforms.get(v.published) for v in request.visits if v.published]
    moves = [abs(platform.position - p.position) for p in published if p and platform]
    moved = sum(map(bool, moves))
    if settings.objective == "fewest_changes":
        return lost_pin, int(platform is None), moved, sum(moves)
    if settings.objective == "nearest":
        return lost_pin, int(platform is None), sum(moves)
    weights = WEIGHTS.get(settings.objective, settings.own_weights)
    if platform is None:
        return lost_pin, weights[request.supplementary]
    return lost_pin, weights[2 + request.supplementary] * bool(moved)


class Costs:
    """`levels[request][platform]` is the main objective, and `least` its minimum by request."""

    def __init__(self, station: StationProblem, options: list[list[Placement]]) -> None:
        self.station = station
        self.levels = [
            {
                p: objective_levels(station, request, p)
                for p in {option.platform for option in found}
            }
            for request, found in zip(station.requests, options, strict=True)
        ]
        self.least = [min(levels.values()) for levels in self.levels]
        self._unit, self._later = _units(station.settings)
        self._may_stand = {part for stand in station.stands for part in stand.parts}
        self._usual = _usual_positions(station)
        self.partners = _transfer_partners(station) if self._unit["walks"] else {}
        self._own: dict[tuple[int, PlatformTrack | None], int] = {}

    def alone(self, placement: Placement) -> int:
        """What a placement costs whatever the other trains do."""
        parts, platform = placement.occupation.parts, placement.platform
        shunted = len(parts) == 1 and parts[0] in self._may_stand
        return (
            sum(self._of_part(part, platform) for part in parts) + shunted * self._unit["shunting"]
        )

    def robustness(self, one: Placement, other: Placement) -> int:
        """What the reuse of their dependent routes takes off the robustness score."""
        tight, close, _ = self.station.settings.reuse_limits_s
        score = 0
        for mine in one.passages:
            for theirs in other.passages:
                between = gap(mine, theirs, self.station.period_s)
                if between <= close and mine.route.depends_on(theirs.route):
                    score += ROBUSTNESS_WEIGHTS["tight" if between <= tight else "close"]
        return score * self._unit["robustness"]

    def walks(self, one: Placement, other: Placement, passengers: int) -> int:
        """Passengers who change x the tracks between the two platforms."""
        if not (one.platform and other.platform):
            return 0
        return (
            passengers * abs(one.platform.position - other.platform.position) * self._unit["walks"]
        )

    def _of_part(self, part: int, platform: PlatformTrack | None) -> int:
        if (part, platform) not in self._own:
            cost = _packed(self.levels[part][platform]) * self._later
            cost += self._busy_trains(self.station.requests[part], platform)
            cost += abs(platform.position - self._usual[part]) if platform else _LEVEL >> 32
            self._own[part, platform] = cost
        return self._own[part, platform]

    def _busy_trains(self, request: Occupation, platform: PlatformTrack | None) -> int:
        """Passengers on an unplatformed train, then passengers on a moved one."""
        passengers = round(100 * (request.passengers or 0))
        if platform is None:
            return passengers * _LEVEL * self._unit["busy_trains"]
        moved = request.published not in (None, platform.id)
        return passengers * moved * self._unit["busy_trains"]


def _packed(levels: Iterable[int]) -> int:
    total = 0
    for level in levels:
        total = total * _LEVEL + level
    return total


def _units(settings: PlatformingSettings) -> tuple[dict[str, int], int]:
    """The unit of each later objective, 0 if it is off, and a unit above them all."""
    units: dict[str, int] = defaultdict(int)
    unit = _LEVEL
    for name in reversed(dict.fromkeys(settings.later_objectives)):
        units[name] = unit
        unit *= _LEVEL**2
    return units, unit


def _usual_positions(station: StationProblem) -> list[int]:
    """By request, the platform position that it prefers if all else is equal.

    That is where most trains from and to the same lines are published. Without such trains, the
    two directions keep to opposite sides of the station.
    """
    platforms = station.layout.platforms
    ways = [(request.visits[0].way_in, request.visits[0].way_out) for request in station.requests]
    seen: dict[object, Counter[int]] = defaultdict(Counter)
    for way, request in zip(ways, station.requests, strict=True):
        if platform := platforms.get(request.published or ""):
            seen[way][platform.position] += 1
    usual = []
    for way in ways:
        before, after = ((side.neighbour if side else None) or "" for side in way)
        side = 1 if before < after else len(platforms)
        usual.append(seen[way].most_common(1)[0][0] if seen[way] else side)
    return usual


def _transfer_partners(station: StationProblem) -> dict[int, Counter[int]]:
    """By request, hundredths of the passengers who change to or from each other request."""
    request_of = {v.call: n for n, request in enumerate(station.requests) for v in request.visits}
    partners: dict[int, Counter[int]] = defaultdict(Counter)
    for (feeder, connection), passengers in station.transfers.items():
        one, other = request_of[feeder], request_of[connection]
        if one != other:
            partners[one][other] += round(100 * passengers)
            partners[other][one] += round(100 * passengers)
    return partners
