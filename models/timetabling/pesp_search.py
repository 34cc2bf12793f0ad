"""Solve a PESP, with or without rerouting, by the search core."""

from typing import Any

import numpy as np

from models.arrays import Floats, Ints
from models.solving.runtime import Runtime
from models.timetabling.pesp import Pesp, Rerouting
from models.timetabling.search.knob import KNOB
from models.timetabling.search.landscape import Blueprint, Survey
from models.timetabling.search.limit import Limit
from models.timetabling.search.loop import Search
from models.timetabling.search.problem import new_activities

_FRESH_SHARE = 0.3  # of the newest flows in the weights; the rest remembers earlier routes


class PespLandscape:
    def __init__(self, pesp: Pesp) -> None:
        self._pesp, period = pesp, pesp.period
        self._rerouting = Rerouting(pesp, pesp.passengers) if pesp.passengers else None
        self._first_weight = (
            self._rerouting.flows(pesp.lower)[0] if self._rerouting else pesp.weight
        )
        span = np.minimum(pesp.upper - pesp.lower, period - 1)
        rules = new_activities(pesp.tail, pesp.head, pesp.lower % period, span)
        rules["weight"] = self._first_weight
        tight = np.flatnonzero((span > 0) & (2 * span < period))
        heaviest_first = np.argsort(-self._first_weight[tight], kind="stable")
        self.blueprint = Blueprint(period, len(pesp.event_ids) + 1, rules, tight[heaviest_first])
        self.sweeps = KNOB("sweeps", 10.0 if self._rerouting else 20.0)

    def survey(self, times: Ints, memory: Any, random: np.random.Generator) -> Survey:
        pesp, slack = self._pesp, self._pesp.slack(times)
        if self._rerouting is None:
            return Survey(float((pesp.weight * slack).sum()), self.blueprint.rules)
        flows, value = self._rerouting.flows(pesp.lower + slack)
        earlier: Floats = self._first_weight if memory is None else memory
        weight = earlier + KNOB("damp", _FRESH_SHARE) * (flows - earlier)
        weight[weight < 1e-3 * flows.mean()] = 0
        activities = self.blueprint.rules.copy()
        activities["weight"] = weight
        return Survey(value, activities, memory=weight)


def solve_pesp(pesp: Pesp, limit: Limit, *, seed: int, runtime: Runtime, chains: int = 2) -> Ints:
    """The best event times found. Where none keep all bounds, those that break the fewest."""
    search = Search(PespLandscape(pesp), None, seed=seed, chains=chains, runtime=runtime)
    return search.run(limit).times[:-1]
