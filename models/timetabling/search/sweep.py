"""Many moves in a row, at one temperature."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints, lean_kernel, subroutine
from models.lanes import LANES
from models.timetabling.search.capacity import lift, place
from models.timetabling.search.links import Links, cost_at, slack_at
from models.timetabling.search.neighbourhoods import (
    choose_cluster,
    choose_group,
    choose_run,
    choose_tree,
    clear,
)
from models.timetabling.search.problem import Structure
from models.timetabling.search.state import MOST_BLOCKS, State, below, uniform
from models.timetabling.search.tree_move import Grid, pass_down, pass_up, price_blocks, set_grid

RUN, GROUP, CLUSTER, TREE = range(4)


class Effort(NamedTuple):
    visits: int  # of nodes, summed over the moves
    temperature: float
    inner_temperature: float
    steps: Ints  # each move draws one as its grid
    shares: Floats  # of the visits, by kind of move
    knobs: Floats


@lean_kernel
def sweep(structure: Structure, links: Links, state: State, effort: Effort, tally: Floats) -> None:
    """Add to tally[kind] the nodes visited, the moves tried and those that shifted the root."""
    move, random, period = state.move, state.random, structure.period
    for occupation in range(len(structure.occupations)):
        place(structure, state.tracks, state.times, occupation)
    nodes, runs, visits = len(state.times), len(structure.run_start) - 1, 0
    while visits < effort.visits and nodes > 1:
        kind = RUN
        for other in range(len(effort.shares)):
            if tally[other, 0] < effort.shares[other] * visits:
                kind = other
        step = effort.steps[below(random, len(effort.steps))]
        grid = set_grid(move, period, step, LANES // 4 + below(random, LANES // 2))
        reach = min(grid.lanes // 2, 1 << below(random, 6))
        probe = (1 + below(random, max(reach, 1))) * step * (2 * below(random, 2) - 1) % period
        if kind == RUN:
            choose_run(structure, move, 1 + below(random, runs - 1))
        elif kind == GROUP:
            size = int(2 * effort.knobs[0] ** uniform(random))
            choose_group(structure, links, state, 1 + below(random, runs - 1), size, probe)
        elif kind == CLUSTER:
            scale = effort.temperature * effort.knobs[1] * effort.knobs[2] ** uniform(random)
            choose_cluster(
                structure,
                links,
                state,
                1 + below(random, nodes - 1),
                probe,
                scale,
                int(effort.knobs[3]),
            )
        else:
            choose_tree(links, state, 1 + below(random, nodes - 1), int(effort.knobs[4]))
        accepted = _try(structure, links, state, effort, grid)
        visits += move.size[0]
        tally[kind, 0] += move.size[0]
        tally[kind, 1] += 1
        tally[kind, 2] += accepted and move.lane[0] != grid.unmoved
        clear(move)


@subroutine
def _try(structure: Structure, links: Links, state: State, effort: Effort, grid: Grid) -> bool:
    """Draw shifts for the chosen blocks, and keep them unless what the tree left out objects."""
    worse = -_reseat(structure, state, False)
    price_blocks(structure, links, state)
    pass_up(state.move, grid)
    if not pass_down(state, grid, effort.temperature, effort.inner_temperature):
        _reseat(structure, state, True)
        return False
    cost_before, spent_before = _unpriced(structure, links, state)
    _shift(structure, state, grid, 1)
    cost_after, spent_after = _unpriced(structure, links, state)
    worse += cost_after - cost_before + _reseat(structure, state, True)
    spent = spent_after - spent_before
    tolerated = -effort.temperature * math.log(uniform(state.random))
    if worse <= tolerated and spent <= max(state.budget_left[0], 0):
        state.budget_left[0] -= spent
        return True
    _reseat(structure, state, False)
    _shift(structure, state, grid, -1)
    _reseat(structure, state, True)
    return False


@subroutine
def _shift(structure: Structure, state: State, grid: Grid, sign: int) -> None:
    move, period = state.move, structure.period
    for index in range(move.size[0]):
        node = move.nodes[index]
        time = state.times[node] + int(
            move.shifts[(sign < 0) * LANES + move.lane[move.block_of[node]]]
        )
        state.times[node] = time - period * (time >= period)


@subroutine
def _unpriced(structure: Structure, links: Links, state: State) -> tuple[float, int]:
    cost, spent = 0.0, 0
    for place_in_list in range(1, state.move.unpriced[0] + 1):
        index, in_tree = divmod(state.move.unpriced[place_in_list], 2)
        activity = links.activities[index]
        slack = slack_at(activity, state.times, structure.period)
        spent += activity.spends * slack
        if not in_tree:
            cost += cost_at(activity, slack, structure.period)
    return cost, spent


@subroutine
def _reseat(structure: Structure, state: State, seated: bool) -> float:
    """Place or lift the occupations of the move's nodes. Returns the penalty that they bear."""
    penalty = 0.0
    if len(structure.held) == 0:
        return penalty
    for position in range(state.move.size[0]):
        node = state.move.nodes[position]
        for index in range(structure.held_start[node], structure.held_start[node + 1]):
            occupation = structure.held[index]
            if seated and state.tracks.length[occupation] == 0:
                penalty += place(structure, state.tracks, state.times, occupation)
            elif not seated and state.tracks.length[occupation] > 0:
                penalty += lift(structure, state.tracks, occupation)
    return penalty
