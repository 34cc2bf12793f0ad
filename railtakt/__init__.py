"""Plan a railway for its passengers. The names in `__all__` are the public API."""

# ruff: noqa: E402
from railtakt._shadows import refuse_shadows

refuse_shadows("models", "pipelines")

from models.problems import InputError
from models.settings import Settings
from pipelines.planning.records import CheckError
from railtakt.api import plan, read_results, read_tables

__all__ = ["CheckError", "InputError", "Settings", "plan", "read_results", "read_tables"]
