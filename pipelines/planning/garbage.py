"""Less garbage collection, for the processes that are railtakt's own."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 20_000  # with Python's 700, collecting is a tenth of some stages


def collect_rarely() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


@contextmanager
def lasting_objects() -> Iterator[None]:
    """What imports make lives as long as the process, so no garbage is looked for in it."""
    modules = len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > modules:
            gc.freeze()
        gc.enable()
