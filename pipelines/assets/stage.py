"""How a stage and a check are declared. Any module of this package may declare either."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from inspect import signature
from typing import Any

from models.schema.controls import Coupling, EvenSpacing, GuaranteedTransfer, TimeWindow
from models.schema.railway import NetworkCall, NetworkSection, NetworkStation, NetworkTrain, Walk
from models.schema.table import SharedTable, Table
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime

NETWORK_TABLES = (NetworkStation, NetworkSection, NetworkTrain, NetworkCall, Coupling, Walk)
"""What a `Network` and the routes through it are made from."""

OBJECTIVE_SETTINGS = (
    "period_s",
    "wait_weight",
    "transfer_penalty_s",
    "delay_share",
    "delay_share_by_category",
)
"""What `Objective` reads."""

DELAY_SETTINGS = ("profile", "delays", "simulation", "seed")
"""What `Simulator` reads beside the objective's settings and the table `IncidentRate`."""

CONTROL_TABLES = (TimeWindow, GuaranteedTransfer, EvenSpacing)
RULE_SETTINGS = (
    "profile",
    "habits",
    "resolution_s",
    "max_extra_train_sets",
    "timetabling.max_shift_s",
)
"""What `EventNetwork.of` and the checkers read beside the network."""


@dataclass(frozen=True, kw_only=True)
class Stage:
    """One step of planning, which becomes one Dagster asset.

    `compute` takes any of the arguments `tables`, `settings` and `runtime`, by those names. It is
    given only the tables in `reads`, and runs again only when they, the code, or the `settings`
    (keys such as "period_s", "demand" or "timetabling.chains") have changed. It may add rows to
    shared tables without naming them in `writes`; readers get the rows of the stages that do.
    """

    name: str
    description: str
    reads: tuple[type[Table], ...]
    writes: tuple[type[Table], ...]
    settings: tuple[str, ...]
    compute: Callable[..., Tables]
    is_solver: bool = False  # it then never starts with the warehouse open

    def settings_used(self, settings: Settings) -> dict[str, Any]:
        values = settings.model_dump(mode="json")
        return {key: reduce(dict.__getitem__, key.split("."), values) for key in self.settings}

    def run(self, tables: Tables, settings: Settings, runtime: Runtime) -> Tables:
        given = Tables({table: tables[table] for table in self.reads})
        arguments = {"tables": given, "settings": settings, "runtime": runtime}
        wanted = signature(self.compute).parameters
        result = self.compute(**{name: arguments[name] for name in arguments if name in wanted})
        for table in result:
            if table not in self.writes and not issubclass(table, SharedTable):
                raise ValueError(f"{self.name} wrote {table.table_name()} without declaring it")
        return result


@dataclass(frozen=True, kw_only=True)
class Check:
    """A blocking check on each stage that writes the table `guards`.

    `faults` returns a sentence for each thing that is wrong. It sees what the stage read and
    wrote, and any further `reads`. A result with a fault is neither stored nor published.
    """

    name: str
    description: str
    guards: type[Table]
    faults: Callable[[Tables, Settings], Iterable[str]]
    reads: tuple[type[Table], ...] = ()
