"""The figures of a simulation, and the gains of one timetable over another, with intervals."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from models.arrays import Floats
from models.flows.objective import Objective
from models.flows.simulation.runs import PUNCTUAL_MINUTES, Simulation

DELAY_PARTS = ("missed_transfer", "late_arrival", "knock_on")
"""The parts of the formula for which simulated delays stand in."""

_CONFIDENCE = 0.95
_GAINS = {"gain_percent": "minutes_per_passenger", "journey_gain_percent": "journey_minutes"}


class Figure(NamedTuple):
    by_run: Floats
    unit: str
    formula_value: float | None = None

    @property
    def mean(self) -> float:
        return float(self.by_run.mean())

    @property
    def margin(self) -> float:
        """Half the width of Student's 95% confidence interval; infinite after a single run."""
        if (runs := len(self.by_run)) < 2:
            return float("inf")
        error = self.by_run.std(ddof=1) / np.sqrt(runs)
        return float(stdtrit(runs - 1, (1 + _CONFIDENCE) / 2) * error)

    def row(self, kpi: str) -> dict[str, Any]:
        """A row of `simulation_results`, but for the timetable."""
        mean, margin = self.mean, self.margin
        low, high = (mean - margin, mean + margin) if np.isfinite(margin) else (None, None)
        interval = {"kpi": kpi, "value": mean, "low": low, "high": high}
        return interval | {"formula_value": self.formula_value, "unit": self.unit}


Figures = dict[str, Figure]


def figures_of(objective: Objective, simulation: Simulation) -> Figures:
    """Planned times are known exactly, so only what delays add to them is taken from the runs."""
    formula = simulation.formula
    runs = {column.name: column.to_numpy() for column in simulation.runs}
    found = {"train_delay_minutes": Figure(runs["mean_delay_s"] / 60, "minutes")}
    for minutes in PUNCTUAL_MINUTES:
        found[f"punctuality_{minutes}_minutes"] = Figure(runs[f"within_{minutes}_minutes"], "share")
    if not formula.assigned_trips:
        return found
    expected = formula.per_passenger(sum(formula.seconds[part] for part in DELAY_PARTS)) / 60
    late = runs["late_s"] / 60
    penalty = runs["extra_transfers"] * objective.settings.transfer_penalty_s / 60
    total, journey = formula.minutes_per_passenger, formula.journey_minutes
    found["minutes_per_passenger"] = Figure(total - expected + late + penalty, "minutes", total)
    found["journey_minutes"] = Figure(journey - expected + late, "minutes", journey)
    found["passenger_delay_minutes"] = Figure(late, "minutes", expected)
    for minutes in PUNCTUAL_MINUTES:
        on_time = runs[f"passengers_within_{minutes}_minutes"]
        found[f"passenger_punctuality_{minutes}_minutes"] = Figure(on_time, "share")
    if transfers := runs["transfers"].mean():
        share = formula.seconds["missed_transfer"] / objective.network.period_s / formula.transfers
        found["missed_transfer_share"] = Figure(runs["missed"] / transfers, "share", share)
    return found


def gains_between(before: Figures, after: Figures) -> Figures:
    """Run by run, as both timetables met the same random numbers."""
    gains = {}
    for gain, kpi in _GAINS.items():
        if kpi in before and (old := before[kpi].formula_value):
            saved = before[kpi].by_run - after[kpi].by_run
            expected = 100 * (1 - (after[kpi].formula_value or 0) / old)
            gains[gain] = Figure(100 * saved / before[kpi].mean, "%", expected)
    return gains
