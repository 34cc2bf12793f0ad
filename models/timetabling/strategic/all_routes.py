"""SPOT on all routes, by the ordinary timetable search, which reroutes between its rounds."""

from typing import Any

import numpy as np

from models.arrays import Ints
from models.flows.objective import Objective
from models.network.network import Timetable
from models.solving.annealing import Limit
from models.solving.runtime import Runtime
from models.timetabling.railway import costs
from models.timetabling.railway.flows import Flows, reflow
from models.timetabling.railway.runs import Runs
from models.timetabling.railway.waiting import gaps_of
from models.timetabling.search.loop import TimetableSearch
from models.timetabling.search.model import Instance, Surrogate
from models.timetabling.search.problem import new_activities
from models.timetabling.strategic.spot import duration_bounds


class SpotModel:
    """SPOT as that search sees it. Its only rules are the bounds on rides and dwells."""

    def __init__(self, objective: Objective) -> None:
        self._objective, self._gaps = objective, gaps_of(objective)
        self.runs = runs = Runs.of(objective.network)
        shortest, longest = duration_bounds(objective)
        head = np.flatnonzero(runs.follows)
        rules = new_activities(head - 1, head, shortest[head], (longest - shortest)[head])
        self.instance = Instance(
            period=runs.period,
            events=len(shortest) + 1,
            rules=rules,
            tight=np.flatnonzero(rules["span"]),
            resolution=objective.settings.resolution_s,
        )

    def evaluate(self, times: Ints, memory: Any, random: np.random.Generator) -> Surrogate:
        objective = self._objective
        evaluation, routing = reflow(objective, self._gaps, self.runs.timetable(times, None))
        flows = Flows.of(evaluation, routing)
        flows = flows if memory is None else memory.blended(flows, costs.PARAMETERS.fresh_flows)
        running = self.instance.rules.copy()
        running["weight"] = flows.on_board[running["head"]] + costs.empty_load(objective)
        transfers, _ = costs.transfers(objective, flows)
        costs.cap_transfers(transfers, times, self.runs.period)
        waits = costs.origin_gaps(objective, self._gaps, flows, times)
        activities = np.concatenate([running, transfers, waits])
        return Surrogate(evaluation.total_seconds, activities, memory=flows)


def anneal_on_all_routes(
    objective: Objective, limit: Limit, until: float, runtime: Runtime
) -> Timetable:
    """Search from scratch, until `limit.used` reaches `until`."""
    model, settings = SpotModel(objective), objective.settings
    chains = settings.timetabling.chains
    search = TimetableSearch(model, None, seed=settings.seed, chains=chains, runtime=runtime)
    return model.runs.timetable(search.run(limit, until).times, None)
