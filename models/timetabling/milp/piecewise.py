"""Convex piecewise-linear stand-ins for cost curves, with few pieces."""

import numpy as np

from models.arrays import Floats, Ints, kernel

RELATIVE_ERROR = 0.03
"""Costs count from their present value, so pieces grow with the distance from there."""


@kernel
def corners(costs: Floats, tolerance: float, relative_error: float) -> Ints:
    """The points of evenly spaced costs to draw chords between: corners of their lower hull.

    No cost lies below its chord by more than tolerance + relative_error x |cost|.
    """
    kept = np.zeros(len(costs), np.bool_)
    left, right = 0, len(costs) - 1
    kept[left] = kept[right] = True
    while left < right:
        slope = (costs[right] - costs[left]) / (right - left)
        deepest, depth, too_coarse = left, 0.0, False
        for point in range(left + 1, right):
            below = costs[left] + slope * (point - left) - costs[point]
            too_coarse |= below > tolerance + relative_error * abs(costs[point])
            if below > depth:
                deepest, depth = point, below
        if too_coarse:
            kept[deepest], right = True, deepest
        else:
            left, right = right, min(right + 1, len(costs) - 1)
            while not kept[right]:
                right += 1
    return np.flatnonzero(kept)
