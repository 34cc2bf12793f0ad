"""Named Pyomo components with readable indices, so that a written LP file can be read."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from models.network.events import by_event
from models.network.network import Network


class NamedModel:
    """A Pyomo model in which each family of rows or variables is a component of that name."""

    def __init__(self) -> None:
        self.pyomo = pyo.ConcreteModel()
        self._components: dict[str, Any] = {}

    def row(self, family: str, label: str, relation: Any) -> None:
        if family not in self._components:
            self._declare(family, pyo.Constraint(pyo.Any))
        rows = self._components[family]
        rows[len(rows), label] = relation

    def variable(
        self,
        family: str,
        label: str,
        least: float | None = 0,
        most: float | None = None,
        *,
        whole: bool = False,
    ) -> Any:
        if family not in self._components:
            self._declare(family, pyo.Var(pyo.Any, dense=False))
        variables = self._components[family]
        variable = variables[len(variables), label]
        variable.bounds = least, most
        if whole:
            variable.domain = pyo.Integers
        return variable

    def _declare(self, family: str, component: Any) -> None:
        self._components[family] = component
        self.pyomo.add_component(family, component)


def event_labels(network: Network) -> list[str]:
    """By event, such as `IC1_Gent_dep`. The last is the clock's."""
    trains, stations, calls = network.trains.ids, network.stations.ids, network.calls
    places = zip(calls.train.tolist(), calls.station.tolist(), strict=True)
    names = np.array([f"{trains[train]}_{stations[station]}" for train, station in places], object)
    return [*by_event(names + "_arr", names + "_dep").tolist(), "clock"]
