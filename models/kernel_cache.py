"""The disk cache of compiled kernels.

numba's own cache notices changes to a kernel's own file only, and fails where it cannot write.
Here a compiled kernel is filed under a digest of all that it is compiled from: its code, every
function and constant that it reaches, and the fields of its arguments. It is looked for in each
of several folders, and saved in the first that can be written. With none, each process compiles.
"""

import getpass
import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, IndexDataCacheFile, NullCache

_HERE = Path(__file__).parent
_COMPILER_FILES = ("arrays.py", "lanes.py")
"""They set options and define operators, which no kernel names."""
_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}
"""Their versions stand for their contents."""


class _Serialiser(CompileResultCacheImpl):
    def __init__(self, function: FunctionType) -> None:
        """The base class would look for a writable folder here, and fail without one."""
        self._lineno = function.__code__.co_firstlineno


class KernelCache(NullCache):
    """Stands in for the cache of one numba dispatcher."""

    def __init__(self, function: FunctionType) -> None:
        self._function, self._serialiser = function, _Serialiser(function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        for file in self._files(signature, context.codegen()):
            with suppress(OSError):
                if (stored := file.load("kernel")) is not None:
                    return self._serialiser.rebuild(context, stored)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not self._serialiser.check_cachable(compiled):
            return
        stored = self._serialiser.reduce(compiled)
        for file in self._files(signature, compiled.codegen):
            with suppress(OSError):
                Path(file._cache_path).mkdir(parents=True, exist_ok=True)
                file.save("kernel", stored)
                return

    def _files(self, signature: Any, codegen: Any) -> Iterator[Any]:
        arguments = getattr(signature, "args", signature)
        parts = [_compiler(), codegen.magic_tuple(), *map(_argument_layout, arguments)]
        parts.extend(_sources(self._function, set()))
        digest = hashlib.sha256(repr(parts).encode()).hexdigest()[:24]
        for folder in _folders():
            yield IndexDataCacheFile(str(folder), f"{self._function.__name__}-{digest}", digest)


def _folders() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR) / "railtakt"
    else:
        yield _HERE / "__pycache__" / "kernels"
    with suppress(RuntimeError):  # a user without a home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "railtakt"
    with suppress(OSError):
        yield from _private_temporary_folder()


def _private_temporary_folder() -> Iterator[Path]:
    """Cached files are run as code, so a folder that another user could write is not used."""
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    folder = Path(tempfile.gettempdir()) / f"railtakt-kernels-{user}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    is_private = found.st_uid == user and found.st_mode == stat.S_IFDIR | 0o700
    if is_private or os.name == "nt":
        yield folder


@cache
def _compiler() -> tuple[Any, ...]:
    files = [hashlib.sha256((_HERE / name).read_bytes()).hexdigest() for name in _COMPILER_FILES]
    return sys.version, numba.__version__, np.__version__, numba.config.BOUNDSCHECK, *files


def _argument_layout(kind: Any) -> Any:
    """numba's name for a named tuple leaves out its module and the names of its fields."""
    if not isinstance(kind, numba.types.BaseTuple):
        return str(kind)
    named = getattr(kind, "instance_class", tuple)
    return list(_sources(named, set())), [_argument_layout(member) for member in kind]


def _sources(value: Any, seen: set[int]) -> Iterator[Any]:
    """Plain values that together change whenever code compiled from `value` would."""
    value = getattr(value, "py_func", value)
    if isinstance(value, FunctionType):
        yield value.__module__, value.__qualname__
        if id(value) not in seen:
            seen.add(id(value))
            enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
            yield from _sources((*enclosed, *(value.__defaults__ or ())), seen)
            yield from _code_sources(value.__code__, value, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, tuple):
        yield getattr(value, "_fields", len(value))
        for member in value:
            yield from _sources(member, seen)
    elif isinstance(value, type):
        yield value.__module__, value.__qualname__, getattr(value, "_fields", None)
        yield from _sources(tuple(getattr(value, "_field_defaults", {}).values()), seen)
        yield list(getattr(value, "__members__", {}).items())
    elif isinstance(value, ModuleType) or callable(value):
        yield getattr(value, "__name__", type(value).__name__)
    else:
        yield sorted(map(repr, value)) if isinstance(value, frozenset) else repr(value)


def _code_sources(code: CodeType, function: FunctionType, seen: set[int]) -> Iterator[Any]:
    yield code.co_code, code.co_names, code.co_varnames
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_sources(constant, function, seen)
        elif constant is None or constant is not function.__doc__:
            yield from _sources(constant, seen)
    for value in (function.__globals__[n] for n in code.co_names if n in function.__globals__):
        yield from _sources(value, seen)
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in _LIBRARIES:
            members = vars(value)
            yield from _sources(tuple(members[n] for n in code.co_names if n in members), seen)
