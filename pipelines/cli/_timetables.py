"""The timetables that `compare` names: of a scenario's results, or in a file."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from models.problems import InputError, Problem
from models.schema.delays import IncidentRate
from models.schema.flows import OdTime
from models.schema.railway import PlannedCall
from models.schema.reports import Measure
from models.schema.tables import Tables
from models.verdict import Side
from pipelines.formats.tables.discovery import SUFFIXES
from pipelines.results import Snapshot, published_scenarios
from pipelines.results.snapshots import chosen_snapshot, nothing_published
from pipelines.results.verdict import side_of
from pipelines.workspace.layout import Workspace

_TIMETABLES = ("published", "optimised")


@dataclass(frozen=True)
class Evaluated:
    """One timetable's rows of `od_times`, its figures, and the scenario that they are of."""

    snapshot: Snapshot
    times: pl.DataFrame
    side: Side

    @property
    def label(self) -> str:
        return self.side.label

    @property
    def measures(self) -> pl.DataFrame:
        return self.side.rows(Measure)


def evaluated(workspace: Workspace, name: str, scenario: str | None) -> Evaluated:
    """`name` is SCENARIO or SCENARIO:TIMETABLE, or else a timetable or a file for `scenario`."""
    if name not in published_scenarios(workspace):
        if name in _TIMETABLES:
            return _stored(chosen_snapshot(workspace, scenario), name)
        if Path(name).is_file():
            return _from_file(chosen_snapshot(workspace, scenario), Path(name))
        if Path(name).suffix.lower() in SUFFIXES:
            raise InputError(
                Problem(f"{name} is neither a file nor a scenario.", "Check the path.")
            )
    base, _, timetable = name.rpartition(":")
    if timetable not in _TIMETABLES:
        if base in published_scenarios(workspace):
            cure = f"Choose {base}:published or {base}:optimised."
            raise InputError(Problem(f"There is no timetable {timetable!r}.", cure))
        base, timetable = name, "optimised"
    if Path(base).is_dir():  # a scenario is named after its folder
        base = Path(base).resolve().name
    return _stored(chosen_snapshot(workspace, base), timetable)


def _stored(snapshot: Snapshot, timetable: str) -> Evaluated:
    times = snapshot.table(OdTime).filter(timetable=timetable)
    result = Evaluated(snapshot, times, side_of(snapshot, timetable))
    if result.measures.filter(kpi="minutes_per_passenger").is_empty():
        raise nothing_published(snapshot)
    return result


def _from_file(snapshot: Snapshot, path: Path) -> Evaluated:
    """It is evaluated and simulated as the scenario's optimised timetable was."""
    from models.flows.objective import objective_of
    from models.flows.simulation.stage import simulate_timetables
    from models.flows.stages import evaluate_timetable
    from models.solving.runtime import Runtime
    from pipelines.assets.passengers import published
    from pipelines.formats.timetable import read_timetable

    tables, settings = snapshot.tables(*published.reads, IncidentRate), snapshot.settings
    objective = objective_of(tables, settings)
    timetable = read_timetable(path, objective.network, settings.files)
    tables |= Tables({PlannedCall: objective.network.timetable_frame(timetable)})
    found = evaluate_timetable(objective, timetable, "optimised")
    found |= simulate_timetables(tables, settings, Runtime())
    found |= Tables({IncidentRate: tables[IncidentRate]})
    return Evaluated(snapshot, found[OdTime], Side(str(path), found, "optimised", settings))
