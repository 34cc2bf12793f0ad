"""Array types, and the decorator of compiled kernels."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., object])

# Every fast-math flag but those that assume away infinity, which marks what is unreachable.
_FAST_MATH = {"nsz", "arcp", "contract", "reassoc"}


def kernel(function: Function) -> Function:
    """Compile a function, cache it on disk and release the GIL, so that threads run it in parallel.

    The cache notices changes to the kernel's own file only: after editing a kernel that another
    file calls, delete the `__pycache__` folder of that file.
    """
    compiler = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=_FAST_MATH)
    return cast(Function, compiler(function))


def inner_kernel(function: Function) -> Function:
    """A kernel that allocates nothing. Without reference counts, calls in hot loops are cheap."""
    compiler = numba.njit(
        cache=True, nogil=True, error_model="numpy", fastmath=_FAST_MATH, _nrt=False
    )
    return cast(Function, compiler(function))
