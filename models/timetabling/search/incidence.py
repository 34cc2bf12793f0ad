"""The activities at each node, and what an activity costs at a given slack."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints, kernel, subroutine
from models.lanes import Lanes, maximum, minimum, where_equal, where_less
from models.timetabling.search.problem import ACTIVITY, Structure

# exp(-x) is taken as (1 - x/64)^64. The floor keeps the powers clear of slow subnormal numbers.
_ROOT, _FLOOR = 64, 0.75
# A penalty doubles over this share of the period, so that a conflict can be walked out of.
_PENALTY_SLOPE = 20.0
# A single float of this size has no digits after the point, so adding it rounds.
_ROUNDING = np.float32(3 * 2**22)


class Incidence(NamedTuple):
    """Each activity stands twice, once for either node, in `activities[start[i]:start[i + 1]]`.

    Tails and heads are nodes. Activities that neither cost nor bind are left out.
    """

    start: Ints
    activities: np.ndarray


@kernel
def incidence_of(structure: Structure, activities: np.ndarray) -> Incidence:
    """Restate activities between events as activities between nodes, sorted by node."""
    node, offset, period = structure.event_node, structure.event_offset, structure.period
    start = np.zeros(len(structure.node_run) + 2, np.int64)
    for activity in activities:
        if _matters(activity, node, period):
            start[node[activity.tail] + 2] += 1
            start[node[activity.head] + 2] += 1
    for index in range(2, len(start)):
        start[index] += start[index - 1]
    linked = np.empty(start[-1], ACTIVITY)
    for activity in activities:
        if _matters(activity, node, period):
            lower = (activity.lower + offset[activity.tail] - offset[activity.head]) % period
            for end in node[activity.tail], node[activity.head]:
                linked[start[end + 1]] = activity
                copy = linked[start[end + 1]]
                copy.tail, copy.head, copy.lower = node[activity.tail], node[activity.head], lower
                start[end + 1] += 1
    return Incidence(start[:-1], linked)


@subroutine
def _matters(activity: np.record, node: Ints, period: int) -> bool:
    costs = activity.weight != 0 or activity.curve != 0
    risks = activity.risk != 0 or activity.far_risk != 0
    binds = activity.span < period - 1 or activity.spends != 0 or activity.grid != 0
    return node[activity.tail] != node[activity.head] and (costs or risks or binds)


@subroutine
def slack_at(activity: np.record, times: Ints, period: int) -> int:
    slack = times[activity.head] - times[activity.tail] - activity.lower
    slack += period * (slack < 0)
    return slack + period * (slack < 0)


@subroutine
def cost_at(activity: np.record, slack: int, period: int) -> float:
    """The cost that `ACTIVITY` defines, with the penalty for a slack beyond the span."""
    cost = slack * (float(activity.weight) + activity.curve * slack)
    if activity.risk != 0:
        cost += activity.risk * max(1 - activity.decay * slack / _ROOT, _FLOOR) ** _ROOT
    if activity.far_risk != 0:
        cost += activity.far_risk * max(1 - activity.far_decay * slack / _ROOT, _FLOOR) ** _ROOT
    cost = min(cost, activity.cap)
    if activity.grid != 0 and slack % activity.grid != 0:
        cost += activity.penalty
    if slack > activity.span:
        distance = min(slack - activity.span, period - slack)
        cost += activity.penalty * (1 + distance * _PENALTY_SLOPE / period)
    return cost


@subroutine
def costs_after(activity: np.record, slack: int, change: Lanes, period: int) -> Lanes:
    """`cost_at` for 64 changes of the slack, each given modulo the period."""
    slacks = change + slack
    slacks = where_less(slacks, period, slacks, slacks - period)
    costs = slacks * (slacks * activity.curve + activity.weight)
    if activity.risk != 0:
        costs = costs + _decayed(slacks, activity.decay) * activity.risk
    if activity.far_risk != 0:
        costs = costs + _decayed(slacks, activity.far_decay) * activity.far_risk
    costs = minimum(costs, activity.cap)
    if activity.grid != 0:
        steps = slacks * (1 / np.float32(activity.grid)) + _ROUNDING - _ROUNDING
        costs = where_equal(steps * activity.grid, slacks, costs, costs + activity.penalty)
    if activity.span < period - 1:
        distance = minimum(slacks - activity.span, period - slacks)
        penalties = distance * (activity.penalty * _PENALTY_SLOPE / period) + activity.penalty
        costs = where_less(activity.span, slacks, costs + penalties, costs)
    return costs


@subroutine
def _decayed(slacks: Lanes, decay: np.float32) -> Lanes:
    left = maximum(slacks * (decay * np.float32(-1 / _ROOT)) + 1, _FLOOR)
    for _ in range(6):
        left = left * left
    return left


@kernel
def costs_at(activities: np.ndarray, event_times: Ints, period: int) -> Floats:
    """The cost of each activity between events, in a timetable."""
    costs = np.empty(len(activities))
    for index, activity in enumerate(activities):
        gap = event_times[activity.head] - event_times[activity.tail]
        costs[index] = cost_at(activity, (gap - activity.lower) % period, period)
    return costs
