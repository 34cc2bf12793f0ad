"""Plan a railway for its passengers. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from railtakt._shadows import refuse_shadows

refuse_shadows("models", "pipelines")

if TYPE_CHECKING:
    from models.problems import InputError
    from models.settings import Settings
    from pipelines.planning.records import CheckError
    from railtakt.api import check, compare, evaluate, plan, read_results, simulate
    from railtakt.feeds import import_feed
    from railtakt.inputs import read_tables
    from railtakt.instances import Solution, solve
    from railtakt.results import CheckReport, Comparison, Results

__all__ = [
    "CheckError",
    "CheckReport",
    "Comparison",
    "InputError",
    "Results",
    "Settings",
    "Solution",
    "check",
    "compare",
    "evaluate",
    "import_feed",
    "plan",
    "read_results",
    "read_tables",
    "simulate",
    "solve",
]

_MODULES = {
    "models.problems": ("InputError",),
    "models.settings": ("Settings",),
    "pipelines.planning.records": ("CheckError",),
    "railtakt.api": ("check", "compare", "evaluate", "plan", "read_results", "simulate"),
    "railtakt.feeds": ("import_feed",),
    "railtakt.inputs": ("read_tables",),
    "railtakt.instances": ("Solution", "solve"),
    "railtakt.results": ("CheckReport", "Comparison", "Results"),
}


def __getattr__(name: str) -> Any:
    """A name is loaded when it is first used, as the solvers take seconds to import."""
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
