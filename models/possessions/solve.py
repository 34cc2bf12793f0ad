"""Row generation: solve on the rules found broken so far, check all of them, and repeat."""

import time
from dataclasses import dataclass, replace

from models.possessions.conflicts import Rules
from models.possessions.draft import HoldUp
from models.possessions.graph import Graph, Solution
from models.possessions.milp import Milp
from models.possessions.scope import Scope
from models.possessions.search import Search
from models.solving.highs import Highs
from models.solving.outcome import Outcome

_MOVES_PER_HOLD_UP = 15
_SEARCH_SHARE = 0.4  # of the time, at most
_OVERHEAD = 3  # building a model, handing it over and mending its solution take about as long each
_TOLERANCE = 1e-6
# The search has supplied a good start, so the solver's time goes to the bound.
_HIGHS_OPTIONS = {"mip_allow_restart": False} | {
    f"mip_heuristic_run_{name}": False
    for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


@dataclass(frozen=True)
class Solved:
    """`graph` has the times on which the turnarounds of `solution` were paired."""

    graph: Graph
    solution: Solution
    log: list[HoldUp]
    outcome: Outcome


def solve(graph: Graph, seed: int = 0) -> Solved:
    """The paper's algorithm 1 or 2. The solution keeps every rule, however short the time."""
    began, limit_s = time.perf_counter(), graph.settings.time_limit_s
    guide = None
    if graph.settings.add_turnarounds == "after":
        search = Search(Rules(replace(graph, pools=[])), seed)
        _generate_rows(search, began + limit_s / 2, seed)
        guide = search.best
        graph = replace(graph, paired_on=graph.timetable(guide.delay))
    search = Search(Rules(graph), seed, guide)
    bound = _generate_rows(search, began + limit_s, seed)
    draft = search.replay()
    status = "optimal" if _proven(search, bound) else "feasible"
    outcome = Outcome(status, draft.cost, min(bound, draft.cost), time.perf_counter() - began)
    return Solved(graph, draft.solution, draft.log, outcome)


def _generate_rows(search: Search, ends: float, seed: int) -> float:
    """Improve the search's best solution until then, and return a bound on its cost."""
    search.improve(_MOVES_PER_HOLD_UP, (ends - time.perf_counter()) * _SEARCH_SHARE)
    bound, written = 0.0, -1
    while len(search.met) > written and not _proven(search, bound) and time.perf_counter() < ends:
        written, began = len(search.met), time.perf_counter()
        milp = Milp(Scope(search.rules, search.met))
        milp.start_from(search.best)
        left_s = ends - began - _OVERHEAD * (time.perf_counter() - began)
        if left_s <= 0:
            break
        outcome = Highs(milp.model, seed=seed).solve(
            left_s, gap=search.graph.settings.gap, warm_start=True, options=_HIGHS_OPTIONS
        )
        bound = max(bound, outcome.bound or 0)
        if outcome.solved:
            search.adopt(*milp.solution())
    return bound


def _proven(search: Search, bound: float) -> bool:
    cost = search.best.cost
    return cost - bound <= (search.graph.settings.gap + _TOLERANCE) * cost + _TOLERANCE
