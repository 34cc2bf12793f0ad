"""Choose the nodes of a move: one run, a rigid group of runs, or a tree grown across runs."""

import numpy as np

from models.arrays import subroutine
from models.timetabling.search.incidence import Incidence, cost_at, slack_at
from models.timetabling.search.problem import STRICT, Structure
from models.timetabling.search.state import Move, State, below, uniform


@subroutine
def _add(move: Move, node: int, block: int) -> None:
    move.nodes[move.size[0]], move.block_of[node] = node, block
    move.size[0] += 1
    move.size[1] = block + 1


@subroutine
def clear(move: Move) -> None:
    for index in range(move.size[0]):
        move.block_of[move.nodes[index]] = -1
    move.size[0] = move.size[1] = 0


@subroutine
def choose_run(structure: Structure, move: Move, run: int) -> None:
    """Take one run. Each node is a block of its own, so rides and dwells may change."""
    first = structure.run_start[run]
    for node in range(first, structure.run_start[run + 1]):
        move.parent[node - first] = structure.node_parent[node] - first
        _add(move, node, node - first)


@subroutine
def choose_group(
    structure: Structure, incidence: Incidence, state: State, run: int, runs: int, probe: int
) -> None:
    """Take up to `runs` runs as one rigid block.

    Starting from `run`, it adds neighbours at random, preferring those that would cost most if
    the block shifted by `probe` and they stayed.
    """
    move, candidates = state.move, 0
    for taken in range(1, runs + 1):
        for node in range(structure.run_start[run], structure.run_start[run + 1]):
            _add(move, node, 0)
        if taken == runs:
            break
        candidates = _add_resistance(structure, incidence, state, run, probe, candidates)
        strongest, place = 0.0, -1
        for index in range(candidates):
            pull = move.pull[move.waiting[index]] * uniform(state.random)
            if pull > strongest:
                strongest, place = pull, index
        if place < 0:
            break
        candidates -= 1
        run, move.waiting[place] = move.waiting[place], move.waiting[candidates]
    for index in range(len(structure.run_start) - 1):
        move.pull[index] = np.nan


@subroutine
def _add_resistance(
    structure: Structure, incidence: Incidence, state: State, run: int, probe: int, candidates: int
) -> int:
    """Add to each neighbouring run what leaving it behind would cost. Returns their number."""
    move, period = state.move, structure.period
    first, end = structure.run_start[run], structure.run_start[run + 1]
    for index in range(incidence.start[first], incidence.start[end]):
        activity = incidence.activities[index]
        is_head = first <= activity.head < end
        other = activity.tail if is_head else activity.head
        if other == 0 or move.block_of[other] >= 0:
            continue
        neighbour, slack = structure.node_run[other], slack_at(activity, state.times, period)
        if np.isnan(move.pull[neighbour]):
            move.waiting[candidates], move.pull[neighbour] = neighbour, 0
            candidates += 1
        after = slack + (probe if is_head else period - probe)
        after -= period * (after >= period)
        move.pull[neighbour] += cost_at(activity, after, period) - cost_at(activity, slack, period)
    return candidates


@subroutine
def choose_tree(incidence: Incidence, state: State, root: int, most: int) -> None:
    """Grow a random induced tree of up to `most` nodes, each a block of its own.

    A node joins only if it closes no cycle. Nodes of a run already entered are tried first.
    """
    move, waiting = state.move, state.move.waiting
    last = len(waiting) - 1
    waiting[last], urgent, others = root, 1, 0
    while (urgent or others) and move.size[0] < most:
        if urgent:
            urgent -= 1
            node = waiting[last - urgent]
        else:
            place = below(state.random, others)
            others -= 1
            node, waiting[place] = waiting[place], waiting[others]
        if node == 0 or move.block_of[node] >= 0:
            continue
        parent, alone = -1, True
        for index in range(incidence.start[node], incidence.start[node + 1]):
            activity = incidence.activities[index]
            block = move.block_of[activity.tail + activity.head - node]
            if block >= 0:
                alone, parent = alone and parent in (-1, block), block
        if not alone:
            continue
        move.parent[move.size[1]] = parent
        _add(move, node, move.size[1])
        for index in range(incidence.start[node], incidence.start[node + 1]):
            activity = incidence.activities[index]
            other = activity.tail + activity.head - node
            if move.block_of[other] >= 0:
                continue
            if activity.penalty >= STRICT:
                waiting[last - urgent] = other
                urgent += 1
            else:
                waiting[others] = other
                others += 1
