import highspy
import pyomo.environ as pyo
import pytest

from models.solving.highs import Highs


def knapsack(weight=3):
    model = pyo.ConcreteModel()
    model.taken = pyo.Var([0, 1], domain=pyo.NonNegativeIntegers)
    model.fits = pyo.Constraint(expr=weight * model.taken[0] + 2 * model.taken[1] <= 7)
    model.worth = pyo.Objective(expr=5 * model.taken[0] + 3 * model.taken[1], sense=pyo.maximize)
    return model


def own_solve(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.maximize(highs.addIntegral(ub=3))
    return highs.getModelStatus()


def test_a_program_may_use_highspy_with_other_threads_before_and_after():
    highspy.Highs.resetGlobalScheduler(True)
    assert own_solve(threads=2) == highspy.HighsModelStatus.kOptimal
    outcome = Highs(knapsack()).solve(10)
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(11))
    assert own_solve(threads=3) == highspy.HighsModelStatus.kOptimal


def test_a_failure_of_highs_is_an_error_and_not_a_lack_of_solutions(caplog, tmp_path):
    outcome = Highs(knapsack()).solve(10, options={"read_solution_file": str(tmp_path / "none")})
    assert (outcome.status, outcome.solved) == ("error", False)
    assert "HiGHS failed" in caplog.text


def test_an_infeasible_model_is_no_error():
    model = knapsack()
    model.taken[0].setlb(3)
    assert Highs(model).solve(10).status == "infeasible"
