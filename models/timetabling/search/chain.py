"""One annealing chain: round after round of surveying its timetable and sweeping over it."""

import time
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.timetabling.search.capacity import overfull_stations
from models.timetabling.search.knob import KNOB
from models.timetabling.search.landscape import UNLIMITED, Landscape, Survey
from models.timetabling.search.links import link
from models.timetabling.search.problem import STRICT, Structure, slack_of
from models.timetabling.search.schedule import Cooling
from models.timetabling.search.state import new_state
from models.timetabling.search.sweep import Effort, sweep

# A rule's penalty grows in each round that ends with it broken, and fades in the others.
_GROWTH, _FADING, _HIGHEST = 2.0, 0.98, 1e5


class Found(NamedTuple):
    """A timetable as event times. Of two, the one with fewer faults is better, then the cheaper."""

    faults: int
    value: float
    times: Ints
    parts: tuple[float, ...]
    memory: Any

    @property
    def rank(self) -> tuple[int, float]:
        return self.faults, self.value


@dataclass(frozen=True)
class Space:
    """Where chains move: a model, with its events merged into nodes and runs."""

    landscape: Landscape
    structure: Structure
    strict: Ints  # the rules that runs are made of
    steps: Ints
    scale: float  # how much the cost of a typical run varies over the period


class Chain(NamedTuple):
    present: Found
    best: Found
    survey: Survey
    pressure: Floats  # on each rule and then each station: its penalty, in units of the scale


class Leg(NamedTuple):
    """A stretch of a chain's cooling. It lasts so many seconds or, without them, so many rounds."""

    chain: Chain
    cooling: Cooling
    begin: float  # progress, from 0 to 1
    end: float
    seconds: float | None
    rounds: int
    seed: int


def new_chain(space: Space, times: Ints, memory: Any, random: np.random.Generator) -> Chain:
    structure = space.structure
    found, survey, broken = _inspect(space, structure.node_times(times), memory, random)
    return Chain(found, found, survey, np.ones(len(broken)))


def advance(space: Space, leg: Leg) -> tuple[Chain, int]:
    """The chain at the end of the leg, and the rounds that it took. A pure function."""
    chain, random = leg.chain, np.random.default_rng(leg.seed)
    began, rounds, done = time.perf_counter(), 0, 0.0
    while done + 0.5 * done / max(rounds, 1) < 1:
        temperature = leg.cooling.temperature(leg.begin + done * (leg.end - leg.begin))
        chain = _one_round(space, chain, temperature, random)
        rounds += 1
        elapsed = time.perf_counter() - began
        done = rounds / leg.rounds if leg.seconds is None else elapsed / leg.seconds
    return chain, rounds


def _one_round(
    space: Space, chain: Chain, temperature: float, random: np.random.Generator
) -> Chain:
    structure, survey = space.structure, chain.survey
    rules, penalties = (
        len(space.landscape.blueprint.rules),
        chain.pressure * space.scale * KNOB("pen", 2),
    )
    activities = survey.activities.copy()
    activities["penalty"][:rules] = penalties[:rules]
    activities["penalty"][space.strict] = STRICT
    links = link(structure, activities)
    times = structure.node_times(chain.present.times)
    seed = int(random.integers(2**62))
    # An overdrawn budget is left to the model's prices: as a hard limit it would stop all repair.
    budget = survey.budget_left if survey.budget_left >= 0 else UNLIMITED
    state = new_state(structure, len(links.activities), times, penalties[rules:], budget, seed)
    visits = int(space.landscape.sweeps * len(times))
    effort = Effort(
        visits,
        temperature,
        temperature * KNOB("inner", 0.0),
        space.steps,
        np.array(KNOB("shares", (0.4, 0.2, 0, 0.4)), float),
        np.array(KNOB("knobs", (4, 1, 10, 500, 200)), float),
    )
    sweep(structure, links, state, effort, np.zeros((4, 3)))
    found, survey, broken = _inspect(space, state.times, survey.memory, random)
    pressure = np.clip(chain.pressure * np.where(broken, _GROWTH, _FADING), 1, _HIGHEST)
    best = min(chain.best, found, key=lambda timetable: timetable.rank)
    return Chain(found, best, survey, pressure)


def _inspect(
    space: Space, node_times: Ints, memory: Any, random: np.random.Generator
) -> tuple[Found, Survey, Bools]:
    """Also returns which rules are broken, and then which stations are overfull."""
    structure = space.structure
    times = structure.event_times(node_times)
    survey = space.landscape.survey(times, memory, random)
    rules = survey.activities[: len(space.landscape.blueprint.rules)]
    beyond_span = slack_of(rules, times, structure.period) > rules["span"]
    broken = np.concatenate([beyond_span, overfull_stations(structure, node_times)])
    faults = int(broken.sum()) + (survey.budget_left < 0)
    return Found(faults, survey.value, times, survey.parts, survey.memory), survey, broken
