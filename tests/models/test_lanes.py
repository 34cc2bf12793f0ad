import numba
import numpy as np
import pytest

from models import lanes
from models.lanes import least, less_bits, load, lowest_bit, minimum, store, total, where_less


@numba.njit
def everything(left, right, out):
    a, b = load(left, 1), load(right, 0)
    store(out, 0, where_less(a, b, 2 * a + b, minimum(a - 1, b)))
    return least(a), total(b), lowest_bit(less_bits(b, a))


@pytest.mark.parametrize(
    ("dtype", "count"), [(np.float32, lanes.LANES), (np.float64, lanes.DOUBLE_LANES)]
)
def test_lanes_compute_what_numpy_does(dtype, count):
    left, right = np.random.default_rng(3).integers(-50, 50, (2, count + 1)).astype(dtype)
    out = np.full(count + 1, 999, dtype)
    figures = everything(left, right, out)
    a, b = left[1:], right[:-1]
    assert out.tolist() == [*np.where(a < b, 2 * a + b, np.minimum(a - 1, b)), 999]
    assert figures == (a.min(), b.sum(), np.argmax(b < a))
