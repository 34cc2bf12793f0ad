"""Temperatures and grids that fit the instance and the time at hand."""

from typing import NamedTuple

import numpy as np

from models.arrays import Ints
from models.lanes import LANES
from models.timetabling.search.knob import KNOB
from models.timetabling.search.problem import Structure

_QUENCH_FROM = 0.9


class Cooling(NamedTuple):
    """Geometric from hot to cold, and at the very end next to nothing."""

    hot: float
    cold: float

    def temperature(self, progress: float) -> float:
        quench = KNOB("quench", _QUENCH_FROM)
        if progress >= quench:
            return self.cold * 0.02 ** ((progress - quench) / (1 - quench))
        return self.hot * (self.cold / self.hot) ** (progress / quench)


def cost_scale(structure: Structure, activities: np.ndarray) -> float:
    """How much a typical run's cost would vary if it were shifted at random.

    Its free activities then vary independently, each evenly over what it costs at most.
    """
    period, run = structure.period, structure.node_run[structure.event_node]
    tail, head = run[activities["tail"]], run[activities["head"]]
    halfway = activities["weight"].astype(float) + activities["curve"] * period / 2
    most = halfway * period
    variance = most**2 / 12 * (tail != head)
    by_run = np.bincount(np.r_[tail, head], np.r_[variance, variance])
    if by_run.any():
        return float(np.sqrt(by_run[by_run > 0]).mean())
    return float(np.abs(most).max(initial=0)) or 1.0


def cooling_for(scale: float, rounds: float, from_scratch: bool) -> Cooling:
    """From scratch the runs must melt. A good start is warmed the more, the longer there is."""
    if from_scratch:
        return Cooling(KNOB("hot", 0.4) * scale, KNOB("cold", 0.03) * scale)
    return Cooling(KNOB("hot", 0.05) * scale, KNOB("cold", 0.005) * scale)


def grid_steps(period: int, resolution: int) -> Ints:
    """The steps that moves draw from. The coarsest reaches round the whole period."""
    ticks = period // resolution
    least = -(-ticks // LANES)
    coarse = next((step for step in range(least, 2 * least) if ticks % step == 0), least)
    return resolution * np.array(KNOB("steps", [coarse, coarse, max(coarse // 2, 1), 1]))
