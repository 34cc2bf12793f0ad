"""One annealing chain, and its two kinds of step: a round of moves, and a kick.

Rules may be broken on the way. Each has a penalty of its own, which grows while the rule stays
broken and decays otherwise (as in the breakout method of Morris 1993).
"""

from typing import Any, NamedTuple, cast

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.solving.annealing import tolerated_loss
from models.timetabling.search.capacity import overfull_stations
from models.timetabling.search.contraction import Contraction
from models.timetabling.search.incidence import incidence_of
from models.timetabling.search.model import UNLIMITED, EstimatingModel, Surrogate
from models.timetabling.search.problem import STRICT, is_broken
from models.timetabling.search.state import new_state
from models.timetabling.search.sweep import Effort, sweep


class Candidate(NamedTuple):
    """A timetable as event times, with the number of rules that it breaks and its value."""

    faults: int
    value: float
    times: Ints
    parts: tuple[float, ...]
    memory: Any
    given_up: int = 0  # the yielding rules that it breaks, which are no faults


def rank(candidate: Candidate) -> tuple[int, int, float]:
    """The sort key of candidates: broken rules first, then habits given up, then the value."""
    return candidate.faults, candidate.given_up, candidate.value


class Chain(NamedTuple):
    """A chain's current timetable, the surrogate costs for its next round, and its penalties."""

    current: Candidate
    surrogate: Surrogate
    penalties: Floats  # of each rule and then each station, in mean spreads


def new_chain(
    problem: Contraction, times: Ints, memory: Any, random: np.random.Generator, exact: bool = True
) -> Chain:
    """A chain at these event times. Unless `exact`, a model that can estimate does so."""
    node_times = problem.structure.node_times(times)
    candidate, surrogate, broken = _evaluate(problem, node_times, memory, random, exact)
    return Chain(candidate, surrogate, np.full(len(broken), problem.parameters.least_penalty))


def anneal(
    problem: Contraction, chain: Chain, temperature: float, random: np.random.Generator
) -> tuple[Chain, int]:
    """One round: sweeps of moves, then an evaluation. Also returns the rounds taken."""
    return _round(problem, chain, temperature, problem.parameters.sweeps, random), 1


def kick(
    problem: Contraction, chain: Chain, temperature: float, random: np.random.Generator
) -> tuple[Chain, int]:
    """A step of iterated local search: shift a run or two at random, descend, accept or undo.

    The true value decides, so it finds moves that pay only once passengers change their routes.
    """
    structure, parameters = problem.structure, problem.parameters
    step, shifts = problem.model.instance.run_step, np.zeros(len(structure.run_start), np.int64)
    kicked = random.integers(1, len(shifts), size=random.integers(1, 3))
    shifts[kicked] = step * random.integers(structure.period // step, size=len(kicked))
    times = chain.current.times + shifts[structure.node_run[structure.event_node]]
    trial, rounds = new_chain(problem, times, chain.current.memory, random), 1
    while rounds <= parameters.kick_rounds:
        after = _round(problem, trial, problem.descent_temperature, parameters.kick_sweeps, random)
        rounds += 1
        if not trial.current.faults and rank(after.current) >= rank(trial.current):
            break
        trial = after
    allowed = tolerated_loss(temperature, random.random()) * trial.surrogate.value_per_cost
    accepted = rank(trial.current) <= (*rank(chain.current)[:2], chain.current.value + allowed)
    return trial if accepted else chain, rounds


def moved_by_sweeps(
    problem: Contraction, chain: Chain, temperature: float, sweeps: int, random: np.random.Generator
) -> Ints:
    """The event times after so many sweeps on the chain's surrogate costs."""
    structure, parameters, surrogate = problem.structure, problem.parameters, chain.surrogate
    rules, penalties = len(problem.model.instance.rules), chain.penalties * problem.mean_spread
    activities = surrogate.activities.copy()
    activities["penalty"][:rules] = penalties[:rules]
    activities["penalty"][problem.strict] = STRICT
    incidence = incidence_of(structure, activities)
    times, ends = structure.node_times(chain.current.times), len(incidence.activities)
    # An overdrawn budget is left to the model's prices: as a hard limit it would stop all repair.
    budget = surrogate.budget_left if surrogate.budget_left >= 0 else UNLIMITED
    seed = int(random.integers(2**62))
    state = new_state(
        structure, ends, times, penalties[rules:], budget, seed, parameters.largest_tree
    )
    is_sparse = ends < parameters.sparse_degree * len(times)
    effort = Effort(
        visits=sweeps * len(times),
        temperature=float(temperature),
        steps=problem.grid_steps,
        tree_share=parameters.tree_share_if_sparse if is_sparse else parameters.tree_share_if_dense,
        group_share=parameters.group_share,
        largest_tree=parameters.largest_tree,
        largest_group=parameters.largest_group,
    )
    sweep(structure, incidence, state, effort)
    return structure.event_times(state.times)


def _round(
    problem: Contraction, chain: Chain, temperature: float, sweeps: int, random: np.random.Generator
) -> Chain:
    parameters, rules = problem.parameters, len(problem.model.instance.rules)
    times = moved_by_sweeps(problem, chain, temperature, sweeps, random)
    node_times, memory = problem.structure.node_times(times), chain.surrogate.memory
    candidate, surrogate, broken = _evaluate(problem, node_times, memory, random, False)
    factor = np.where(broken, parameters.penalty_growth, parameters.penalty_decay)
    adapted = np.clip(chain.penalties * factor, parameters.least_penalty, parameters.most_penalty)
    # A rule must be able to outbid any that yields.
    yielding = adapted[len(problem.model.instance.binding) : rules]
    yielding.clip(max=(parameters.least_penalty * parameters.most_penalty) ** 0.5, out=yielding)
    return Chain(candidate, surrogate, adapted)


def _evaluate(
    problem: Contraction, node_times: Ints, memory: Any, random: np.random.Generator, exact: bool
) -> tuple[Candidate, Surrogate, Bools]:
    """The candidate at these node times, its surrogate, and the broken rules and stations."""
    structure, model = problem.structure, problem.model
    times = structure.event_times(node_times)
    if problem.estimates and not exact:
        surrogate = cast(EstimatingModel, model).estimate(times, memory, random)
    else:
        surrogate = model.evaluate(times, memory, random)
    rules = surrogate.activities[: len(model.instance.rules)]
    broken = np.concatenate(
        [is_broken(rules, times, structure.period), overfull_stations(structure, node_times)]
    )
    given_up = int(broken[len(model.instance.binding) : len(rules)].sum())
    faults = int(broken.sum()) - given_up + (surrogate.budget_left < 0)
    found = surrogate.value, times, surrogate.parts, surrogate.memory
    candidate = Candidate(faults, *found, given_up)
    return candidate, surrogate, broken
