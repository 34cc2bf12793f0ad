"""How a solve ended. It is apart from `highs.py`, so that reports need not import a solver."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Outcome:
    """The status, objective, bound and duration of a solve.

    The status is `optimal`, `feasible`, `infeasible`, `no solution` where the limit came first, or
    `error` where the solver itself failed.
    """

    status: str
    objective: float | None
    bound: float | None
    seconds: float

    @property
    def solved(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.bound is None:
            return None
        return abs(self.objective - self.bound) / max(abs(self.objective), 1e-9)

    def row(self, problem: str) -> dict[str, Any]:
        """A row of `solver_runs`."""
        return {"problem": problem, "gap": self.gap} | vars(self)
