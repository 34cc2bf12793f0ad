"""Every table, declared once. A module added to this package joins the catalogue by itself."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from models.schema.table import Table, declared_tables


@cache
def catalogue() -> dict[str, type[Table]]:
    """All tables by name."""
    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return declared_tables()
