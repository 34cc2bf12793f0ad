"""One chain of the search, and its two kinds of step: an annealing round and a kick."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.timetabling.search.capacity import overfull_stations
from models.timetabling.search.landscape import UNLIMITED, Landscape, LargeLandscape, Survey
from models.timetabling.search.links import link
from models.timetabling.search.problem import STRICT, Structure, slack_of
from models.timetabling.search.schedule import FIXED_WEIGHTS, REROUTED, Cooling, Regime, Scale
from models.timetabling.search.state import new_state
from models.timetabling.search.sweep import Effort, sweep

# A rule's penalty grows in each round that ends with it broken, and fades in the others.
_GROWTH, _FADING, _LOWEST, _HIGHEST = 2.0, 0.98, 2.0, 1e5
# Trees that close no cycle grow large only where a node has few links.
_SPARSE_LINKS, _TREE_SHARE_IF_SPARSE, _TREE_SHARE_IF_DENSE = 10, 0.85, 0.1
_KICK_ROUNDS, _KICK_SWEEPS = 4, 2

Surveyor = Callable[[Ints, Any, np.random.Generator], Survey]


class Found(NamedTuple):
    """A timetable as event times. Of two, the one with fewer faults is better, then the cheaper."""

    faults: int
    value: float
    times: Ints
    parts: tuple[float, ...]
    memory: Any


def rank(found: Found) -> tuple[int, float]:
    return found.faults, found.value


@dataclass(frozen=True)
class Space:
    """Where chains move: a model, with its events merged into nodes and runs."""

    landscape: Landscape
    structure: Structure
    strict: Ints  # the rules that runs are made of
    steps: Ints
    scale: Scale

    @cached_property
    def estimator(self) -> Surveyor | None:
        """With one, rounds only estimate, and what they find must be judged afterwards."""
        return self.landscape.estimate if isinstance(self.landscape, LargeLandscape) else None

    @property
    def regime(self) -> Regime:
        return REROUTED if self.landscape.reroutes else FIXED_WEIGHTS

    def cooling(self, heat: float) -> Cooling:
        """At a heat of 1 a timetable melts, and at 0 it only settles."""
        cold = self.regime.settling * self.scale.light
        return Cooling(max(heat * self.regime.melting * self.scale.typical, cold), cold)

    @property
    def frost(self) -> float:
        """A temperature that does no more than break ties."""
        return self.cooling(0).temperature(1)


class Chain(NamedTuple):
    present: Found
    survey: Survey
    penalties: Floats  # of each rule and then each station, in typical runs' spreads


def new_chain(space: Space, times: Ints, memory: Any, random: np.random.Generator) -> Chain:
    """A chain at a timetable, with its true value."""
    return _chain_at(space, space.landscape.survey, times, memory, random)


def resume(space: Space, found: Found, random: np.random.Generator) -> Chain:
    """A chain at a timetable that has been surveyed before."""
    surveyor = space.estimator or space.landscape.survey
    return _chain_at(space, surveyor, found.times, found.memory, random)


def anneal(
    space: Space, chain: Chain, temperature: float, random: np.random.Generator
) -> tuple[Chain, int]:
    """One round: sweep over the timetable, then survey it. Also returns the rounds taken."""
    return _round(space, chain, temperature, space.regime.sweeps, random), 1


def kick(
    space: Space, chain: Chain, temperature: float, random: np.random.Generator
) -> tuple[Chain, int]:
    """Throw a run or two anywhere, let flows and neighbours adapt, and judge by the true value.

    It finds the moves that pay only once passengers have changed their routes.
    """
    structure, step = space.structure, space.landscape.blueprint.resolution
    shifts = np.zeros(len(structure.run_start), np.int64)
    thrown = random.integers(1, len(shifts), size=random.integers(1, 3))
    shifts[thrown] = step * random.integers(structure.period // step, size=len(thrown))
    times = chain.present.times + shifts[structure.node_run[structure.event_node]]
    trial, rounds = new_chain(space, times, chain.present.memory, random), 1
    while rounds <= _KICK_ROUNDS:
        settled, rounds = _round(space, trial, space.frost, _KICK_SWEEPS, random), rounds + 1
        if not trial.present.faults and rank(settled.present) >= rank(trial.present):
            break
        trial = settled
    allowed = -temperature * math.log1p(-random.random()) * trial.survey.value_per_cost
    accepted = rank(trial.present) <= (chain.present.faults, chain.present.value + allowed)
    return trial if accepted else chain, rounds


def _chain_at(
    space: Space, surveyor: Surveyor, times: Ints, memory: Any, random: np.random.Generator
) -> Chain:
    node_times = space.structure.node_times(times)
    found, survey, broken = _inspect(space, surveyor, node_times, memory, random)
    return Chain(found, survey, np.full(len(broken), _LOWEST))


def _round(
    space: Space, chain: Chain, temperature: float, sweeps: float, random: np.random.Generator
) -> Chain:
    structure, survey = space.structure, chain.survey
    rules, penalties = len(space.landscape.blueprint.rules), chain.penalties * space.scale.typical
    activities = survey.activities.copy()
    activities["penalty"][:rules] = penalties[:rules]
    activities["penalty"][space.strict] = STRICT
    links, times = link(structure, activities), structure.node_times(chain.present.times)
    # An overdrawn budget is left to the model's prices: as a hard limit it would stop all repair.
    budget = survey.budget_left if survey.budget_left >= 0 else UNLIMITED
    seed = int(random.integers(2**62))
    state = new_state(structure, len(links.activities), times, penalties[rules:], budget, seed)
    is_sparse = len(links.activities) < _SPARSE_LINKS * len(times)
    tree_share = _TREE_SHARE_IF_SPARSE if is_sparse else _TREE_SHARE_IF_DENSE
    effort = Effort(int(sweeps * len(times)), float(temperature), space.steps, tree_share)
    sweep(structure, links, state, effort)
    surveyor = space.estimator or space.landscape.survey
    found, survey, broken = _inspect(space, surveyor, state.times, survey.memory, random)
    adapted = chain.penalties * np.where(broken, _GROWTH, _FADING)
    return Chain(found, survey, np.clip(adapted, _LOWEST, _HIGHEST))


def _inspect(
    space: Space, surveyor: Surveyor, node_times: Ints, memory: Any, random: np.random.Generator
) -> tuple[Found, Survey, Bools]:
    """Also returns which rules are broken, and then which stations are overfull."""
    structure = space.structure
    times = structure.event_times(node_times)
    survey = surveyor(times, memory, random)
    rules = survey.activities[: len(space.landscape.blueprint.rules)]
    beyond_span = slack_of(rules, times, structure.period) > rules["span"]
    broken = np.concatenate([beyond_span, overfull_stations(structure, node_times)])
    faults = int(broken.sum()) + (survey.budget_left < 0)
    return Found(faults, survey.value, times, survey.parts, survey.memory), survey, broken
