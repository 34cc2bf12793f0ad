"""Exact recombination of two timetables: each part takes its times from one or from the other.

Method: a fusion move (Lempitsky, Rother, Roth and Blake 2010). The choice is a quadratic binary
problem, solved by roof duality (QPBO; Hammer, Hansen and Simeone 1984) as one minimum cut. The cut
settles nearly all parts, each as in an optimal choice. The others keep the first timetable's
times, so the result never costs more than that one.

It assumes that all costs and rules are activities: it knows no station tracks and no budget.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from models.arrays import Bools, Floats, Ints
from models.timetabling.search.incidence import costs_at

_CAPACITY_BITS = 29  # SciPy's flows are 32-bit integers


def fuse(activities: np.ndarray, period: int, first: Ints, second: Ints) -> Ints:
    """The cheapest mix of two timetables. Both end with the clock, and so does the result."""
    tail, head, events = activities["tail"], activities["head"], len(first)
    # Shifting a whole timetable changes nothing, so align the two where most weight agrees.
    apart = (first - second) % period
    second = (second + np.bincount(apart[tail], np.abs(activities["weight"])).argmax()) % period
    # A part is a set of events, joined by tight activities, whose tensions both have in common.
    joined = (apart[tail] == apart[head]) & (2 * activities["span"] < period)
    graph = csr_array((np.ones(joined.sum()), (tail[joined], head[joined])), (events, events))
    parts, part = connected_components(graph, directed=False)
    between, both = activities[part[tail] != part[head]], np.concatenate([first, second])
    costs = np.empty((2, 2, len(between)))
    for tail_side, head_side in np.ndindex(2, 2):
        mixed = between.copy()
        mixed["tail"] += events * tail_side
        mixed["head"] += events * head_side
        costs[tail_side, head_side] = costs_at(mixed, both, period)
    switches = roof_duality(parts, part[between["tail"]], part[between["head"]], costs)
    times = np.where(switches[part], second, first)
    return (times - times[-1]) % period


def roof_duality(count: int, one: Ints, other: Ints, costs: Floats) -> Bools:
    """Which binaries x are 1 in a minimum of the sum over k of costs[x[one[k]], x[other[k]], k].

    Those that the cut leaves open are returned as 0.
    """
    (neither, only_other), (only_one, both) = costs
    ends = np.minimum(one, other), np.maximum(one, other)
    products = csr_array((neither + both - only_one - only_other, ends), (count, count)).tocoo()
    low, high, product = products.row, products.col, products.data
    # A negative q x y is written q x + |q| x (1 - y), so that every capacity is positive.
    attracts = product < 0
    linear = np.bincount(
        np.r_[one, other, low],
        np.r_[only_one - neither, only_other - neither, product * attracts],
        count,
    )
    # Node i stands for x[i] and node count + i for 1 - x[i]. The sink's side of the cut is 1.
    source, sink, plain = 2 * count, 2 * count + 1, np.arange(count)
    tails = np.r_[high + count * ~attracts, np.where(linear > 0, source, plain)]
    heads = np.r_[low, np.where(linear > 0, plain, sink)]
    negated = np.r_[plain + count, plain, sink, source]
    arcs = np.r_[tails, negated[heads]], np.r_[heads, negated[tails]]
    capacity = np.tile(np.abs(np.r_[product, linear]), 2)
    capacity = np.ldexp(capacity, _CAPACITY_BITS - np.frexp(capacity.max())[1]).astype(np.int32)
    network = csr_array((capacity, arcs), (sink + 1, sink + 1))
    residual = network - maximum_flow(network, source, sink).flow
    residual.eliminate_zeros()
    reached = np.zeros(sink + 1, bool)
    reached[breadth_first_order(residual, source, return_predecessors=False)] = True
    return reached[count:source] & ~reached[:count]
