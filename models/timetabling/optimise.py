"""The stage that optimises a railway's timetable."""

from typing import Any

import polars as pl

from models.flows.objective import PARTS, Objective, trip_matrix
from models.network.controls import broken_controls
from models.network.network import Network, Timetable
from models.network.rules import BrokenRule, broken_rules
from models.network.violations import violation_frame
from models.problems import InputError, Problem
from models.schema.demand import StationOd
from models.schema.railway import OptimisedCall
from models.schema.reports import Assumption, SolverRun
from models.schema.tables import Tables
from models.schema.timetabling import SearchStep
from models.settings import Settings
from models.solving.annealing import Limit
from models.solving.outcome import Outcome
from models.solving.runtime import Runtime
from models.timetabling.railway.model import model_of
from models.timetabling.refinement import Refinement
from models.timetabling.search.chain import Candidate
from models.timetabling.search.loop import TimetableSearch
from models.timetabling.start import published_times, starting_times

_PROBLEM = "timetable"
_MOST_COLLISIONS_NAMED = 30
_CURES = {
    "headway": "Give the section another track or a shorter headway, or run fewer trains on it.",
    "single_track": "Add a track or a crossing station, or run fewer trains there.",
    "overtaking": "Allow overtaking there, or run fewer trains.",
    "station_capacity": "Give the station more tracks, or let it shunt.",
    "turn": "Lower min_turn_s, or raise max_extra_train_sets.",
    "train_sets": "Raise max_extra_train_sets.",
}


def optimise_timetable(tables: Tables, settings: Settings, runtime: Runtime) -> Tables:
    """A timetable that breaks no rule, with the history of its search."""
    limit = Limit(settings.time_limit_s, settings.timetabling.iterations)
    network = Network.from_tables(tables, settings.period_s)
    if settings.keep_timetable:
        return _published(network, "keep_timetable is set")
    objective = Objective(network, trip_matrix(network, tables[StationOd]), settings)
    is_valid = network.published is not None and not _faults(network, network.published, settings)
    if is_valid and not objective.total_trips:
        return _published(network, "there is no demand to optimise for")

    model, history = model_of(objective), _History(limit)
    start = starting_times(network, model.runs, settings)
    chains, seed = settings.timetabling.chains, settings.seed
    search = TimetableSearch(
        model, start, seed=seed, chains=chains, runtime=runtime, listener=history.add
    )
    refiner = Refinement(search, model, runtime)
    search.run(limit, limit.total - refiner.reserve(limit))
    published = published_times(network, settings)
    if published is not None and (start is None or (start != published).any()):
        search.offer("start", published)  # another start may have led to something worse
    refiner.run(limit)
    if search.best.faults and limit.left > 0 and not runtime.stop.is_set():
        search.run(limit)

    timetable = model.timetable(search.best.times)
    if faults := _faults(network, timetable, settings):
        if is_valid:
            return _published(network, "no other valid timetable was found in the time")
        raise _collisions(network, timetable, faults, refiner.is_proven_infeasible)
    outcome = Outcome("feasible", search.best.value, None, limit.elapsed)
    return Tables(
        {
            OptimisedCall: network.timetable_frame(timetable),
            SearchStep: history.steps,
            SolverRun: [outcome.row(_PROBLEM), *refiner.solver_runs],
        }
    )


class _History:
    def __init__(self, limit: Limit) -> None:
        self._limit = limit
        self.steps: list[dict[str, Any]] = []

    def add(self, method: str, present: Candidate, best: Candidate) -> None:
        step = {
            "step": len(self.steps),
            "elapsed_s": self._limit.elapsed,
            "method": method,
            "valid": not present.faults,
            "minutes_per_passenger": sum(present.parts),
            "best_minutes_per_passenger": None if best.faults else sum(best.parts),
        }
        parts = zip(PARTS, present.parts, strict=True)
        self.steps.append(step | {f"{part}_minutes": minutes for part, minutes in parts})


def _faults(network: Network, timetable: Timetable, settings: Settings) -> list[BrokenRule]:
    return broken_rules(network, timetable) + broken_controls(network, timetable, settings)


def _published(network: Network, reason: str) -> Tables:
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


def _collisions(
    network: Network, timetable: Timetable, faults: list[BrokenRule], proven: bool
) -> InputError:
    found = violation_frame(network, timetable, faults, "optimised")
    found = found.unique(["rule", "train_id", "other_train_id", "station_id"], maintain_order=True)
    named = found.head(_MOST_COLLISIONS_NAMED).select(pl.col("rule", "message"))
    verdict = "No timetable keeps all rules." if proven else "No valid timetable was found."
    heading = Problem(
        f"{verdict} The best one breaks {found.height}; {named.height} are listed here.",
        "Mend them" + ("" if proven else ", raise --time-limit") + " or use --keep-timetable.",
    )
    loosen = "Loosen the controls on these trains."
    causes = [Problem(message, _CURES.get(rule, loosen)) for rule, message in named.iter_rows()]
    return InputError(heading, *causes)
