"""Temperatures and grids that fit the instance and the time at hand."""

from typing import NamedTuple

import numpy as np

from models.arrays import Ints
from models.lanes import LANES
from models.timetabling.search.problem import Structure

_QUENCH_FROM, _QUENCH_TO = 0.9, 0.02
_LIGHT_QUANTILE = 0.1


class Regime(NamedTuple):
    melting: float  # the temperature at which runs lose their order, in typical runs' spreads
    settling: float  # and that at which they have found it, in light runs' spreads
    sweeps: float  # visits of each node in a round
    restart_share: float  # of the limit, for coolings that forget the best timetable


FIXED_WEIGHTS = Regime(melting=3.0, settling=0.8, sweeps=20, restart_share=0.55)
REROUTED = Regime(melting=0.7, settling=0.1, sweeps=6, restart_share=0.0)
"""Flows follow the trains, so order melts sooner, and kicks find more than restarts do."""


class Cooling(NamedTuple):
    """Geometric from hot to cold, and at the very end next to nothing."""

    hot: float
    cold: float

    def temperature(self, progress: float) -> float:
        if progress >= _QUENCH_FROM:
            return self.cold * _QUENCH_TO ** ((progress - _QUENCH_FROM) / (1 - _QUENCH_FROM))
        return self.hot * (self.cold / self.hot) ** (progress / _QUENCH_FROM)


class Scale(NamedTuple):
    """The spread of the cost of a typical run, and of a light one, when it is shifted."""

    typical: float = 1.0
    light: float = 1.0


def cost_scale(structure: Structure, activities: np.ndarray) -> Scale:
    """The activities between runs are taken to vary independently, each over all it may cost."""
    period, run = structure.period, structure.node_run[structure.event_node]
    tail, head = run[activities["tail"]], run[activities["head"]]
    most = (activities["weight"].astype(float) + activities["curve"] * period / 2) * period
    variance = most**2 / 12 * (tail != head)
    spread = np.sqrt(np.bincount(np.r_[tail, head], np.r_[variance, variance]))
    if not spread.any():
        spread = np.array([np.abs(most).max(initial=0) / period or 1.0])
    spread = spread[spread > 0]
    return Scale(float(spread.mean()), float(np.quantile(spread, _LIGHT_QUANTILE)))


def grid_steps(period: int, resolution: int) -> Ints:
    """The steps that moves draw from. The coarsest reaches round the whole period."""
    ticks = period // resolution
    least = -(-ticks // LANES)
    coarse = next((step for step in range(least, 2 * least) if ticks % step == 0), least)
    return resolution * np.array([coarse, coarse, max(coarse // 2, 1), 1])
