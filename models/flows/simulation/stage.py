"""The stage that simulates the published and the final timetable, in each weather."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from models.flows.calibration.source import delay_source, unfit_delays
from models.flows.objective import Objective, objective_of
from models.flows.simulation.figures import Figures, figures_of, gains_between
from models.flows.simulation.runs import Simulation, Simulator
from models.flows.stages import named
from models.network.network import Network, Timetable
from models.schema.delays import IncidentRate
from models.schema.evaluation import Punctuality, SimulatedTransfer, SimulationResult
from models.schema.railway import NetworkCall, NetworkTrain, PlannedCall
from models.schema.reports import Assumption, Measure
from models.schema.table import Table
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Executor, Runtime

_CALM_RUNS, _ROUGH_RUNS = 100, 400  # by default: these are second opinions
_MEASURES = {
    "minutes_per_passenger": "simulated_minutes_per_passenger",
    "journey_minutes": "simulated_journey_minutes",
    "gain_percent": "simulated_gain_percent",
    "calm_gain_percent": "simulated_calm_gain_percent",
    "rough_gain_percent": "simulated_rough_gain_percent",
    "missed_transfer_share": "simulated_missed_transfer_share",
    "punctuality_3_minutes": "punctuality_3_minutes",
    "punctuality_6_minutes": "punctuality_6_minutes",
}


def simulate_timetables(tables: Tables, settings: Settings, runtime: Runtime) -> Tables:
    """Punctuality and realised times of both timetables, and the gain that the runs show."""
    result = Tables({Punctuality: [], SimulationResult: [], SimulatedTransfer: []})
    if settings.simulation.runs == 0:
        return result
    objective = objective_of(tables, settings)
    network, weathers = objective.network, _weathers(Simulator.of(objective))
    planned = network.timetable_from(tables[PlannedCall])
    kept = network.published is not None and np.array_equal(planned, network.published)
    before: dict[str, Figures] = {}
    for name, timetable in ("published", network.published), ("optimised", planned):
        if timetable is None:
            continue
        runtime.progress(bool(before) / 2, f"Simulating the {name} timetable")
        if name == "published" or not kept:
            simulations = _in_each_weather(weathers, timetable, runtime.executor)
        figures = {prefix: figures_of(objective, found) for prefix, found in simulations.items()}
        rows = pl.DataFrame(
            figure.row(prefix + kpi)
            for prefix, own in figures.items()
            for kpi, figure in (own | gains_between(before.get(prefix, {}), own)).items()
        )
        measures = rows.filter(pl.col("kpi").is_in(list(_MEASURES)))
        frames: dict[type[Table], pl.DataFrame] = {
            Punctuality: _punctuality(network, simulations[""]),
            SimulatedTransfer: _transfers(objective, simulations[""]),
            SimulationResult: rows,
            Measure: _with_intervals(measures.with_columns(pl.col("kpi").replace(_MEASURES))),
        }
        result, before = result | named(name, frames), figures
    rows, source = result[SimulationResult], delay_source(tables[IncidentRate], settings)
    return result | Tables({Assumption: [*unfit_delays(source, rows), *_doubts(rows)]})


def _with_intervals(measures: pl.DataFrame) -> pl.DataFrame:
    """The ends of each gain's interval are KPIs too, so that the run history keeps them."""
    gains = measures.filter(pl.col("kpi").str.ends_with("gain_percent")).drop_nulls("low")
    ends = (gains.with_columns(pl.col("kpi") + f"_{end}", value=end) for end in ("low", "high"))
    return pl.concat([measures, *ends])


def _weathers(ordinary: Simulator) -> dict[str, Simulator]:
    """By the prefix of their figures' names. Without incidents all weather is the same."""
    settings = ordinary.objective.settings
    if settings.profile == "railway":
        ordinary = ordinary.sized()
    if not ordinary.model.incidents:
        return {"": ordinary}
    calm = ordinary.in_weather(0).sized(_CALM_RUNS)
    rough = ordinary.in_weather(settings.delays.rough_weather).sized(_ROUGH_RUNS)
    return {"": ordinary, "calm_": calm, "rough_": rough}


def _in_each_weather(
    weathers: dict[str, Simulator], timetable: Timetable, executor: Executor
) -> dict[str, Simulation]:
    task = weathers[""].task_for(timetable)
    return {name: one.simulate_task(task, executor) for name, one in weathers.items()}


def _punctuality(network: Network, simulation: Simulation) -> pl.DataFrame:
    call, trains = simulation.arrivals["call"].to_numpy(), network.tables[NetworkTrain]
    lines = trains["line_id"].fill_null(trains["train_id"])
    subjects = {
        "station": network.tables[NetworkCall]["station_id"].gather(call),
        "line": lines.gather(network.calls.train[call]),
    }
    return pl.concat(
        simulation.arrivals.select(pl.exclude("call"), subject_id=ids)
        .group_by("subject_id")
        .agg(pl.all().mean(), arrivals=pl.len())
        .with_columns(level=pl.lit(level))
        .sort("subject_id")
        for level, ids in subjects.items()
    )


def _transfers(objective: Objective, simulation: Simulation) -> pl.DataFrame:
    load, calls = simulation.formula.loads.arc, objective.network.tables[NetworkCall]
    taken = np.flatnonzero(load * objective.legs.is_transfer)
    feeder, onward = calls[objective.arc_from_call[taken]], calls[objective.arc_to_call[taken]]
    columns = {
        "station_id": feeder["station_id"],
        "from_train_id": feeder["train_id"],
        "from_sequence": feeder["sequence"],
        "to_train_id": onward["train_id"],
        "to_sequence": onward["sequence"],
        "passengers": load[taken],
        "missed_share": simulation.missed_share[taken],
    }
    return pl.DataFrame(columns).sort("passengers", descending=True, maintain_order=True)


def _doubts(results: pl.DataFrame) -> Iterator[dict[str, Any]]:
    """Say so where the formula claims a gain that the runs do not show."""
    claimed = results.filter(pl.col("formula_value") > 1e-6, pl.col("low") <= 0, kpi="gain_percent")
    for gain in claimed.iter_rows(named=True):
        yield {
            "subject": "optimised.gain",
            "kind": "estimated",
            "message": f"The simulation does not confirm the gain of {gain['formula_value']:.2f}%: "
            f"it finds {gain['low']:.2f}% to {gain['high']:.2f}%. Unlike the formula, it passes "
            "delays on through turns and from one delayed follower to the next.",
        }
