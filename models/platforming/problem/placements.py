"""An occupation on a platform and routes, and the times for which it then holds them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product
from math import ceil, floor
from typing import NamedTuple

from models.platforming.parameters import PARAMETERS
from models.platforming.problem.layout import Layout, PlatformTrack, StationRoute
from models.platforming.problem.occupations import Movement, Occupation, StationProblem
from models.settings.platforming import PlatformingSettings


class Passage(NamedTuple):
    """A movement on a route: from its head entering until its tail has left."""

    movement: Movement
    route: StationRoute
    begin: int
    end: int
    platform_s: int  # inbound, its head enters the platform; outbound, its tail has left it


@dataclass(frozen=True, eq=False, slots=True)
class Placement:
    """The platform is held from `begin` until just before `end`. None is the fictive platform."""

    occupation: Occupation
    platform: PlatformTrack | None
    begin: int
    end: int
    passages: tuple[Passage, ...] = ()

    @property
    def platform_id(self) -> str | None:
        return self.platform.id if self.platform else None

    @property
    def span(self) -> tuple[int, int]:
        """From the first to the last second at which it holds its platform or a route."""
        begin, end = self.begin, self.end
        for one in self.passages:
            begin, end = min(begin, one.begin), max(end, one.end)
        return begin, end


def fictive(occupation: Occupation) -> Placement:
    """The fictive platform and its routes hold any number of trains."""
    return Placement(occupation, None, occupation.begin, occupation.end)


def passage(
    movement: Movement, route: StationRoute, platform: PlatformTrack, settings: PlatformingSettings
) -> Passage:
    """With t the planned time, and in seconds h half the platform, r the route and l the train:

    inbound, the route is held over [t - h - r, t - h + l] and the platform from t - h;
    outbound, the route is held over [t + h, t + h + r + l] and the platform until t + h + l.
    """
    speed = route.speed_kmh / 3.6
    stops = movement.visits[0].stops
    along_platform = min(speed, settings.speed_kmh / 3.6) if stops else speed
    half = (platform.length_m or settings.platform_length_m) / 2 / along_platform
    head = route.length_m / speed
    tail = sum(visit.length_m or settings.train_length_m for visit in movement.visits) / speed
    time = movement.time
    if movement.direction == "in":
        times = _outwards(time - half - head, time - half + tail)
        return Passage(movement, route, *times, _outwards(time - half, time)[0])
    times = _outwards(time + half, time + half + head + tail)
    return Passage(movement, route, *times, _outwards(time, time + half + tail)[1])


def placed(
    occupation: Occupation, platform: PlatformTrack, passages: Sequence[Passage], security_s: int
) -> Placement:
    """The placement with these passages.

    It holds the platform for the occupation's own times, and from when the first head enters it
    until the security time after the last tail has left.
    """
    begin, end = occupation.begin, occupation.end
    for one in passages:
        if one.movement.direction == "in":
            begin = min(begin, one.platform_s)
        else:
            end = max(end, one.platform_s + security_s)
    return Placement(occupation, platform, begin, end, tuple(passages))


def fits(occupation: Occupation, platform: PlatformTrack) -> bool:
    """Train length <= platform length, for a train that stops."""
    if platform.length_m is None or not occupation.stops:
        return True
    return occupation.length_m <= platform.length_m


def keeps_pins(occupation: Occupation, platform: PlatformTrack) -> bool:
    """A pinned train uses no other platform."""
    return occupation.pins <= {platform.id}


def routed_movements(layout: Layout, occupation: Occupation) -> list[tuple[Movement, list[str]]]:
    """The movements for which the layout has open lines, with those lines."""
    found = ((move, layout.lines_to(*move.way)) for move in occupation.movements)
    return [(move, lines) for move, lines in found if lines]


def routings(
    station: StationProblem,
    occupation: Occupation,
    platform: PlatformTrack,
    *,
    with_detours: bool = False,
) -> Iterator[Placement]:
    """The occupation on a platform, by every choice of routes that leads there.

    A detour is a dominated route: it holds all that another holds, for at least as long.
    """
    layout, settings, choices = station.layout, station.settings, []
    for move, lines in routed_movements(layout, occupation) if layout.lines else ():
        routes = layout.routes_between(lines, platform.id, move.direction)
        found = [passage(move, route, platform, settings) for route in routes]
        choices.append(found if with_detours or len(found) < 2 else _without_detours(found))
    for passages in islice(product(*choices), PARAMETERS.route_choices):
        yield placed(occupation, platform, passages, settings.security_s)


def placements_of(
    station: StationProblem, occupation: Occupation, *, with_detours: bool = False
) -> Iterator[Placement]:
    """Every real platform that the occupation may use, by every choice of routes."""
    for platform in station.layout.platforms.values():
        if fits(occupation, platform) and keeps_pins(occupation, platform):
            yield from routings(station, occupation, platform, with_detours=with_detours)


def _without_detours(passages: list[Passage]) -> list[Passage]:
    kept: list[Passage] = []
    for one in sorted(passages, key=lambda p: (len(p.route.components), p.end - p.begin)):
        outwards = 1 if one.movement.direction == "out" else -1
        if not any(
            direct.route.components <= one.route.components
            and one.begin <= direct.begin <= direct.end <= one.end
            and outwards * (one.platform_s - direct.platform_s) >= 0
            for direct in kept
        ):
            kept.append(one)
    return kept


def _outwards(begin: float, end: float) -> tuple[int, int]:
    """The interval rounded outwards to whole seconds, ignoring floating-point error."""
    return floor(begin + 1e-6), ceil(end - 1e-6)
