"""The tuning constants of the timetable search.

Temperatures and penalties are multiples of a run's spread: the standard deviation of its cost
when it is shifted at random. That makes them independent of the instance's units.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class SearchParameters:
    """The defaults suit weights that follow the timetable, as passengers choose their routes."""

    # Temperatures
    hot: float = 0.7  # at which runs lose their order, in spreads of the mean run
    cold: float = 0.1  # at which they have found it, in spreads of a light run
    light_quantile: float = 0.1  # of the runs' spreads: the light run
    least_reheat: float = 0.06  # of `hot`, where a good timetable is annealed again
    most_reheat: float = 0.5
    rounds_for_full_heat: float = 8100  # a given start is reheated by sqrt(rounds / this)

    # Generations
    sweeps_per_run: int = 80  # a generation's length grows with the number of runs,
    most_sweeps: int = 4000  # up to where several short ones find more than a long one
    lengthening: float = 1.25  # of a generation, after each that found nothing better
    patience: int = 25  # such generations in a row end the search; fewer if there are few runs
    cooling_share: float = 0.93  # of a generation
    recombination_share: float = 0.04  # of a generation; the rest is a descent
    least_chance: float = 0.15  # of kicks and of reheats, whichever has gained less

    # Kicks
    kick_hot: float = 0.1  # the temperatures at which kicks are accepted, in mean spreads
    kick_cold: float = 0.01
    kick_rounds: int = 4  # of descent after a kick, at most
    kick_sweeps: int = 2  # in each of them

    # Penalties of broken rules, in mean spreads
    least_penalty: float = 2.0
    most_penalty: float = 1e5
    penalty_growth: float = 2.0  # after a round that ends with the rule broken
    penalty_decay: float = 0.98  # after any other round
    fusion_penalty: float = 20.0  # where two timetables are fused

    # Moves. Shares are of the nodes visited; the rest goes to moves of one run.
    sweeps: int = 6  # visits of each node in a round
    group_share: float = 0.07
    largest_group: int = 8  # runs
    largest_tree: int = 250  # nodes; larger trees are too greedy to anneal well
    sparse_degree: int = 10  # with fewer activities a node, trees without cycles grow large
    tree_share_if_sparse: float = 0.85
    tree_share_if_dense: float = 0.1

    # Timing
    epoch_seconds: float = 1.0  # between two looks at the clock and the wish to stop
    epoch_rounds: int = 20  # the same where the limit is in rounds
    moves_per_evaluation: float = 2.0  # least time in moves for each second of true evaluation
    parallel_slowdown: float = 1.3  # of an evaluation, while the other chains make theirs


GENTLE = SearchParameters(cold=0.02, least_reheat=0.02, rounds_for_full_heat=2e5)
"""For a valid timetable under habits, where more heat moves every train and gains no more."""

FIXED_WEIGHTS = SearchParameters(hot=3.0, cold=0.7, sweeps=20)
"""Weights that cannot follow the trains hold them in order up to a higher temperature."""


@dataclass(frozen=True)
class PopulationParameters:
    """The outer loop for fixed weights."""

    founding_share: float = 0.4  # of the limit, for annealing from random starts
    founding_rounds_per_run: int = 1  # of one such annealing: more runs need a slower cooling
    least_founding_rounds: int = 20
    most_founding_rounds: int = 100
    founders_per_run: int = 2  # at most, so that a small instance ends early
    surviving_share: float = 0.5  # of the founders; then it shrinks geometrically to one
    least_distance: float = 0.06  # between two members; unrelated timetables are 1 apart
    reheating_rounds: int = 12
    least_reheat: float = 0.08  # of `hot`
    most_reheat: float = 0.5
    patience_per_run: int = 5  # so many reheats without any gain end the search
