"""How long a search may go on."""

import time
from dataclasses import dataclass, field


@dataclass
class Limit:
    """So many seconds from now or, where given, so many rounds. Rounds make a search repeatable."""

    seconds: float
    rounds: int | None = None
    began: float = field(default_factory=time.perf_counter)
    rounds_done: int = 0

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    @property
    def total(self) -> float:
        return self.seconds if self.rounds is None else self.rounds

    @property
    def used(self) -> float:
        return self.elapsed if self.rounds is None else self.rounds_done

    @property
    def left(self) -> float:
        return self.total - self.used

    def leave_at_least(self, share: float) -> None:
        """Give back time, so that a short limit is not spent on compiling alone."""
        self.began += max(self.elapsed - (1 - share) * self.seconds, 0)
