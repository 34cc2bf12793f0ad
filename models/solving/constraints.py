"""Named families of constraints, so that a written LP file tells what each row is for."""

from collections.abc import Iterable, Iterator
from typing import Any

import pyomo.environ as pyo

Rows = Iterator[Any]
"""Pyomo inequalities. One that holds no variable comes out as `True`."""


def add_constraints(model: pyo.ConcreteModel, name: str, rows: Iterable[Any]) -> None:
    """Add the rows as one component of this name, without those that always hold."""
    family = pyo.ConstraintList()
    model.add_component(name, family)
    for row in rows:
        if row is not True:
            family.add(row)
