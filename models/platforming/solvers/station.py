"""Platform one station, or many side by side.

Method: the local search makes a first plan. The station falls into parts that cannot affect each
other, and the set packing MILP solves each part in which some train is worse off than it would be
alone. The times are fixed, as in Sels et al. (2014).
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from models.platforming.parameters import PARAMETERS
from models.platforming.problem.occupations import StationProblem
from models.platforming.problem.plan import StationPlan
from models.platforming.solvers.choices import Choices
from models.platforming.solvers.costs import Costs
from models.platforming.solvers.packing import Packing
from models.platforming.solvers.search import PlatformSearch
from models.solving.outcome import Outcome
from models.solving.runtime import Runtime


def platform_station(station: StationProblem, seed: int = 0) -> StationPlan:
    """The best plan by the objective, improved for the later objectives.

    The outcome's objective and bound add up those of the parts that needed the MILP.
    """
    began = time.perf_counter()
    choices = Choices.of(station)
    costs = Costs(station, choices.options)
    search, everything = PlatformSearch(choices, costs), range(len(station.requests))
    search.build()
    search.improve(filter(search.above_least, everything))
    outcomes: list[Outcome] = []
    for parts in _batches(choices, search):
        left_s = station.settings.time_limit_s - sum(outcome.seconds for outcome in outcomes)
        packing = Packing(choices, costs, parts)
        placements, outcome = packing.solve(search.placements(packing.requests), left_s, seed)
        search.adopt(placements)
        outcomes.append(outcome)
    search.improve(everything)
    outcome = _together(outcomes, time.perf_counter() - began)
    return StationPlan(station, search.placements(everything), outcome)


def platform_most(station: StationProblem, objective: str = "progressive") -> StationPlan:
    """The best plan by this objective alone. By default it platforms the most trains."""
    weights = {"objective": objective, "later_objectives": ()}
    return platform_station(replace(station, settings=station.settings.model_copy(update=weights)))


def platform_stations(
    stations: Sequence[StationProblem], seed: int, runtime: Runtime
) -> list[StationPlan]:
    """Their plans, in the same order. Only stations with routes are worth sending elsewhere."""
    solve = partial(platform_station, seed=seed)
    routed = [station for station in stations if station.layout.routes]
    routed.sort(key=lambda station: -len(station.requests) * len(station.layout.platforms))
    plans = dict(zip(routed, runtime.executor.map(solve, routed), strict=True))
    return [plans.get(station) or solve(station) for station in stations]


def _batches(choices: Choices, search: PlatformSearch) -> Iterator[list[list[int]]]:
    """The contested parts. Small ones come first, so that a hard one cannot take their time."""
    if not any(map(search.above_least, range(len(choices.options)))):
        return
    batch, options = [], 0
    for part in sorted(choices.independent_parts(), key=len):
        if any(map(search.above_least, part)):
            batch.append(part)
            options += sum(len(choices.options[request]) for request in part)
        if options >= PARAMETERS.options_per_model:
            yield batch
            batch, options = [], 0
    if batch:
        yield batch


def _together(outcomes: list[Outcome], seconds: float) -> Outcome:
    status = "optimal" if all(outcome.status == "optimal" for outcome in outcomes) else "feasible"
    objectives = [outcome.objective for outcome in outcomes if outcome.objective is not None]
    objective = sum(objectives) if len(objectives) == len(outcomes) else None
    return Outcome(status, objective, sum(outcome.bound or 0 for outcome in outcomes), seconds)
