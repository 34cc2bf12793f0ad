"""The tuning constants of the timetable search.

Temperatures and penalties are multiples of a run's spread: the standard deviation of its cost
when it is shifted at random. That makes them independent of the instance's units.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class SearchParameters:
    """The defaults suit fixed weights, as in PESP."""

    # Temperatures
    hot: float = 3.0  # at which runs lose their order, in spreads of the mean run
    cold: float = 0.8  # at which they have found it, in spreads of a light run
    light_quantile: float = 0.1  # of the runs' spreads: the light run
    least_reheat: float = 0.06  # of `hot`, where a good timetable is annealed again
    most_reheat: float = 0.5
    rounds_for_full_heat: float = 8100  # a given start is reheated by sqrt(rounds / this)

    # Generations
    restart_share: float = 0.55  # of the limit, for generations that forget the incumbent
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

    # Moves. Shares are of the nodes visited; the rest goes to moves of one run.
    sweeps: int = 20  # visits of each node in a round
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
    compiling_seconds: float = 3.0  # a first round that is slower by this has compiled kernels


FIXED_WEIGHTS = SearchParameters()
REROUTED = replace(FIXED_WEIGHTS, hot=0.7, cold=0.1, sweeps=6, restart_share=0.0)
"""Where passengers follow the trains, order melts sooner, and kicks find more than restarts."""
