"""What a model gives the search: its fixed build, and its prices around any timetable."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from models.arrays import Ints
from models.timetabling.search.problem import OCCUPATION

UNLIMITED = 2**60


@dataclass(frozen=True)
class Blueprint:
    """`rules` are the activities that can be broken. The last event is the clock."""

    period: int
    events: int
    rules: np.ndarray
    tight: Ints  # the rules that may form runs, the most fitting first
    resolution: int = 1
    occupations: np.ndarray = field(default_factory=lambda: np.zeros(0, OCCUPATION))
    station_tracks: Ints = field(default_factory=lambda: np.zeros(0, np.int64))


class Survey(NamedTuple):
    """A timetable's true value, and activities whose costs approximate the value near it."""

    value: float
    activities: np.ndarray  # they begin with the blueprint's rules, in its order
    budget_left: int = UNLIMITED
    parts: tuple[float, ...] = ()
    memory: Any = None  # handed to the next survey of the same chain
    value_per_cost: float = 1.0  # where the value is in another unit than the costs


class Landscape(Protocol):
    """A model. It must pickle, as chains may run on other machines."""

    @property
    def blueprint(self) -> Blueprint: ...

    @property
    def reroutes(self) -> bool:
        """Whether the weights follow the timetable, as passengers choose other routes."""
        ...

    def survey(self, times: Ints, memory: Any, random: np.random.Generator) -> Survey: ...


@runtime_checkable
class LargeLandscape(Landscape, Protocol):
    """A model whose survey takes far longer than a round of moves."""

    def estimate(self, times: Ints, memory: Any, random: np.random.Generator) -> Survey:
        """A quick survey from what the last true one remembers. Only its value is inexact."""
        ...
