"""Which works are done together."""

from dataclasses import replace
from datetime import datetime
from itertools import combinations, product
from random import Random

import pytest

from models.possessions.windows.choice import Window, best_windows
from models.problems import InputError
from models.schema.possessions import (
    PossessionCandidate,
    PossessionPlan,
    PossessionWindow,
    ProposedWindow,
)
from models.schema.reports import Assumption, SolverRun
from models.solving.highs import Highs
from models.solving.outcome import Outcome
from tests.models.possessions.cases import adjusted, case, closing

# Two ways from A to D. Works on one of them share their detour; works on both strand everyone.
TWO_WAYS = {"north": "A 0, B 600-660, D 1260", "south": "A 1800, C 2400-2460, D 3060"}
WORKS = [closing(place, plan=None) for place in ("A-B", "A-C", "B-D", "C-D")]


def proposed(rows, windows, candidates=(), **options):
    extra = {PossessionWindow: windows, PossessionCandidate: candidates}
    results = adjusted(case(TWO_WAYS, rows, extra, trips={("A", "D"): 100}), **options)
    return results, dict(results[ProposedWindow].rows())


def test_works_on_one_line_go_together_and_those_on_its_detour_apart():
    only_june = [{"possession_id": "A-C", "window_id": "June"}]
    results, window = proposed(WORKS, [{"window_id": "May"}, {"window_id": "June"}], only_june)
    assert window == {"A-B": "May", "B-D": "May", "A-C": "June", "C-D": "June"}
    assert results[PossessionPlan].select("plan", "stranded_trips").sort("plan").rows() == [
        ("June", 0),
        ("May", 0),
    ]
    assert "proposed_windows" not in results[Assumption]["subject"]


def test_a_proposal_that_rests_on_estimates_says_so():
    results, _ = proposed(WORKS, [{"window_id": "May"}, {"window_id": "June"}], max_combinations=2)
    assert results[Assumption].filter(subject="proposed_windows")["kind"].item() == "estimated"


@pytest.mark.parametrize(("place", "chosen"), [("B-D", "May"), ("C-D", "June")])
def test_a_dated_closure_counts_in_the_window_that_it_overlaps(place, chosen):
    def month(number):
        return {"starts": datetime(2026, number, 1), "ends": datetime(2026, number, 3)}

    rows = [WORKS[0], closing(place, plan=None, **month(5))]
    windows = [{"window_id": "May"} | month(5), {"window_id": "June"} | month(6)]
    assert proposed(rows, windows)[1] == {"A-B": chosen}


def random_problem(seed, works, largest_effect):
    """Windows, and a harm to which each set of up to `largest_effect` works adds something."""
    random = Random(seed)
    sets = [frozenset(s) for n in range(1, largest_effect + 1) for s in combinations(works, n)]
    effect = {s: random.uniform(10, 20) if len(s) == 1 else random.uniform(-5, 5) for s in sets}
    windows = [
        Window(name, random.uniform(0.7, 1.3), 3, tuple(random.sample(works, len(works) - n)))
        for n, name in enumerate("xyz")
    ]
    return windows, lambda together: sum(more for s, more in effect.items() if s <= together)


@pytest.mark.parametrize(
    ("works", "largest_effect", "budget"), [("ABCDE", 3, 64), ("ABCDEFG", 2, 44)]
)
@pytest.mark.parametrize("seed", range(3))
def test_the_choice_agrees_with_brute_force(seed, works, largest_effect, budget):
    windows, harm = random_problem(seed, works, largest_effect)

    def total(choice):
        return sum(w.demand_factor * harm(s) for w, s in zip(windows, choice, strict=True))

    choices = (
        [
            frozenset(work for work, taken in zip(works, picks, strict=True) if taken is window)
            for window in windows
        ]
        for picks in product(*([w for w in windows if work in w.candidates] for work in works))
    )
    best = min(total(choice) for choice in choices if max(map(len, choice)) <= 3)
    trains = {work: set() for work in works}
    choice, proven, _ = best_windows(windows, trains, lambda sets: map(harm, sets), budget)
    assert total(choice) == pytest.approx(best)
    assert proven == (largest_effect == 3)


def choosing_with(monkeypatch, solve):
    monkeypatch.setattr(Highs, "solve", solve)
    return proposed(WORKS[:2], [{"window_id": "May"}, {"window_id": "June"}])[0]


def test_a_choice_that_highs_did_not_finish_says_so(monkeypatch):
    solve = Highs.solve
    results = choosing_with(monkeypatch, lambda *a: replace(solve(*a), status="feasible"))
    message = results[Assumption].filter(subject="proposed_windows")["message"].item()
    assert message.startswith("HiGHS did not prove its choice the best")
    assert results[SolverRun].filter(problem="choice of windows")["status"].item() == "feasible"


def test_a_failure_of_highs_gives_no_choice(monkeypatch):
    with pytest.raises(InputError, match="HiGHS says: error"):
        choosing_with(monkeypatch, lambda *_: Outcome("error", None, None, 0))
