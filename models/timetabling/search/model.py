"""The interface between the search and a problem: fixed constraints, and local costs."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from models.arrays import Ints
from models.timetabling.search.problem import OCCUPATION

UNLIMITED = 2**60


@dataclass(frozen=True)
class Instance:
    """The events and constraints of a periodic problem. The last event is the clock, at time 0."""

    period: int
    events: int
    rules: np.ndarray  # of ACTIVITY: those whose bounds a valid timetable keeps
    tight: Ints  # the rules that may join events into runs, the most fitting first
    resolution: int = 1  # every shift is a multiple of this
    yielding: int = 0  # so many of the rules, the last, are given up where the others demand it
    occupations: np.ndarray = field(default_factory=lambda: np.zeros(0, OCCUPATION))
    station_tracks: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    @property
    def binding(self) -> np.ndarray:
        """The rules that never yield."""
        return self.rules[: len(self.rules) - self.yielding]

    @property
    def run_step(self) -> int:
        """A whole run that is shifted by a multiple of this stays on every grid."""
        return int(np.lcm(self.resolution, self.rules["grid"].max(initial=1)))


class Surrogate(NamedTuple):
    """A timetable's true value, and activities whose costs approximate the value near it."""

    value: float
    activities: np.ndarray  # they begin with the instance's rules, in its order
    budget_left: int = UNLIMITED  # how much more slack the activities that `spend` may have
    parts: tuple[float, ...] = ()  # of the value, for the history of the search
    memory: Any = None  # handed to the next evaluation of the same chain
    value_per_cost: float = 1.0  # where the value is in another unit than the costs


class Model(Protocol):
    """A problem that the search can solve. It must pickle, as chains may run on other machines."""

    @property
    def instance(self) -> Instance: ...

    def evaluate(self, times: Ints, memory: Any, random: np.random.Generator) -> Surrogate:
        """Evaluate event times. `memory` is None at first, and then the last result's."""
        ...


@runtime_checkable
class EstimatingModel(Model, Protocol):
    """A model whose evaluation takes far longer than a round of moves."""

    def estimate(self, times: Ints, memory: Any, random: np.random.Generator) -> Surrogate:
        """A quick `evaluate` from what the last one left in `memory`. Its value is inexact."""
        ...
