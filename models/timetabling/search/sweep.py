"""The compiled inner loop: many moves in a row, at one temperature."""

from typing import NamedTuple

from models.arrays import Ints, lean_kernel, subroutine
from models.lanes import LANES
from models.solving.annealing import tolerated_loss
from models.timetabling.search.capacity import lift, place
from models.timetabling.search.incidence import Incidence, cost_at, slack_at
from models.timetabling.search.neighbourhoods import (
    choose_group,
    choose_run,
    choose_tree,
    clear,
)
from models.timetabling.search.problem import Structure
from models.timetabling.search.state import State, below, uniform
from models.timetabling.search.tree_move import Grid, pass_down, pass_up, price_blocks, set_grid


class Effort(NamedTuple):
    """The length, temperature and mix of moves of a sweep. `SearchParameters` has the last four."""

    visits: int  # of nodes, summed over the moves
    temperature: float
    steps: Ints  # each move draws one as its grid
    tree_share: float
    group_share: float
    largest_tree: int
    largest_group: int


@lean_kernel
def sweep(structure: Structure, incidence: Incidence, state: State, effort: Effort) -> None:
    """Move runs, groups of runs and grown trees, each for its share of the visits."""
    move, random, period = state.move, state.random, structure.period
    for occupation in range(len(structure.occupations)):
        place(structure, state.tracks, state.times, occupation)
    nodes, runs = len(state.times), len(structure.run_start) - 1
    visits = in_groups = in_trees = 0
    while visits < effort.visits and nodes > 1:
        step = effort.steps[below(random, len(effort.steps))]
        grid = set_grid(move, period, step, LANES // 4 + below(random, LANES // 2))
        if in_groups < effort.group_share * visits:
            reach = min(max(grid.lanes // 2, 1), 1 << below(random, 6))
            probe = (1 + below(random, reach)) * step * (2 * below(random, 2) - 1) % period
            size = int(2 * (effort.largest_group / 2) ** uniform(random))
            choose_group(structure, incidence, state, 1 + below(random, runs - 1), size, probe)
            in_groups += move.size[0]
        elif in_trees < effort.tree_share * visits:
            choose_tree(incidence, state, 1 + below(random, nodes - 1), effort.largest_tree)
            in_trees += move.size[0]
        else:
            choose_run(structure, move, 1 + below(random, runs - 1))
        _make_move(structure, incidence, state, grid, effort.temperature)
        visits += move.size[0]
        clear(move)


@subroutine
def _make_move(
    structure: Structure, incidence: Incidence, state: State, grid: Grid, temperature: float
) -> None:
    """Shift the chosen blocks as the dynamic programme says, then accept or undo that.

    The programme is exact for the activities of the tree only. What it left out (activities that
    close a cycle, and station tracks) passes the Metropolis rule, and the budget must hold.
    """
    loss = -_place_or_lift(structure, state, False)
    price_blocks(structure, incidence, state)
    pass_up(state.move, grid)
    if pass_down(state, grid, temperature):
        cost_before, spent_before = _unpriced(structure, incidence, state)
        _shift(structure, state, 1)
        cost_after, spent_after = _unpriced(structure, incidence, state)
        loss += cost_after - cost_before + _place_or_lift(structure, state, True)
        spent = spent_after - spent_before
        if (
            loss <= tolerated_loss(temperature, 1 - uniform(state.random))
            and spent <= state.budget_left[0]
        ):
            state.budget_left[0] -= spent
            return
        _place_or_lift(structure, state, False)
        _shift(structure, state, -1)
    _place_or_lift(structure, state, True)


@subroutine
def _shift(structure: Structure, state: State, sign: int) -> None:
    move, period = state.move, structure.period
    for index in range(move.size[0]):
        node = move.nodes[index]
        shift = move.shifts[(sign < 0) * LANES + move.lane[move.block_of[node]]]
        time = state.times[node] + int(shift)
        state.times[node] = time - period * (time >= period)


@subroutine
def _unpriced(structure: Structure, incidence: Incidence, state: State) -> tuple[float, int]:
    """The present cost of the activities outside the tree, and the move's use of the budget."""
    cost, spent = 0.0, 0
    for place_in_list in range(1, state.move.unpriced[0] + 1):
        index, in_tree = divmod(state.move.unpriced[place_in_list], 2)
        activity = incidence.activities[index]
        slack = slack_at(activity, state.times, structure.period)
        spent += activity.spends * slack
        if not in_tree:
            cost += cost_at(activity, slack, structure.period)
    return cost, spent


@subroutine
def _place_or_lift(structure: Structure, state: State, placing: bool) -> float:
    """Place or lift the occupations of the move's nodes. Returns the penalty that they bear."""
    penalty = 0.0
    if len(structure.held) == 0:
        return penalty
    for position in range(state.move.size[0]):
        node = state.move.nodes[position]
        for index in range(structure.held_start[node], structure.held_start[node + 1]):
            occupation = structure.held[index]
            if placing and state.tracks.length[occupation] == 0:
                penalty += place(structure, state.tracks, state.times, occupation)
            elif not placing and state.tracks.length[occupation] > 0:
                penalty += lift(structure, state.tracks, occupation)
    return penalty
