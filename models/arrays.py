"""Array types, and the decorator of compiled kernels."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., object])

# Every fast-math flag but those that assume away infinity, which marks what is unreachable.
_OPTIONS = {"fastmath": {"nsz", "arcp", "contract", "reassoc"}, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function, cache it on disk and release the GIL, so that threads run it in parallel.

    The cache notices changes to the kernel's own file only: after editing a kernel that another
    file calls, delete the `__pycache__` folder of that file.
    """
    return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so needs no reference counts."""
    return cast(Function, numba.njit(cache=True, nogil=True, _nrt=False, **_OPTIONS)(function))


def subroutine(function: Function) -> Function:
    """Part of a kernel that allocates nothing. Having no entry from Python, it compiles faster."""
    return cast(Function, register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(function))
