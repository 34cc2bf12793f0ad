"""Row generation, the algorithms 1 and 2 of Van Aken, Bešinović and Goverde (2017).

The MILP is solved with the constraints found violated so far. Its solution is checked against all
constraints, those that it violates are added, and the MILP is solved again. The dispatcher repairs
each solution, so there is a valid plan whenever the time runs out. A plan that would become the
incumbent is platformed first, and the cuts from that are added and repaired in the same way.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from models.possessions.problem.model import Adjustment, AdjustmentProblem, Disjunction
from models.possessions.solvers.conflicts import ConflictDetector
from models.possessions.solvers.dispatcher import Dispatcher, HoldUp
from models.possessions.solvers.milp import AdjustmentMilp
from models.possessions.solvers.parameters import AdjustmentParameters
from models.possessions.solvers.relaxation import Relaxation
from models.possessions.solvers.search import AdjustmentSearch
from models.solving.annealing import Limit
from models.solving.highs import NO_PROBING, Highs
from models.solving.outcome import Outcome

PlatformCuts = Callable[[AdjustmentProblem, Adjustment], list[Disjunction]]
"""The constraints that a solution violates if its trains cannot all be platformed."""

_TOLERANCE = 1e-6
# The search supplies a good plan and the trees are small, so HiGHS's heuristics, restarts and
# strong branching would take most of the time and gain little.
_HIGHS_OPTIONS = NO_PROBING | {
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}


@dataclass(frozen=True)
class Solved:
    problem: AdjustmentProblem  # with the times on which the solution's short turns were paired
    solution: Adjustment
    log: list[HoldUp]  # why each delay is needed
    outcome: Outcome


def solve(
    problem: AdjustmentProblem,
    seed: int = 0,
    parameters: AdjustmentParameters | None = None,
    platform_cuts: PlatformCuts | None = None,
) -> Solved:
    """The best plan found within the time limit, with a lower bound on the cost of any plan."""
    limit, guide = Limit(problem.settings.time_limit_s), None
    parameters = parameters or AdjustmentParameters()
    if problem.settings.add_turnarounds == "after":
        search = AdjustmentSearch(ConflictDetector(replace(problem, pools=[])), seed)
        guide = _RowGeneration(search, Limit(limit.left / 2), seed, parameters).run().solution
        problem = replace(problem, paired_on=problem.timetable(guide.delay))
    search = AdjustmentSearch(ConflictDetector(problem), seed, guide)
    return _RowGeneration(search, limit, seed, parameters, platform_cuts).run()


@dataclass
class _RowGeneration:
    search: AdjustmentSearch
    limit: Limit
    seed: int
    parameters: AdjustmentParameters
    platform_cuts: PlatformCuts | None = None

    def run(self) -> Solved:
        search, limit, gap = self.search, self.limit, self.search.problem.settings.gap
        search.improve(self.parameters, limit.left * self.parameters.search_share)
        best = search.dispatch(*search.best[:2])
        best, has_platforms = self._platformed(best, float("inf"))
        bound, written = 0.0, -1

        def is_proven() -> bool:
            return (
                has_platforms and best.cost - bound <= (gap + _TOLERANCE) * best.cost + _TOLERANCE
            )

        while len(search.violated) > written and not is_proven() and limit.left > 0:
            written, before_s = len(search.violated), limit.left
            milp = AdjustmentMilp(Relaxation(search.detector, search.violated), best.solution)
            if (left_s := before_s - self.parameters.overhead * (before_s - limit.left)) <= 0:
                break
            highs = Highs(milp.model, seed=self.seed)
            outcome = highs.solve(left_s, gap=gap, warm_start=True, options=_HIGHS_OPTIONS)
            bound = max(bound, outcome.bound or 0)
            if outcome.solved:
                plan, is_better = self._platformed(search.adopt(*milp.solution()), best.cost)
                if is_better:
                    best, has_platforms = plan, True
        status = "optimal" if is_proven() else "feasible"
        outcome = Outcome(status, best.cost, min(bound, best.cost), limit.elapsed)
        return Solved(search.problem, best.solution, best.log, outcome)

    def _platformed(self, plan: Dispatcher, give_up_at: float) -> tuple[Dispatcher, bool]:
        """Add cuts and repair the plan until it can be platformed; and whether that succeeded."""
        search = self.search
        while plan.cost < give_up_at:
            if not (
                cuts := self.platform_cuts and self.platform_cuts(search.problem, plan.solution)
            ):
                return plan, True
            if self.limit.left <= 0:
                break
            search.detector.add_disjunctions(cuts)
            search.violated |= dict.fromkeys(cuts)
            plan = search.dispatch(plan.cancelled, plan.delay)
        return plan, False
