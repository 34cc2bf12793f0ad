"""Convex piecewise-linear approximations of cost curves, with few pieces.

Method: split each chord at the point furthest below it, as Douglas and Peucker simplify a line.
Costs count from their present value, so a relative error gives short pieces near there.
"""

import numpy as np

from models.arrays import Floats, Ints, kernel


@kernel
def corners(costs: Floats, tolerance: float, relative_error: float) -> Ints:
    """The indices of evenly spaced costs between which to draw chords, all on the lower hull.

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
