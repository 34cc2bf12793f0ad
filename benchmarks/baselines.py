"""What a planner gets from a plain model and a general solver, to set the optimiser beside.

Each function builds its model, gives the solver `seconds` on top of that, and returns the best
timetable found, or None. It runs in a process of its own, as OR-Tools and highspy each bring a
build of HiGHS. HiGHS searches on one thread; CP-SAT takes `threads`.
"""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from models.arrays import Ints
from models.demand.station_od import derive_station_od
from models.flows.objective import objective_of
from models.network.completion import complete_network
from models.network.network import Timetable
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.highs import Highs
from models.timetabling.milp.solve import whole_model
from models.timetabling.pesp import Pesp, Rerouting
from pipelines.formats.scenario import read_inputs

Result = TypeVar("Result")
Solver = Callable[[pyo.ConcreteModel], bool]
"""Loads its best solution into the model, and says whether it found one."""

STRETCH_S = 180
"""How much longer than published a ride or dwell may become. It keeps the model in memory."""
_PARTS = 10  # CP-SAT counts continuous variables in tenths
_ROW_SCALE = 1000


def pesp_by_highs(pesp: Pesp, seconds: float, seed: int) -> Ints | None:
    return _in_own_process(_solve_pesp, pesp, partial(_highs, seconds, seed))


def pesp_by_cp_sat(pesp: Pesp, seconds: float, seed: int, threads: int = 2) -> Ints | None:
    return _in_own_process(_solve_pesp, pesp, partial(_cp_sat, seconds, seed, threads))


def railway_by_highs(inputs: Path, seconds: float, seed: int) -> Timetable | None:
    return _in_own_process(_solve_railway, inputs, partial(_highs, seconds, seed))


def railway_by_cp_sat(
    inputs: Path, seconds: float, seed: int, threads: int = 2
) -> Timetable | None:
    return _in_own_process(_solve_railway, inputs, partial(_cp_sat, seconds, seed, threads))


def planning_tables(inputs: Path, settings: Settings) -> Tables:
    """A folder's input tables, with its completed network and its trips between stations."""
    tables = read_inputs([inputs], settings)
    tables |= complete_network(tables, settings)
    return tables | derive_station_od(tables, settings)


def _in_own_process(function: Callable[..., Result], *arguments: Any) -> Result:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _solve_pesp(pesp: Pesp, solver: Solver) -> Ints | None:
    """lower <= t[head] - t[tail] + period x k <= upper. Rerouting counts at the lower bounds."""
    weight = (
        Rerouting(pesp, pesp.passengers).flows(pesp.lower)[0] if pesp.passengers else pesp.weight
    )
    model, period, costs = pyo.ConcreteModel(), pesp.period, []
    model.time = pyo.Var(range(len(pesp.event_ids)), domain=pyo.Integers, bounds=(0, period - 1))
    model.periods, model.rows = pyo.VarList(domain=pyo.Integers), pyo.ConstraintList()
    spans = np.minimum(pesp.upper - pesp.lower, period - 1)
    columns = pesp.tail, pesp.head, pesp.lower % period, spans, weight
    for tail, head, lower, span, load in zip(*(c.tolist() for c in columns), strict=True):
        if load or span < period - 1:
            periods = model.periods.add()
            periods.bounds = 0, (lower + span + period - 1) // period
            slack = model.time[head] - model.time[tail] + period * periods - lower
            model.rows.add((0, slack, span))
            costs.append(load * slack)
    model.cost = pyo.Objective(expr=pyo.quicksum(costs))
    if not solver(model):
        return None
    return np.array([round(time.value or 0) for time in model.time.values()])


def _solve_railway(inputs: Path, solver: Solver) -> Timetable | None:
    """The MILP of all trains for the published flows, with the published timetable as its start.

    It has no cycle inequalities, and no ride or dwell may grow by more than `STRETCH_S`.
    """
    settings = Settings(profile="papers")
    objective = objective_of(planning_tables(inputs, settings), settings)
    model = whole_model(objective, objective.network.published, None, seed=0, stretch_s=STRETCH_S)
    return model.timetable() if solver(model.finish(with_cycles=False)) else None


def _highs(seconds: float, seed: int, model: pyo.ConcreteModel) -> bool:
    return Highs(model, seed=seed).solve(seconds, warm_start=True).solved


def _cp_sat(seconds: float, seed: int, threads: int, model: pyo.ConcreteModel) -> bool:
    from ortools.sat.python import cp_model

    twin, variables = cp_model.CpModel(), list(model.component_data_objects(pyo.Var))
    parts = {id(variable): 1 if variable.is_integer() else _PARTS for variable in variables}
    copies = {}
    for variable in variables:
        lower, upper = variable.lb, 86400 if variable.ub is None else variable.ub
        scale = parts[id(variable)]
        copies[id(variable)] = twin.new_int_var(round(scale * lower), round(scale * upper), "")
        if variable.is_integer() and variable.value is not None:
            twin.add_hint(copies[id(variable)], round(variable.value))

    def linear(expression: Any, scale: float, number: type) -> tuple[Any, float]:
        form = generate_standard_repn(expression, quadratic=False)
        terms = list(map(id, form.linear_vars))
        factors = scale * np.array(form.linear_coefs) / [parts[term] for term in terms]
        weights = (factors.round() if number is int else factors).astype(number).tolist()
        body = cp_model.LinearExpr.weighted_sum([copies[term] for term in terms], weights)
        return body, form.constant

    for row in model.component_data_objects(pyo.Constraint):
        body, constant = linear(row.body, _ROW_SCALE, int)
        lower, upper = (
            absent if bound is None else round(_ROW_SCALE * (bound - constant))
            for bound, absent in ((row.lb, cp_model.INT_MIN), (row.ub, cp_model.INT_MAX))
        )
        twin.add_linear_constraint(body, lower, upper)
    twin.minimize(linear(model.cost.expr, 1, float)[0])
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.random_seed, solver.parameters.num_workers = seed, threads
    if solver.solve(twin) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return False
    for variable in variables:
        variable.set_value(solver.value(copies[id(variable)]) / parts[id(variable)], True)
    return True
