"""The adjustment of one plan: a pure function of small inputs, which any process can run."""

from dataclasses import dataclass

import polars as pl

from models.network.network import Network, Timetable
from models.possessions.platforms import PlanPlatforms
from models.possessions.problem.building import build_problem
from models.possessions.problem.closures import Connections, closed_places
from models.possessions.problem.plans import Plan
from models.possessions.problem.weights import Weights
from models.possessions.reports.buses import bus_frame
from models.possessions.reports.changes import Explanation
from models.possessions.reports.timetable import call_frame, closure_frame, turnaround_frame
from models.possessions.solvers.row_generation import solve
from models.schema.possessions import AdjustedCall, Closure, ReplacementBus, TrainChange, Turnaround
from models.schema.railway import NetworkCall, NetworkSection
from models.schema.reports import SolverRun
from models.schema.table import Table
from models.schema.tables import Tables
from models.settings import Settings


@dataclass(frozen=True)
class Adjuster:
    network: Network
    base: Timetable
    weights: Weights
    settings: Settings
    platforms: bool = True

    def __call__(self, plan: Plan) -> Tables:
        network, base, options = self.network, self.base, self.settings.possessions
        lines = Connections(network.tables[NetworkSection], network.tables[NetworkCall])
        closed = closed_places(network, lines, plan.rows.iter_rows(named=True))
        problem = build_problem(network, base, closed, self.weights, options)
        closures = closure_frame(network, closed)
        platforms = PlanPlatforms(network, closures, self.settings) if self.platforms else None
        solved = solve(
            problem, self.settings.seed, platform_cuts=platforms.cuts if platforms else None
        )
        problem, solution = solved.problem, solved.solution
        frames: dict[type[Table], pl.DataFrame] = {
            AdjustedCall: (platforms.assigned if platforms else call_frame)(problem, solution),
            Closure: platforms.closures if platforms else closures,
            TrainChange: Explanation(network, base, closed, solved).frame(),
            Turnaround: turnaround_frame(problem, solution),
        }
        if options.replacement_buses:
            times, runs = problem.timetable(solution.delay), problem.runs(solution.cancelled)
            frames[ReplacementBus] = bus_frame(network, times, runs, options.bus_time_factor)
        named = {table: rows.with_columns(plan=pl.lit(plan.name)) for table, rows in frames.items()}
        return Tables(named) | Tables({SolverRun: [solved.outcome.row(f"plan {plan.name}")]})
