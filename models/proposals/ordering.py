"""Which proposals to make, and in which order: a multi-period knapsack problem for HiGHS.

x[i, p] = 1 puts option i in place p of the list. The last place stands for the whole rest of the
list, so that an early proposal does not spend what many later ones would use better. The objective
is the area under the curve of gain against the number of changes. Gains are taken to add up, so
options that share a train exclude each other; `selection.py` finds out what they really add.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pyomo.environ as pyo

from models.proposals.checks.service import Resources
from models.solving.constraints import Rows, add_constraints
from models.solving.highs import Highs

_LIMIT_S = 5.0
_GAP = 0.002
_IN_PLACES = 30  # so many of the best options, and of those that cost nothing, may come next
_WEIGHT_OF_THE_REST = 0.5  # against 1 for the first place


class Option(NamedTuple):
    gain_s: float
    needs: Resources
    trains: frozenset[str]


def next_in_order(
    options: Sequence[Option], budget: Resources, places: int, room: int
) -> list[int]:
    """The options for the next places, of a list that may take `room` more."""
    places = min(places, room)
    best = sorted(range(len(options)), key=lambda option: -options[option].gain_s)
    free = [option for option in best if options[option].needs.fits(Resources(0, 0))]
    early = sorted({*best[:_IN_PLACES], *free[:_IN_PLACES], *_affordable(options, best, budget)})
    cells = [(option, place) for option in early for place in range(places)]
    cells += [(option, places) for option in best]
    model = pyo.ConcreteModel()
    model.x = pyo.Var(cells, domain=pyo.Binary)
    add_constraints(model, "one_in_each_place", _one_in_each_place(model, places))
    add_constraints(model, "length", [pyo.quicksum(model.x.values()) <= room])
    add_constraints(model, "one_for_each_train", _one_for_each_train(model, options))
    add_constraints(model, "budget", _budget(model, options, budget, places))
    model.area = pyo.Objective(
        expr=pyo.quicksum(
            options[option].gain_s
            / options[best[0]].gain_s
            * (1 - (1 - _WEIGHT_OF_THE_REST) * place / places)
            * chosen
            for (option, place), chosen in model.x.items()
        ),
        sense=pyo.maximize,
    )
    if not Highs(model).solve(_LIMIT_S, gap=_GAP).solved:
        return _affordable(options, best, budget)[:1]
    taken = sorted(
        (place, option) for option, place in cells if (model.x[option, place].value or 0) > 0.5
    )
    return [option for place, option in taken if place < places]


def _affordable(options: Sequence[Option], best: list[int], budget: Resources) -> list[int]:
    return [option for option in best if options[option].needs.fits(budget)][:_IN_PLACES]


def _one_in_each_place(model: pyo.ConcreteModel, places: int) -> Rows:
    """Σ_i x[i, p] <= 1, but for the rest of the list."""
    for place in range(places):
        yield pyo.quicksum(x for (_, at), x in model.x.items() if at == place) <= 1


def _one_for_each_train(model: pyo.ConcreteModel, options: Sequence[Option]) -> Rows:
    """Σ x[i, p] <= 1 over all places and the options that touch a train."""
    touching = defaultdict(list)
    for (option, _), chosen in model.x.items():
        for train in options[option].trains:
            touching[train].append(chosen)
    for train in sorted(touching):
        yield pyo.quicksum(touching[train]) <= 1


def _budget(
    model: pyo.ConcreteModel, options: Sequence[Option], budget: Resources, places: int
) -> Rows:
    """Σ needs[i] x[i, q] <= the budget over the places q <= p, for every p and both resources."""
    for resource, granted in enumerate(budget):
        for place in range(places + 1):
            used = (
                options[option].needs[resource] * chosen
                for (option, at), chosen in model.x.items()
                if at <= place and abs(options[option].needs[resource]) > 1e-9
            )
            yield pyo.quicksum(used) <= max(granted, 0) + 1e-9
