"""Small random stations against brute force and the paper's pairwise model."""

from dataclasses import replace
from itertools import combinations
from random import Random

import pytest

from benchmarks.pairwise_platforming import solve_pairwise
from models.platforming.checks.reuses import reuses
from models.platforming.problem.layout import Layout, LineTrack, PlatformTrack, StationRoute
from models.platforming.problem.occupations import StationProblem
from models.platforming.problem.placements import fictive, placements_of
from models.platforming.problem.stays import NEVER_S
from models.platforming.problem.visits import Visit, Way
from models.platforming.solvers.station import platform_station
from models.settings.platforming import PlatformingSettings

OBJECTIVES = "fewest_changes", "nearest", "conservative", "progressive", "own"
WEIGHTS = {"conservative": (8, 4, 2, 1), "progressive": (1, 1, 0, 0), "own": (9, 2, 5, 3)}
SPAN_S = 720


def random_layout(random):
    platforms = {str(n): PlatformTrack(str(n), n, random.choice((250, 400))) for n in (1, 2, 3)}
    routes = [
        StationRoute(
            f"{line}{platform}{variant}",
            line,
            platform,
            random.choice(("both", "both", "both", "in", "out")),
            random.randrange(100, 400),
            random.choice((40, 60)),
            frozenset(random.sample("abcdefghijkl", 2)),
        )
        for line in "WEF"
        for platform in platforms
        for variant in range(random.choice((1, 1, 2)))
    ]
    return Layout("S", platforms, tuple(LineTrack(name, name) for name in "WEF"), tuple(routes))


def random_stay(random, number, turns):
    def visit(name, arrival, departure, way_in, way_out):
        return Visit(
            *(number, f"{name}{number}", "S", arrival, departure, way_in, way_out),
            length_m=random.choice((100, 100, 300)),
            published=random.choice(("1", "1", "2", "3")),
            supplementary=number > 3,
        )

    time, (one, other, third) = random.randrange(SPAN_S), map(Way, random.sample("WEF", 3))
    kind = random.choice(("stop", "stop", "stop", "split", "turn" if turns else "stop"))
    if kind == "turn":
        back = time + random.randrange(240, 400)
        return (visit("in", time, time, one, None),), (visit("out", back, back, None, one),)
    stop = visit("T", time, time + random.choice((0, 60, 120)), one, other)
    if kind == "split":
        return ((stop, stop._replace(train_id="rear", departure=time + 150, way_out=third)),)
    return ((stop,),)


def random_station(seed, objective, period_s, trains=5, turns=True):
    random = Random(seed)
    settings = PlatformingSettings(objective=objective, own_weights=WEIGHTS["own"])
    stays = [random_stay(random, number, turns) for number in range(trains)]
    return StationProblem.of(random_layout(random), stays, settings, period_s)


def seconds_held(station, placement):
    """A set of (resource, second) for the platform, and one for each movement."""

    def held(resources, begin, end):
        return {(r, second % station.period_s) for r in resources for second in range(begin, end)}

    if placement.platform is None:
        return []
    security = station.settings.security_s
    return [(None, held([placement.platform], placement.begin, placement.end))] + [
        (one.movement.direction, held(one.route.components, one.begin, one.end + security))
        for one in placement.passages
    ]


def cost_of(station, placements):
    unplatformed = moved = tracks = weighted = 0
    weights = WEIGHTS.get(station.settings.objective, (0, 0, 0, 0))
    for placement in placements:
        for request in (station.requests[part] for part in placement.occupation.parts):
            if placement.platform is None:
                unplatformed += 1
                weighted += weights[request.supplementary]
                continue
            away = [abs(int(v.published) - placement.platform.position) for v in request.visits]
            moved, tracks = moved + sum(map(bool, away)), tracks + sum(away)
            weighted += weights[2 + request.supplementary] * any(away)
    by_levels = {"fewest_changes": (unplatformed, moved, tracks), "nearest": (unplatformed, tracks)}
    return by_levels.get(station.settings.objective, (weighted,))


def least_cost(station):
    """Try every combination whose seconds are disjoint."""
    options = {}
    for occupation in *station.requests, *station.stands:
        real = placements_of(station, occupation, with_detours=True)
        for placement in *real, fictive(occupation):
            held = seconds_held(station, placement)
            if all(a.isdisjoint(b) for (x, a), (y, b) in combinations(held, 2) if x == y):
                options[placement] = set().union(*(seconds for _, seconds in held))
    clashing = {a: {b for b in options if not options[a].isdisjoint(options[b])} for a in options}
    best = [(float("inf"),)]

    def extend(chosen, request):
        if cost_of(station, chosen) >= best[0]:
            return
        if request == len(station.requests):
            best[0] = cost_of(station, chosen)
        for option in options:
            if option.occupation.parts[0] == request and clashing[option].isdisjoint(chosen):
                extend([*chosen, option], request + len(option.occupation.parts))

    extend([], 0)
    return best[0]


@pytest.mark.parametrize("period_s", [SPAN_S, NEVER_S])
@pytest.mark.parametrize("seed", range(15))
def test_small_stations_agree_with_brute_force(seed, period_s):
    station = random_station(seed, OBJECTIVES[seed % len(OBJECTIVES)], period_s)
    plan = platform_station(station)
    assert plan.status == "optimal"
    assert cost_of(station, plan.placements) == least_cost(station)
    assert [reuse for reuse in reuses(plan) if reuse.level == "conflict"] == []
    served = sorted(part for placement in plan.placements for part in placement.occupation.parts)
    assert served == list(range(len(station.requests)))


@pytest.mark.parametrize("seed", range(8))
def test_the_pairwise_model_finds_the_same_optimum(seed):
    objective = ("conservative", "progressive")[seed % 2]
    station = random_station(100 + seed, objective, NEVER_S, trains=8, turns=False)
    outcome, _ = solve_pairwise(station, 60)
    assert outcome.status == "optimal"
    assert cost_of(station, platform_station(station).placements) == (round(outcome.objective),)


def test_out_of_time_the_plan_is_valid_and_not_called_optimal():
    station = random_station(3, "progressive", SPAN_S * 4, trains=90)
    hurried = station.settings.model_copy(update={"time_limit_s": 1e-6, "later_objectives": ()})
    plan = platform_station(replace(station, settings=hurried))
    assert plan.status == "feasible"
    assert plan.platformed
    assert [reuse for reuse in reuses(plan) if reuse.level == "conflict"] == []
