"""Solve a Pyomo model with HiGHS, with a time limit, a warm start and a status."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import highspy
from pyomo.common import tee
from pyomo.common.enums import CaptureOutputMode
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.solvers import highs
from pyomo.environ import ConcreteModel

from models.solving.outcome import Outcome

# Pyomo would swap stdout and stderr for a pipe while HiGHS runs. A process started meanwhile
# inherits that pipe, and Pyomo then waits for it to end. HiGHS is silenced instead.
tee.OVERRIDE_CAPTURE_OUTPUT = CaptureOutputMode.DISABLE

NO_PROBING = {"presolve_rule_off": 1 << 15}
"""An option for models whose rows already state the implications that presolve would probe for."""

_INFEASIBLE = TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded
_FAILED = (
    highspy.HighsModelStatus.kNotset,
    highspy.HighsModelStatus.kLoadError,
    highspy.HighsModelStatus.kModelError,
    highspy.HighsModelStatus.kPresolveError,
    highspy.HighsModelStatus.kSolveError,
    highspy.HighsModelStatus.kPostsolveError,
    highspy.HighsModelStatus.kMemoryLimit,
)


class _SilentHighs(highs.Highs):
    def add_block(self, block: Any) -> None:
        """HiGHS prints while it is handed the model, before any option of a solve is set."""
        self._solver_model.setOptionValue("output_flag", False)
        super().add_block(block)

    def failure(self) -> str | None:
        """HiGHS's word for an error in the last solve. Pyomo calls some of these `unknown`."""
        status = self._solver_model.getModelStatus()
        return self._solver_model.modelStatusToString(status) if status in _FAILED else None


@contextmanager
def _own_threads() -> Iterator[None]:
    """HiGHS keeps the thread count of its first solve, and refuses to solve with another.

    The user's program may call highspy before or after us, so that count is cleared both times.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


class Highs:
    """Solves one model. After a change of the model, only that change is passed to HiGHS."""

    def __init__(self, model: ConcreteModel, *, seed: int = 0) -> None:
        self._model, self._seed = model, seed
        self._solver = _SilentHighs()

    def solve(
        self,
        time_limit_s: float,
        *,
        gap: float = 0.0,
        warm_start: bool = False,
        options: dict[str, Any] | None = None,
    ) -> Outcome:
        """Load the best solution found, if any, into the model's variables.

        A warm start begins from the present values of the integer variables. If HiGHS fails, the
        user is warned and the status is `error`, so that the caller can keep the plan that it has.
        """
        began = time.perf_counter()
        with _own_threads():
            results = self._solver.solve(
                self._model,
                time_limit=max(time_limit_s, 0.01),
                rel_gap=gap,
                threads=1,  # the cores go to whole problems
                warmstart_discrete_vars=warm_start,
                load_solutions=False,
                raise_exception_on_nonoptimal_result=False,
                solver_options={"random_seed": self._seed} | (options or {}),
            )
        if failure := self._solver.failure():
            logging.getLogger("railtakt").warning(
                "HiGHS failed (%s), so the result may be worse than it could be.", failure
            )
            return Outcome("error", None, None, time.perf_counter() - began)
        if results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible):
            results.solution_loader.load_vars()
            proven = (
                results.termination_condition == TerminationCondition.convergenceCriteriaSatisfied
            )
            status, objective = "optimal" if proven else "feasible", results.incumbent_objective
        else:
            status = "infeasible" if results.termination_condition in _INFEASIBLE else "no solution"
            objective = None
        bound = results.objective_bound
        finite = bound is not None and abs(bound) < float("inf")
        return Outcome(status, objective, bound if finite else None, time.perf_counter() - began)
