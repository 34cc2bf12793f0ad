"""What every annealer here shares: its limit, its cooling and its rule of acceptance.

Method: simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) with the Metropolis rule. The
temperature depends on the share of the limit that is used, so a search fits any limit. Moves and
the unit of temperature belong to each problem.
"""

import math
from dataclasses import dataclass, field

from models.arrays import subroutine
from models.solving.compiling import working_clock


@dataclass
class Limit:
    """So many seconds from now or, where given, so many rounds. Rounds make a search repeatable.

    `total`, `used` and `left` are in rounds if there are any, and otherwise in seconds.
    Time spent compiling is not counted.
    """

    seconds: float
    rounds: int | None = None
    began: float = field(default_factory=working_clock)
    rounds_done: int = 0

    @property
    def elapsed(self) -> float:
        return working_clock() - self.began

    @property
    def total(self) -> float:
        return self.seconds if self.rounds is None else self.rounds

    @property
    def used(self) -> float:
        return self.elapsed if self.rounds is None else self.rounds_done

    @property
    def left(self) -> float:
        return self.total - self.used

    @property
    def progress(self) -> float:
        """The share used, from 0 to 1."""
        return _share(self.used, self.total)

    @property
    def progress_of_either(self) -> float:
        """The larger of the shares of rounds and of seconds used, where either ends the search."""
        return max(self.progress, _share(self.elapsed, self.seconds))


@dataclass(frozen=True)
class Cooling:
    """Geometric cooling from `hot` to `cold`, then a quench that ends in a local optimum."""

    hot: float
    cold: float
    quench_from: float = 0.9  # the progress at which `cold` is reached
    quench_to: float = 0.02  # the last temperature, as a share of `cold`

    def temperature(self, progress: float) -> float:
        """The temperature at a progress between 0 and 1."""
        if progress >= self.quench_from:
            quenched = (progress - self.quench_from) / (1 - self.quench_from)
            return self.cold * self.quench_to**quenched
        return self.hot * (self.cold / self.hot) ** (progress / self.quench_from) if self.hot else 0


@subroutine
def tolerated_loss(temperature: float, uniform: float) -> float:
    """The largest loss that a move may bring, given a uniform random number in [0, 1).

    A loss is thus accepted with the chance exp(-loss / temperature). Drawing the threshold first
    lets a costly move be abandoned early. Python and kernels can both call this.
    """
    return -temperature * math.log1p(-uniform)


def _share(used: float, total: float) -> float:
    return min(used / total, 1.0) if total > 0 else 1.0
