"""A model with its events merged into nodes and runs, and the temperatures that suit it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import Ints
from models.lanes import LANES
from models.solving.annealing import Cooling
from models.timetabling.search.model import EstimatingModel, Model
from models.timetabling.search.parameters import SearchParameters
from models.timetabling.search.problem import Structure, new_activities, slack_of
from models.timetabling.search.structure import build_structure


@dataclass(frozen=True)
class Contraction:
    """A model's graph, contracted, and the scale of its costs.

    A run's spread is the standard deviation of its cost when it is shifted at random. Temperatures
    and penalties are multiples of the mean spread, or of that of a light run.
    """

    model: Model
    parameters: SearchParameters
    structure: Structure
    strict: Ints  # the rules that runs are made of, which no move breaks
    mean_spread: float = 1.0
    light_spread: float = 1.0

    @cached_property
    def estimates(self) -> bool:
        """Whether rounds only estimate the value, so that their results need a true evaluation."""
        return isinstance(self.model, EstimatingModel)

    @cached_property
    def grid_steps(self) -> Ints:
        """The steps that moves draw from. The coarsest reaches round the whole period."""
        resolution = self.model.instance.resolution
        ticks = self.structure.period // resolution
        least = -(-ticks // LANES)
        coarse = next((step for step in range(least, 2 * least) if ticks % step == 0), least)
        return resolution * np.array([coarse, coarse, max(coarse // 2, 1), 1])

    def cooling(self, heat: float) -> Cooling:
        """The cooling for a heat between 0, which keeps the start, and 1, which forgets it."""
        cold = self.parameters.cold * self.light_spread
        return Cooling(max(heat * self.parameters.hot * self.mean_spread, cold), cold)

    @property
    def descent_temperature(self) -> float:
        """A temperature so low that only moves of nearly equal cost are chosen at random."""
        return self.cooling(0).temperature(1)

    def scaled_to(self, activities: np.ndarray) -> "Contraction":
        """With the spreads of these costs, if slacks between runs are independent and uniform."""
        period, run = self.structure.period, self.structure.node_run[self.structure.event_node]
        tail, head = run[activities["tail"]], run[activities["head"]]
        most = (activities["weight"].astype(float) + activities["curve"] * period / 2) * period
        variance = most**2 / 12 * (tail != head)
        spread = np.sqrt(np.bincount(np.r_[tail, head], np.r_[variance, variance]))
        if not spread.any():
            spread = np.array([np.abs(most).max(initial=0) / period or 1.0])
        spread = spread[spread > 0]
        light = np.quantile(spread, self.parameters.light_quantile)
        return replace(self, mean_spread=float(spread.mean()), light_spread=float(light))

    def between(self, parents: list[Ints], activities: np.ndarray) -> "Contraction":
        """Recombination: fix each weighted activity on whose tension all parents agree.

        The far smaller problem that is left still holds every parent.
        """
        instance, weighted = self.model.instance, activities[activities["weight"] > 0]
        slack = np.array([slack_of(weighted, times, instance.period) for times in parents])
        fixed = new_activities(weighted["tail"], weighted["head"], weighted["lower"] + slack[0], 0)
        structure, strict = build_structure(instance, fixed[(slack == slack[0]).all(axis=0)])
        return replace(self, structure=structure, strict=strict)
