"""Evaluate and simulate a timetable as a run would, without planning anything.

The timetable takes the place of a run's final one, so its rows are named `optimised`.
"""

from pathlib import Path

import numpy as np

from models.network.network import Network
from models.problems import InputError, Problem
from models.schema.delays import IncidentRate
from models.schema.evaluation import SimulationResult
from models.schema.railway import PlannedCall
from models.schema.reports import Assumption
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime
from pipelines.assets import acceptance, delays, demand, graph, network, passengers
from pipelines.formats.timetable import read_timetable
from pipelines.planning.in_memory import run_checked, with_progress
from pipelines.results import Snapshot

_UNDER_DELAYS = delays.delay_calibration, passengers.simulation
_STAGES = (
    network.network,
    demand.station_od,
    passengers.published,
    passengers.optimised,
    passengers.comparison,
    *_UNDER_DELAYS,
    acceptance.acceptance,
)
_NOT_PLANNED = {
    "subject": "platforms",
    "kind": "missing",
    "message": "Nothing was planned, so platforms and possessions are not checked.",
}
_AS_PUBLISHED = {
    "subject": "timetable",
    "kind": "left out",
    "message": "It was evaluated as it stands, with no search for a better one.",
}


def evaluate_inputs(
    inputs: Tables, settings: Settings, file: Path | None, runtime: Runtime, *, simulate: bool
) -> Tables:
    """The inputs with the results of the published timetable, and of the file's if there is one."""
    tables = inputs | Tables({Assumption: [_NOT_PLANNED]})
    stages = [stage for stage in _STAGES if simulate or stage not in _UNDER_DELAYS]
    for stage, own in with_progress(stages, runtime):
        tables |= run_checked(stage, tables, settings, own)
        if stage is network.network:
            tables |= _as_final(tables, settings, file)
    return tables


def beside_results(snapshot: Snapshot, file: Path, runtime: Runtime) -> Tables:
    """The results of another timetable for a scenario, under its delays if it was simulated."""
    settings, found = snapshot.settings, snapshot.tables(IncidentRate)
    stages = [passengers.optimised]
    if not snapshot.table(SimulationResult).is_empty():
        stages.append(passengers.simulation)
    tables = snapshot.tables(*{table for stage in stages for table in graph.tables_needed(stage)})
    tables |= _as_final(tables, settings, file)
    for stage, own in with_progress(stages, runtime):
        found |= run_checked(stage, tables, settings, own)
    return found


def _as_final(tables: Tables, settings: Settings, file: Path | None) -> Tables:
    railway = Network.from_tables(tables, settings.period_s)
    published = railway.published
    timetable = read_timetable(file, railway, settings.files) if file else published
    if timetable is None:
        cure = "Give the calls their times, or give a timetable."
        raise InputError(Problem("A line plan has no times to evaluate.", cure, table="calls"))
    is_published = published is not None and np.array_equal(timetable, published)
    notes = [_AS_PUBLISHED] * is_published
    return Tables({PlannedCall: railway.timetable_frame(timetable), Assumption: notes})
