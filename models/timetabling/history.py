"""The steps of the search, as rows of `search_history`."""

from typing import Any

from models.flows.objective import PARTS
from models.solving.annealing import Limit
from models.timetabling.search.chain import Candidate


class History:
    def __init__(self, limit: Limit) -> None:
        self._limit = limit
        self.steps: list[dict[str, Any]] = []

    def add(self, method: str, present: Candidate, best: Candidate) -> None:
        step = {
            "step": len(self.steps),
            "elapsed_s": self._limit.elapsed,
            "method": "refit" if method == "start" and self.steps else method,
            "valid": not present.faults,
            "minutes_per_passenger": sum(present.parts),
            "best_minutes_per_passenger": None if best.faults else sum(best.parts),
        }
        parts = zip(PARTS, present.parts, strict=True)
        self.steps.append(step | {f"{part}_minutes": minutes for part, minutes in parts})
