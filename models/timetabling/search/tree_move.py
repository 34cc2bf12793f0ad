"""The one move of the search: the best shifts of a tree of blocks, with all else fixed.

Method: min-sum dynamic programming on a tree, over (block, shift), with the 64 shifts in the lanes
of one vector. Activities to fixed nodes give each block a cost per shift, and those between a block
and its parent a cost per relative shift. Drawing the root's shift at a temperature, in place of
taking the best, makes it the step of an annealer. It is exact where the blocks form an induced
tree and no station is full; `sweep.py` checks the rest.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import subroutine
from models.lanes import (
    LANES,
    Lanes,
    equal_bits,
    filled,
    least,
    less_bits,
    load,
    lowest_bit,
    minimum,
    store,
    where_less,
)
from models.timetabling.search.capacity import crowding
from models.timetabling.search.incidence import Incidence, costs_after, slack_at
from models.timetabling.search.problem import STRICT, Structure
from models.timetabling.search.state import PADDED, Move, State, gumbel_noise

_MIDDLE = LANES // 2
_NEVER = np.float32(1e30)
_LANE_NUMBERS = np.arange(LANES, dtype=np.float32)


class Grid(NamedTuple):
    """The shifts that a move may choose from: lane i shifts by (i - unmoved) x step.

    It `wraps` where its `lanes` steps make exactly one period.
    """

    step: int
    lanes: int
    unmoved: int
    wraps: bool


@subroutine
def set_grid(move: Move, period: int, step: int, unmoved: int) -> Grid:
    """Write the shift that each lane stands for into the move."""
    wraps = period % step == 0 and period // step <= LANES
    grid = Grid(step, period // step if wraps else LANES, 0 if wraps else unmoved, wraps)
    for row, zero in enumerate((grid.unmoved, _MIDDLE)):
        shift = -zero * step % period
        for lane in range(LANES):
            move.shifts[2 * row * LANES + lane] = shift
            move.shifts[(2 * row + 1) * LANES + lane] = period - shift if shift else 0
            shift += step - period * (shift + step >= period)
    return grid


@subroutine
def price_blocks(structure: Structure, incidence: Incidence, state: State) -> None:
    """For each block, the cost of each shift against fixed nodes and relative to its parent.

    Activities that close a cycle or use the budget are listed in `unpriced`, to be checked after
    the move.
    """
    move, period, times = state.move, structure.period, state.times
    position = unpriced = 0
    for block in range(move.size[1]):
        own, pair = filled(np.float32(0)), filled(np.float32(0))
        while position < move.size[0] and move.block_of[move.nodes[position]] == block:
            node = move.nodes[position]
            position += 1
            for index in range(incidence.start[node], incidence.start[node + 1]):
                activity = incidence.activities[index]
                other = move.block_of[activity.tail + activity.head - node]
                if other >= block:
                    continue
                in_tree = other < 0 or other == move.parent[block]
                if activity.spends or not in_tree:
                    unpriced += 1
                    move.unpriced[unpriced] = 2 * index + in_tree
                if in_tree:
                    row = 2 * (other >= 0) + (activity.tail == node)
                    slack = slack_at(activity, times, period)
                    costs = costs_after(activity, slack, load(move.shifts, row * LANES), period)
                    if other < 0:
                        own = own + costs
                    else:
                        pair = pair + costs
            for index in range(structure.held_start[node], structure.held_start[node + 1]):
                held = structure.occupations[structure.held[index]]
                begin = held.begin_offset
                if held.begin_event != node:
                    begin = held.end_offset - held.shortest
                begins = load(move.shifts, 0) + (times[node] + begin) % period
                begins = where_less(begins, period, begins, begins - period)
                own = own + crowding(structure, state.tracks, held.station, begins, held.shortest)
        store(move.own_costs, block * PADDED + LANES, own)
        store(move.pair_costs, block * LANES, pair)
    move.unpriced[0] = unpriced


@subroutine
def pass_up(move: Move, grid: Grid) -> None:
    """From the leaves on, add to each parent the least cost of its child's subtree."""
    distinct = -1 if grid.lanes == LANES else ((1 << grid.lanes) - 1) << (_MIDDLE - grid.lanes // 2)
    for block in range(move.size[1] - 1, 0, -1):
        at = block * PADDED + LANES
        own, pair = load(move.own_costs, at), load(move.pair_costs, block * LANES)
        own = own - least(own)
        if grid.wraps:
            first_copy = at - grid.lanes * (_MIDDLE // grid.lanes + 1)
            for copy in range(first_copy, at + _MIDDLE + grid.lanes, grid.lanes):
                store(move.own_costs, copy, own)
        else:
            store(move.own_costs, at - LANES, filled(_NEVER))
            store(move.own_costs, at, own)
            store(move.own_costs, at + LANES, filled(_NEVER))
        worth = least(pair) + STRICT / 2
        options, best = less_bits(pair, worth) & distinct, filled(_NEVER)
        while options:
            option = lowest_bit(options)
            options &= options - 1
            shifted = load(move.own_costs, at + option - _MIDDLE)
            best = minimum(best, shifted + move.pair_costs[block * LANES + option])
        to = move.parent[block] * PADDED + LANES
        store(move.own_costs, to, load(move.own_costs, to) + best)


@subroutine
def pass_down(state: State, grid: Grid, temperature: float) -> bool:
    """Draw the root's shift, and give each block its best for that. Returns whether any moves."""
    move = state.move
    costs = where_less(load(_LANE_NUMBERS, 0), grid.lanes, load(move.own_costs, LANES), _NEVER)
    move.lane[0] = _cheapest(costs - gumbel_noise(state) * temperature)
    moved = move.lane[0] != grid.unmoved
    for block in range(1, move.size[1]):
        first = move.lane[move.parent[block]] - _MIDDLE
        costs = load(move.own_costs, block * PADDED + LANES + first)
        lane = first + _cheapest(costs + load(move.pair_costs, block * LANES))
        if not 0 <= lane < grid.lanes:
            lane %= grid.lanes
        move.lane[block] = lane
        moved |= lane != grid.unmoved
    return moved


@subroutine
def _cheapest(costs: Lanes) -> int:
    return lowest_bit(equal_bits(costs, least(costs)))
