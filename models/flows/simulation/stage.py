"""The stage that simulates the published and the final timetable, and sums the runs up."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from scipy.special import stdtrit

from models.arrays import Floats
from models.flows.objective import Objective, objective_of
from models.flows.simulation.runs import PUNCTUAL_MINUTES, Simulation, simulate
from models.flows.stages import named
from models.network.network import Network
from models.schema.evaluation import Punctuality, SimulationResult
from models.schema.railway import NetworkCall, NetworkTrain, PlannedCall
from models.schema.reports import Assumption, Measure
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime

_CONFIDENCE = 0.95
_DELAY_PARTS = ("missed_transfer", "late_arrival", "knock_on")
_GAINS = {"gain_percent": "minutes_per_passenger", "journey_gain_percent": "journey_minutes"}
_MEASURES = {
    "minutes_per_passenger": "simulated_minutes_per_passenger",
    "journey_minutes": "simulated_journey_minutes",
    "gain_percent": "simulated_gain_percent",
    "punctuality_3_minutes": "punctuality_3_minutes",
    "punctuality_6_minutes": "punctuality_6_minutes",
}


class Figure(NamedTuple):
    by_run: Floats
    unit: str
    formula_value: float | None = None


def simulate_timetables(tables: Tables, settings: Settings, runtime: Runtime) -> Tables:
    """Punctuality and realised times of both timetables, and the gain that the runs show."""
    result = Tables({Punctuality: [], SimulationResult: []})
    if not settings.simulation.runs:
        return result
    objective = objective_of(tables, settings)
    network = objective.network
    figures: dict[str, dict[str, Figure]] = {}
    planned = network.timetable_from(tables[PlannedCall])
    kept = network.published is not None and np.array_equal(planned, network.published)
    for name, timetable in ("published", network.published), ("optimised", planned):
        if timetable is None:
            continue
        runtime.progress(len(figures) / 2, f"Simulating the {name} timetable")
        if name == "published" or not kept:
            simulation = simulate(objective, timetable, runtime.executor)
        figures[name] = dict(_figures(objective, simulation))
        if len(figures) == 2:
            figures[name] |= _gains(figures["published"], figures[name])
        rows = pl.DataFrame(_summary(*item) for item in figures[name].items())
        measures = rows.filter(pl.col("kpi").is_in(list(_MEASURES)))
        result |= named(
            name,
            {
                Punctuality: _punctuality(network, simulation),
                SimulationResult: rows,
                Measure: measures.with_columns(pl.col("kpi").replace(_MEASURES)),
            },
        )
    return result | Tables({Assumption: _doubts(result[SimulationResult])})


def _figures(objective: Objective, simulation: Simulation) -> Iterator[tuple[str, Figure]]:
    """Planned times are known exactly, so only what delays add to them is taken from the runs."""
    formula = simulation.formula
    runs = {column.name: column.to_numpy() for column in simulation.runs}
    yield "train_delay_minutes", Figure(runs["mean_delay_s"] / 60, "minutes")
    for minutes in PUNCTUAL_MINUTES:
        yield f"punctuality_{minutes}_minutes", Figure(runs[f"within_{minutes}_minutes"], "share")
    if not formula.assigned_trips:
        return
    expected = formula.per_passenger(sum(formula.seconds[part] for part in _DELAY_PARTS)) / 60
    late = runs["late_s"] / 60
    penalty = runs["extra_transfers"] * objective.settings.transfer_penalty_s / 60
    total, journey = formula.minutes_per_passenger, formula.journey_minutes
    yield "minutes_per_passenger", Figure(total - expected + late + penalty, "minutes", total)
    yield "journey_minutes", Figure(journey - expected + late, "minutes", journey)
    yield "passenger_delay_minutes", Figure(late, "minutes", expected)
    for minutes in PUNCTUAL_MINUTES:
        on_time = runs[f"passengers_within_{minutes}_minutes"]
        yield f"passenger_punctuality_{minutes}_minutes", Figure(on_time, "share")
    if transfers := runs["transfers"].mean():
        share = formula.seconds["missed_transfer"] / objective.network.period_s / formula.transfers
        yield "missed_transfer_share", Figure(runs["missed"] / transfers, "share", share)


def _gains(before: dict[str, Figure], after: dict[str, Figure]) -> dict[str, Figure]:
    """Run by run, as both timetables met the same random numbers."""
    gains = {}
    for gain, kpi in _GAINS.items():
        if kpi in before and (old := before[kpi].formula_value):
            saved = before[kpi].by_run - after[kpi].by_run
            expected = 100 * (1 - (after[kpi].formula_value or 0) / old)
            gains[gain] = Figure(100 * saved / before[kpi].by_run.mean(), "%", expected)
    return gains


def _summary(kpi: str, figure: Figure) -> dict[str, Any]:
    """The mean with Student's confidence interval."""
    runs, mean = len(figure.by_run), float(figure.by_run.mean())
    low = high = None
    if runs > 1:
        error = figure.by_run.std(ddof=1) / np.sqrt(runs)
        margin = float(stdtrit(runs - 1, (1 + _CONFIDENCE) / 2) * error)
        low, high = mean - margin, mean + margin
    interval = {"kpi": kpi, "value": mean, "low": low, "high": high}
    return interval | {"formula_value": figure.formula_value, "unit": figure.unit}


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
