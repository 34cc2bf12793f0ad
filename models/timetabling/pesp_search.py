"""Solve a PESP, with or without rerouting, by the search core."""

from typing import Any

import numpy as np

from models.arrays import Ints
from models.solving.annealing import Limit
from models.solving.runtime import Runtime
from models.timetabling.pesp import Pesp, Rerouting
from models.timetabling.search.loop import TimetableSearch
from models.timetabling.search.model import Instance, Surrogate
from models.timetabling.search.population import PopulationSearch
from models.timetabling.search.problem import new_activities


class PespModel:
    """A PESP as the search sees it. Weights are given, or are the loads of the latest routing."""

    def __init__(self, pesp: Pesp) -> None:
        self._pesp, period = pesp, pesp.period
        self._rerouting = Rerouting(pesp, pesp.passengers) if pesp.passengers else None
        span = np.minimum(pesp.upper - pesp.lower, period - 1)
        rules = new_activities(pesp.tail, pesp.head, pesp.lower % period, span)
        rules["weight"] = self._rerouting.flows(pesp.lower)[0] if self._rerouting else pesp.weight
        tight = np.flatnonzero((span > 0) & (2 * span < period))
        heaviest_first = np.argsort(-rules["weight"][tight], kind="stable")
        self.instance = Instance(period, len(pesp.event_ids) + 1, rules, tight[heaviest_first])

    def evaluate(self, times: Ints, memory: Any, random: np.random.Generator) -> Surrogate:
        pesp = self._pesp
        if self._rerouting is None:
            return Surrogate(pesp.value(times), self.instance.rules)
        activities = self.instance.rules.copy()
        activities["weight"], value = self._rerouting.flows(pesp.lower + pesp.slack(times))
        return Surrogate(value, activities)


def solve_pesp(pesp: Pesp, limit: Limit, *, seed: int, runtime: Runtime, chains: int = 2) -> Ints:
    """The best event times found. Where none keep all bounds, those that break the fewest."""
    model = PespModel(pesp)
    if pesp.passengers:
        best = TimetableSearch(model, None, seed=seed, chains=chains, runtime=runtime).run(limit)
    else:
        best = PopulationSearch(model, limit, seed=seed, chains=chains, runtime=runtime).run()
    return best.times[:-1]
