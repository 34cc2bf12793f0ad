"""How a run is steered from outside."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from threading import Event
from typing import Any

from pipelines.results.history import RunRecord


@dataclass(frozen=True)
class RunOptions:
    overrides: Mapping[str, Any] = field(default_factory=dict)  # settings that beat the files'
    unattended: bool = False  # keep the overrides of the published run too
    force: bool = False  # reuse nothing
    stop: Event = field(default_factory=Event)  # keep the best timetable so far
    listener: Callable[[RunRecord], None] | None = None  # hears of all progress
