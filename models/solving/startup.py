"""A quicker start for programs that are about to import the solvers."""

import sys
from importlib import import_module
from types import ModuleType

_UNUSED = ("scipy.stats", "scipy.integrate", "scipy.spatial")


def import_pyomo_lightly() -> None:
    """Import Pyomo without the parts of SciPy that it loads but no solver uses.

    They take twice as long as Pyomo itself. Empty modules stand in for them during the import, and
    SciPy still loads each part when anybody uses it.
    """
    import_module("scipy")
    unloaded = [name for name in _UNUSED if name not in sys.modules]
    sys.modules.update({name: ModuleType(name) for name in unloaded})
    try:
        import_module("pyomo.common.dependencies")
    finally:
        for name in unloaded:
            del sys.modules[name]
