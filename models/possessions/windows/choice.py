"""Which works to do together: each gets one of its windows, with the least harm in all.

The harm of a combination is not the sum of its works' own: two closures on one line may share
their detour, and two on parallel lines may take it away. Method: the timetable is really adjusted
for as many combinations as the budget allows, and an assignment MILP chooses among them. It
assumes that an untried combination harms as its works and their pairs do, and a combination that
it chooses is then tried.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

import pyomo.environ as pyo

from models.possessions.solvers.parameters import AdjustmentParameters
from models.problems import InputError, Problem
from models.solving.constraints import Rows, add_constraints
from models.solving.highs import Highs
from models.solving.outcome import Outcome

Works = frozenset[str]
Trial = Callable[[Sequence[Works]], Iterable[float]]
"""Adjusts the timetable for each combination, and gives the harm."""


class Window(NamedTuple):
    name: str
    demand_factor: float
    max_works: int | None
    candidates: tuple[str, ...]
    fixed: Works = frozenset()  # in force anyway


class Choice(NamedTuple):
    works: list[Works]  # by window
    all_tried: bool  # no combination's harm had to be estimated
    outcome: Outcome  # of the last solve, in units of harm


def best_windows(
    windows: Sequence[Window], trains: Mapping[str, set[str]], trial: Trial, budget: int
) -> Choice:
    """The least harmful choice. It is proven so if all were tried and its outcome is optimal.

    `budget` limits the combinations tried. Half of it goes to the pairs that share most `trains`.
    """
    harm: dict[Works, float] = {frozenset(): 0.0}

    def try_out(wanted: Iterable[Works]) -> None:
        if new := [works for works in dict.fromkeys(wanted) if works not in harm]:
            harm.update(zip(new, trial(new), strict=True))

    try_out(
        frozenset([work])
        for window in windows
        for work in (*window.candidates, *sorted(window.fixed))
    )
    limit = len(harm) + budget
    if every := _all_combinations(windows, limit):
        try_out(every)
    else:
        pairs = {p for w in windows for p in combinations(sorted({*w.candidates, *w.fixed}), 2)}
        likeliest = sorted(pairs, key=lambda pair: (-len(trains[pair[0]] & trains[pair[1]]), pair))
        try_out(map(frozenset, likeliest[: budget // 2]))
    choices: list[list[Works]] = []
    while not choices or (len(harm) < limit and choices[-1] not in choices[:-1]):
        choice, outcome = _choose(windows, harm)
        if not outcome.solved:
            break
        choices.append(choice)
        try_out(choice)
    if not choices:
        message = f"No windows were chosen for the works. HiGHS says: {outcome.status}."
        cure = "Give the works fewer candidate windows, or put them into plans yourself."
        raise InputError(Problem(message, cure, "possession_windows"))
    best = min(
        choices,
        key=lambda c: sum(w.demand_factor * harm[s] for w, s in zip(windows, c, strict=True)),
    )
    chosen = [works - window.fixed for works, window in zip(best, windows, strict=True)]
    return Choice(chosen, bool(every), outcome)


def _all_combinations(windows: Sequence[Window], limit: int) -> list[Works]:
    """Everything that some window can hold; nothing if that is more than the limit."""
    found: dict[Works, None] = {}
    for window in windows:
        most = len(window.candidates) if window.max_works is None else window.max_works
        for size in range(min(most, len(window.candidates)) + 1):
            for works in combinations(window.candidates, size):
                found[window.fixed.union(works)] = None
                if len(found) > limit:
                    return []
    return list(found)


def _choose(windows: Sequence[Window], harm: Mapping[Works, float]) -> tuple[list[Works], Outcome]:
    """The works in force in each window; nothing if HiGHS finds no choice.

    takes[w, k] = 1 puts work k into window w, and applies[t] = 1 charges term t of the harm.
    """
    model, scale = pyo.ConcreteModel(), max(map(abs, harm.values())) or 1
    options = [(number, work) for number, w in enumerate(windows) for work in w.candidates]
    model.takes = pyo.Var(options, domain=pyo.Binary)
    takes = [{work: model.takes[n, work] for work in w.candidates} for n, w in enumerate(windows)]
    terms = [
        (window.demand_factor * amount / scale, factors)
        for window, own in zip(windows, takes, strict=True)
        for amount, factors in _terms(own | dict.fromkeys(window.fixed, 1), harm)
    ]
    model.applies = pyo.Var(range(len(terms)), bounds=(0, 1))
    add_constraints(model, "one_window_each", one_window_each(takes))
    add_constraints(model, "window_capacity", window_capacity(windows, takes))
    add_constraints(model, "terms_apply", terms_apply(model.applies, [f for _, f in terms]))
    model.cost = pyo.Objective(expr=sum(t[0] * model.applies[n] for n, t in enumerate(terms)))
    outcome = Highs(model).solve(AdjustmentParameters.window_choice_s)
    objective, bound = (value and value * scale for value in (outcome.objective, outcome.bound))
    chosen = [
        window.fixed.union(work for work, taken in own.items() if taken.value > 0.5)
        for window, own in zip(windows, takes, strict=True)
        if outcome.solved
    ]
    return chosen, replace(outcome, objective=objective, bound=bound)


def one_window_each(takes: list[dict[str, Any]]) -> Rows:
    """The sum of takes[w, k] over the windows w = 1."""
    for work in dict.fromkeys(work for own in takes for work in own):
        yield sum(own[work] for own in takes if work in own) == 1


def window_capacity(windows: Sequence[Window], takes: list[dict[str, Any]]) -> Rows:
    """The sum of takes[w, k] over the works k <= the window's `max_works`."""
    for window, own in zip(windows, takes, strict=True):
        if window.max_works is not None:
            yield sum(own.values()) <= window.max_works


def terms_apply(applies: Any, factors_by_term: list[list[Any]]) -> Rows:
    """applies[t] = the product of the term's binary factors."""
    for term, factors in enumerate(factors_by_term):
        yield applies[term] >= 1 - sum(1 - factor for factor in factors)
        yield from (applies[term] <= factor for factor in factors)


def _terms(
    takes: Mapping[str, Any], harm: Mapping[Works, float]
) -> Iterator[tuple[float, list[Any]]]:
    """A window's harm as terms: an amount, and the binaries that must all be 1 for it to apply.

    There is one for each work, one for what each tried pair adds to its works, and one for what a
    larger tried combination adds to both if the window holds exactly those works.
    """
    added: dict[Works, float] = {}
    for works in sorted((works for works in harm if works and works <= takes.keys()), key=len):
        amount = harm[works] - sum(more for part, more in added.items() if part < works)
        factors = [takes[work] for work in sorted(works)]
        if len(works) <= 2:
            added[works] = amount
        else:
            factors += [1 - taken for work, taken in takes.items() if work not in works]
        yield amount, factors
