"""The stage that optimises a railway's timetable.

The profile `railway` minimises realised minutes (`realised_search.py`), and `papers` the formula,
with a refinement by the MILP. Under both, a valid published timetable stands unless the new one
passes the last test.
"""

from typing import Any, NamedTuple

import numpy as np

from models.arrays import Ints
from models.flows.objective import Objective, objective_of
from models.network.activities.event_network import EventNetwork
from models.network.controls import broken_controls
from models.network.habits import broken_habits
from models.network.network import Network, Timetable
from models.network.rules import BrokenRule, broken_rules
from models.problems import InputError, Problem
from models.schema.railway import OptimisedCall
from models.schema.reports import Assumption, SolverRun
from models.schema.tables import Tables
from models.schema.timetabling import SearchStep
from models.settings import Settings
from models.solving.annealing import Limit
from models.solving.outcome import Outcome
from models.solving.runtime import Runtime
from models.timetabling.collisions import collisions
from models.timetabling.history import History
from models.timetabling.last_test import objection_by_formula, objection_under_delays
from models.timetabling.railway.formula import FormulaPricing
from models.timetabling.railway.model import RailwayModel, model_of
from models.timetabling.realised_search import RealisedSearch
from models.timetabling.refinement import Refinement
from models.timetabling.search.loop import TimetableSearch
from models.timetabling.start import published_start, starting_times

_PROBLEM = "timetable"


class _Searched(NamedTuple):
    model: RailwayModel
    search: TimetableSearch
    refinement: Refinement


def optimise_timetable(tables: Tables, settings: Settings, runtime: Runtime) -> Tables:
    """A timetable that breaks no rule, with the history of its search."""
    limit = Limit(settings.time_limit_s, settings.timetabling.iterations)
    if settings.keep_timetable:
        return _not_optimised(
            Network.from_tables(tables, settings.period_s), "keep_timetable is set"
        )
    objective, history = objective_of(tables, settings), History(limit)
    network, published = objective.network, objective.network.published
    # Of the habits, the published timetable can break only the symmetry that the user asks for.
    is_valid = published is not None and not _faults(network, published, settings)
    has_habits = published is not None and not broken_habits(network, published, settings)
    stands = published if is_valid and has_habits else None
    has_passengers = objective.has_passengers()
    if stands is not None and not has_passengers:
        return _not_optimised(network, "there is no demand to optimise for")

    events, realised = EventNetwork.of(network, settings), None
    start = starting_times(events, settings)
    if settings.profile == "railway" and has_passengers:
        realised = RealisedSearch(objective, events, runtime, history.add)
        model, search, refinement = _search_realised(realised, start, limit, runtime)
    else:
        model, search, refinement = _search_formula(
            objective, events, start, limit, runtime, history
        )

    timetable, objection = model.timetable(search.best.times), None
    if faults := _faults(network, timetable, settings):
        if not is_valid:
            raise collisions(network, timetable, faults, refinement.is_proven_infeasible)
        objection = "no other valid timetable was found in the time"
    elif stands is not None and broken_habits(network, timetable, settings):
        objection = "no other timetable with its habits was found in the time"
    elif stands is not None and realised is None:
        objection = objection_by_formula(model, stands, timetable)
    elif stands is not None and realised is not None and np.array_equal(timetable, stands):
        objection = "no change was found that pays"
    elif stands is not None and realised is not None:
        runtime.progress(1.0, "Testing the result on fresh delays")
        simulator, executor = realised.simulator, runtime.executor
        objection = objection_under_delays(model, simulator, stands, timetable, executor)
    outcome = Outcome("feasible", None if objection else search.best.value, None, limit.elapsed)
    return Tables(
        {
            OptimisedCall: network.timetable_frame(
                published if objection and published else timetable
            ),
            SearchStep: history.steps,
            SolverRun: [outcome.row(_PROBLEM), *refinement.solver_runs],
            Assumption: [_kept(objection, network, events)] if objection else [],
        }
    )


def _search_formula(
    objective: Objective,
    events: EventNetwork,
    start: Ints | None,
    limit: Limit,
    runtime: Runtime,
    history: History,
) -> _Searched:
    settings, pricing = objective.settings, FormulaPricing(objective)
    model = model_of(objective, events, pricing, start=start)
    chains, seed = settings.timetabling.chains, settings.seed
    search = TimetableSearch(
        model, start, seed=seed, chains=chains, runtime=runtime, listener=history.add
    )
    refinement = Refinement(search, model, runtime)
    search.run(limit, limit.total - refinement.reserve(limit))
    published = published_start(events, settings)
    if published is not None and (start is None or (start != published).any()):
        search.offer("published", published)  # another start may have led to something worse
    refinement.run(limit)
    if search.best.faults and limit.left > 0 and not runtime.stop.is_set():
        search.run(limit)
    return _Searched(model, search, refinement)


def _search_realised(
    realised: RealisedSearch, start: Ints | None, limit: Limit, runtime: Runtime
) -> _Searched:
    """The MILP knows only the formula, so it is asked only where nothing valid was found."""
    faults = realised.run(start, limit).faults
    refinement = Refinement(realised.search, realised.model, runtime)
    if faults:
        refinement.run(limit)
    return _Searched(realised.model, realised.search, refinement)


def _faults(network: Network, timetable: Timetable, settings: Settings) -> list[BrokenRule]:
    return broken_rules(network, timetable) + broken_controls(network, timetable, settings)


def _kept(reason: str, network: Network, events: EventNetwork) -> dict[str, Any]:
    message = f"The published timetable is kept, as {reason}."
    if network.published and (np.concatenate(network.published) % events.resolution_s).any():
        message += (
            f" Its times are finer than resolution_s = {events.resolution_s} allows new ones."
        )
    return {"subject": "timetable", "kind": "left out", "message": message}


def _not_optimised(network: Network, reason: str) -> Tables:
    if network.published is None:
        cure = "Give the calls their times, or leave out --keep-timetable."
        raise InputError(Problem("A line plan has no timetable to keep.", cure, table="calls"))
    message = f"The timetable was not optimised, as {reason}. The published times stand."
    return Tables(
        {
            OptimisedCall: network.timetable_frame(network.published),
            SolverRun: [Outcome("skipped", None, None, 0.0).row(_PROBLEM)],
            Assumption: [{"subject": "timetable", "kind": "left out", "message": message}],
        }
    )
