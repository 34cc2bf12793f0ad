"""SPOT on all routes: the search core anneals it between reroutings of the passengers."""

from typing import Any

import numpy as np

from models.arrays import Ints
from models.flows.objective import Objective
from models.network.network import Timetable
from models.solving.runtime import Runtime
from models.timetabling.railway import costs
from models.timetabling.railway.flows import reflow
from models.timetabling.railway.runs import Runs
from models.timetabling.railway.waiting import gaps_of
from models.timetabling.search.landscape import Blueprint, Survey
from models.timetabling.search.limit import Limit
from models.timetabling.search.loop import Search
from models.timetabling.search.problem import new_activities
from models.timetabling.strategic.spot import duration_bounds


class SpotLandscape:
    """The only rules are the bounds on rides and dwells."""

    reroutes = True

    def __init__(self, objective: Objective) -> None:
        self._objective, self._gaps = objective, gaps_of(objective)
        self.runs = runs = Runs.of(objective.network)
        shortest, longest = duration_bounds(objective)
        head = np.flatnonzero(runs.follows)
        rules = new_activities(head - 1, head, shortest[head], (longest - shortest)[head])
        self.blueprint = Blueprint(
            period=runs.period,
            events=len(shortest) + 1,
            rules=rules,
            tight=np.flatnonzero(rules["span"]),
            resolution=objective.settings.resolution_s,
        )

    def survey(self, times: Ints, memory: Any, random: np.random.Generator) -> Survey:
        objective = self._objective
        evaluation, flows = reflow(objective, self._gaps, self.runs.timetable(times, None))
        flows = flows if memory is None else memory.blended(flows)
        running = self.blueprint.rules.copy()
        running["weight"] = flows.on_board[running["head"]] + costs.empty_load(objective)
        transfers = costs.transfers(objective, flows, times)
        waits = costs.origin_gaps(objective, self._gaps, flows, times)
        activities = np.concatenate([running, transfers, waits])
        return Survey(evaluation.total_seconds, activities, memory=flows)


def anneal_on_all_routes(
    objective: Objective, limit: Limit, until: float, runtime: Runtime
) -> Timetable:
    """From scratch, until so much of the limit is used."""
    landscape, settings = SpotLandscape(objective), objective.settings
    chains = settings.timetabling.chains
    search = Search(landscape, None, seed=settings.seed, chains=chains, runtime=runtime)
    return landscape.runs.timetable(search.run(limit, until).times, None)
