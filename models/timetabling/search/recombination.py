"""Recombine timetables: tie all that they agree on, and search the small problem that is left."""

from dataclasses import replace

import numpy as np

from models.timetabling.search.chain import Found, Space
from models.timetabling.search.problem import new_activities, slack_of
from models.timetabling.search.structure import build_structure


def space_between(space: Space, activities: np.ndarray, parents: list[Found]) -> Space:
    """A space that holds every parent, and in which what moved together there moves as one."""
    blueprint, weighty = space.landscape.blueprint, activities[activities["weight"] > 0]
    slack = np.array([slack_of(weighty, parent.times, blueprint.period) for parent in parents])
    ties = new_activities(weighty["tail"], weighty["head"], weighty["lower"] + slack[0], 0)
    structure, strict = build_structure(blueprint, ties[(slack == slack[0]).all(axis=0)])
    return replace(space, structure=structure, strict=strict)
