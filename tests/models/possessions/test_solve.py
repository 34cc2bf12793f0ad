"""The solver against brute force, and what the aggregations and the time limit do to it."""

import numpy as np
import pyomo.environ as pyo
import pytest

from models.possessions.problem.weights import interpolated_weights, train_weights
from models.possessions.solvers import milp
from models.possessions.solvers.conflicts import ConflictDetector
from models.possessions.solvers.milp import AdjustmentMilp
from models.possessions.solvers.parameters import AdjustmentParameters
from models.possessions.solvers.relaxation import Relaxation
from models.possessions.solvers.row_generation import solve
from models.possessions.solvers.search import AdjustmentSearch
from models.schema.possessions import AdjustedCall
from models.schema.reports import SolverRun
from models.solving.highs import Highs
from tests.models.possessions.brute_force import least_cost
from tests.models.possessions.cases import adjusted, case, closing, figure, problem_of, random_case
from tests.railways import railway

LONG_LINE = {
    "up": "A 480, B 1080-1140, C ~1500, D 1800-1920, E 2400",
    "next": "A 2400, B ~2900, C ~3200, D ~3500, E 3900",
    "down": "B 0, A 600",
}
PLAIN = {name: {"can_turn": False} for name in "CD"}


def cost_of(solved):
    """Under the paper's weights, with the cuts that the closures force."""
    problem, (cancelled, delay, _) = solved.problem, solved.solution
    weights, late = train_weights(problem.network), problem.timetable(delay).arrival
    late = late - problem.network.published.arrival
    return weights.cancel[~problem.runs(cancelled)].sum() + weights.delay @ late


def relaxation_of(problem):
    search = AdjustmentSearch(ConflictDetector(problem), seed=0)
    return Relaxation(search.detector, search.violated)


@pytest.mark.parametrize("seed", [0, 1, 4, 6, 10, 21, 22, 24, 27, 30, 38, 41, 43])
def test_small_cases_agree_with_brute_force(seed):
    tables = random_case(seed)
    problem = problem_of(tables, max_delay_s=120, max_standing_s=0)
    solved = solve(problem)
    assert solved.outcome.status == "optimal"
    assert cost_of(solved) == pytest.approx(least_cost(tables, 120, cost_of(solved) + 1))
    unsearched = solve(problem, parameters=AdjustmentParameters(moves_per_hold_up=0))
    assert cost_of(unsearched) == pytest.approx(cost_of(solved)), "the model finds it alone"


@pytest.mark.parametrize("aggregation", ["merge_through_events", "drop_inessential_headways"])
@pytest.mark.parametrize("seed", range(4))
def test_the_first_and_third_aggregation_leave_the_optimum_unchanged(aggregation, seed):
    tables = random_case(seed, trains=4, line="ABCD", step_s=50, spread=25)
    on, off = (solve(problem_of(tables, **{aggregation: choice})) for choice in (True, False))
    assert (on.outcome.status, off.outcome.status) == ("optimal", "optimal")
    assert cost_of(on) == pytest.approx(cost_of(off))


def test_each_aggregation_makes_the_model_smaller():
    tables = case(LONG_LINE, [closing("A-B", 1)], stations=PLAIN)
    full, passes = problem_of(tables, merge_through_events=False), 4
    assert len(problem_of(tables).events.call) == len(full.events.call) - passes
    everything = problem_of(tables, drop_inessential_headways=False)
    assert len(problem_of(tables).disjunctions) < len(everything.disjunctions)
    fewer_points = relaxation_of(problem_of(tables, remove_timing_points=1))
    assert len(fewer_points.events) == len(relaxation_of(problem_of(tables)).events) - 3


@pytest.mark.parametrize(
    ("behind_s", "essential"), [(779, True), (780, False), (2820, False), (2821, True)]
)
def test_a_headway_is_inessential_exactly_by_the_papers_condition(behind_s, essential):
    runs = {"one": "A 0, B 600", "other": f"A {behind_s}, B {behind_s + 600}"}
    assert bool(problem_of(case(runs, [])).disjunctions) == essential


def test_a_removed_point_gives_its_weight_to_its_neighbours_by_running_time():
    network = railway({"m": "A 0, B 100-160, C 460"})
    weights = interpolated_weights(network, np.ones(3), np.array([False, True, False]))
    assert weights == pytest.approx([1 + 300 / 400, 0, 1 + 100 / 400])


def test_removed_points_get_their_times_back():
    tables = case(LONG_LINE, [closing("A-B", 1)], stations=PLAIN)
    aggregated = adjusted(tables, remove_timing_points=1)
    assert aggregated[AdjustedCall].equals(adjusted(tables)[AdjustedCall])


def test_station_capacity_is_written_only_where_it_was_exceeded():
    runs = {"up": "A 0, B 600-660, C 1260", "down": "C 90, B 690-750, A 1350"}
    problem = problem_of(case(runs, [closing("B", 3), closing("C", 1)]))
    assert {
        problem.network.stations.ids[station] for station, _ in relaxation_of(problem).instants
    } == {"B"}


def test_carrying_steps_tightens_the_relaxation(monkeypatch):
    runs = {
        f"T{n}": f"A {20 * n}, B {600 + 20 * n}-{660 + 20 * n}, C {1260 + 20 * n}" for n in range(4)
    }
    sections = {name: {"headway_s": 0} for name in ("A-B", "B-C")}
    search = AdjustmentSearch(
        ConflictDetector(problem_of(case(runs, [closing("B", 3)], sections=sections))), seed=0
    )
    search.improve(AdjustmentParameters(), 60)

    def relaxed_bound():
        model = AdjustmentMilp(Relaxation(search.detector, search.violated), search.best).model
        pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
        return Highs(model).solve(60).objective

    tight = relaxed_bound()
    monkeypatch.setattr(milp, "FAMILIES", set(milp.FAMILIES) - {milp.carry_steps})
    assert relaxed_bound() + 1 < tight <= search.best.cost + 1e-6


def test_at_the_time_limit_a_valid_plan_is_returned_with_its_gap():
    results = adjusted(random_case(1, trains=8, line="ABCDE", spread=30), time_limit_s=1e-9)
    run = results[SolverRun].row(0, named=True)
    assert run["status"] == "feasible"
    assert 0 < run["gap"] <= 1
    assert figure(results, "train_minutes_kept") > 0


@pytest.mark.parametrize("period_s", [300, 900, 3600])
@pytest.mark.parametrize("turnarounds", ["mixed", "fcfs", "max_fcfs"])
def test_crowded_lines_come_out_valid_whatever_the_period(period_s, turnarounds):
    for seed in range(3):
        tables = random_case(seed + period_s, trains=5, line="ABCD", step_s=47, spread=40)
        results = adjusted(tables, period_s, turnarounds=turnarounds, time_limit_s=0.05)
        assert (results[AdjustedCall]["arrival_delay_s"].max() or 0) <= 600
