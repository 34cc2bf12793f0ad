"""Which works to do together: each gets one of its windows, with the least harm in all.

The harm of a combination is not the sum of its works' own: two closures on one line may share
their detour, and two on parallel lines may take it away. So combinations are really adjusted. One
that is not yet tried is estimated from its works and their pairs, and tried once it is chosen.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import pyomo.environ as pyo

from models.solving.highs import Highs
from models.solving.outcome import Outcome

Works = frozenset[str]
Trial = Callable[[Sequence[Works]], Iterable[float]]
"""Adjusts the timetable for each combination, and gives the harm."""

_CHOICE_LIMIT_S = 30


class Window(NamedTuple):
    name: str
    demand_factor: float
    max_works: int | None
    candidates: tuple[str, ...]
    fixed: Works = frozenset()  # in force anyway


def best_windows(
    windows: Sequence[Window], trains: Mapping[str, set[str]], trial: Trial, budget: int
) -> tuple[list[Works], bool]:
    """The works of each window, and whether no other choice can be better.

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
        raise RuntimeError(f"No windows were chosen for the works. HiGHS says: {outcome.status}.")
    proven = bool(every) and outcome.status == "optimal"
    best = min(
        choices,
        key=lambda c: sum(w.demand_factor * harm[s] for w, s in zip(windows, c, strict=True)),
    )
    return [works - window.fixed for works, window in zip(best, windows, strict=True)], proven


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
    """Each work takes one window, and a window at most `max_works`. Empty where unsolved."""
    model = pyo.ConcreteModel()
    options = [(number, work) for number, w in enumerate(windows) for work in w.candidates]
    model.takes = pyo.Var(options, domain=pyo.Binary)
    model.applies = pyo.VarList(bounds=(0, 1))
    model.rows = pyo.ConstraintList()
    for work in dict.fromkeys(work for _, work in options):
        model.rows.add(sum(model.takes[option] for option in options if option[1] == work) == 1)
    cost, scale = 0, max(map(abs, harm.values())) or 1
    for number, window in enumerate(windows):
        takes = {work: model.takes[number, work] for work in window.candidates}
        if takes and window.max_works is not None:
            model.rows.add(sum(takes.values()) <= window.max_works)
        for amount, factors in _terms(takes | dict.fromkeys(window.fixed, 1), harm):
            cost += window.demand_factor * amount / scale * _product(model, factors)
    model.cost = pyo.Objective(expr=cost)
    outcome = Highs(model).solve(_CHOICE_LIMIT_S)
    if not outcome.solved:
        return [], outcome
    return [
        window.fixed.union(work for work in window.candidates if model.takes[n, work].value > 0.5)
        for n, window in enumerate(windows)
    ], outcome


def _terms(
    takes: Mapping[str, Any], harm: Mapping[Works, float]
) -> Iterator[tuple[float, list[Any]]]:
    """A window's harm: each work's own, what each tried pair adds to that, and what a larger tried
    combination adds to both if the window holds exactly those works."""
    added: dict[Works, float] = {}
    for works in sorted((works for works in harm if works and works <= takes.keys()), key=len):
        amount = harm[works] - sum(more for part, more in added.items() if part < works)
        factors = [takes[work] for work in sorted(works)]
        if len(works) <= 2:
            added[works] = amount
        else:
            factors += [1 - taken for work, taken in takes.items() if work not in works]
        yield amount, factors


def _product(model: pyo.ConcreteModel, factors: list[Any]) -> Any:
    """1 if all the binary factors are, and else 0."""
    product = model.applies.add()
    model.rows.add(product >= 1 - sum(1 - factor for factor in factors))
    for factor in factors:
        model.rows.add(product <= factor)
    return product
