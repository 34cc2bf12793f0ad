"""Array types, and the decorator of compiled kernels."""

from collections.abc import Callable
from types import FunctionType
from typing import TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from models.kernel_cache import KernelCache

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., object])

# Every fast-math flag but those that assume away infinity, which marks what is unreachable.
_OPTIONS = {"fastmath": {"nsz", "arcp", "contract", "reassoc"}, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function, cache it on disk and release the GIL, so that threads run in parallel."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so needs no reference counts."""
    return _compiled(function, _nrt=False)


def subroutine(function: Function) -> Function:
    """Part of a kernel that allocates nothing. Having no entry from Python, it compiles faster."""
    return cast(Function, register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(function))


def _compiled(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(nogil=True, **options, **_OPTIONS)(function)
    dispatcher._cache = KernelCache(cast(FunctionType, function))
    return cast(Function, dispatcher)
