"""The working memory of one search chain, and its random numbers."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints, subroutine
from models.lanes import LANES, Lanes, load
from models.timetabling.search.problem import Structure

PADDED = 3 * LANES
"""A block's costs, with room on both sides to be read at an offset."""

_NOISE = np.random.default_rng(0).gumbel(size=2**12 + LANES).astype(np.float32)


class Move(NamedTuple):
    """The nodes that may move, in blocks that each shift as one. The blocks form a tree."""

    size: Ints  # the number of nodes, and of blocks
    nodes: Ints  # in order of their blocks, each block after its parent
    block_of: Ints  # by node; -1 where it stays
    parent: Ints  # by block
    lane: Ints  # by block: the shift chosen
    own_costs: np.ndarray  # by block: the least cost of its subtree at each shift
    pair_costs: np.ndarray  # by block: the cost of each shift relative to its parent's
    shifts: np.ndarray  # four rows of lanes: the shifts and the relative ones, and their negatives
    unpriced: Ints  # a count, then the activities that the tree leaves out or that spend
    waiting: Ints  # the nodes or runs that may join next
    pull: Floats  # by run: the cost of leaving it out of a group; nan if it is no neighbour


class Tracks(NamedTuple):
    """By occupation: its begin, its length and the trains then present."""

    begin: Ints
    length: Ints  # 0 while it is lifted out for a move
    present: Ints
    penalty: Floats  # by station, for each train too many


class State(NamedTuple):
    """All that a sweep changes, and its scratch arrays."""

    times: Ints  # by node
    budget_left: Ints
    tracks: Tracks
    move: Move
    random: np.ndarray
    noise: np.ndarray


def new_state(
    structure: Structure,
    activity_ends: int,
    times: Ints,
    track_penalty: Floats,
    budget_left: int,
    seed: int,
    largest_tree: int,
) -> State:
    """Allocate all that a sweep needs, so that the kernel allocates nothing."""
    nodes = len(times)
    blocks = max(largest_tree, int(np.diff(structure.run_start).max()))
    move = Move(
        size=np.zeros(2, np.int64),
        nodes=np.empty(nodes, np.int64),
        block_of=np.full(nodes, -1),
        parent=np.empty(blocks, np.int64),
        lane=np.empty(blocks, np.int64),
        own_costs=np.empty(blocks * PADDED + LANES, np.float32),
        pair_costs=np.empty(blocks * LANES, np.float32),
        shifts=np.empty(4 * LANES, np.float32),
        unpriced=np.zeros(activity_ends + 1, np.int64),
        waiting=np.empty(2 * activity_ends + 2 * nodes + 2, np.int64),
        pull=np.full(len(structure.run_start), np.nan),
    )
    begin, length, present = np.zeros((3, len(structure.occupations)), np.int64)
    random = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    tracks = Tracks(begin, length, present, track_penalty)
    return State(times.copy(), np.array([budget_left]), tracks, move, random, _NOISE)


@subroutine
def below(random: np.ndarray, limit: int) -> int:
    """A random whole number below the limit, from a linear congruential generator."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(random[0] >> np.uint64(32)) * limit >> 32)


@subroutine
def uniform(random: np.ndarray) -> float:
    return (below(random, 2**30) + 0.5) / 2**30


@subroutine
def gumbel_noise(state: State) -> Lanes:
    """Noise for the Gumbel-max trick: the least cost - temperature x noise is a Boltzmann draw."""
    return load(state.noise, below(state.random, len(state.noise) - LANES))
