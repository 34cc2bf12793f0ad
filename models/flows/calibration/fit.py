"""The incident rates under which the published timetable is as late as the records say.

Method: simulated moments. The moments are the shares of arrivals at least 1 to 30 minutes late,
compared as log(-log(1 - share)), which is nearly linear in the logarithm of a Poisson rate.

1. Trust-region least squares fits the logarithms of the two rates and the two mean lengths, on a
   few runs with common random numbers. A weak pull to the Belgian figures settles what the
   records leave open.
2. Damped Gauss-Newton steps with the slopes of (1), on more runs, fit a factor on each rate for
   categories and then for stations, and keep the whole railway on its target. A factor is pulled
   towards 1, the more so the fewer its records.

The whole railway comes first. Where the records hold another mix of categories or stations than
the timetable, these keep how they differ from each other, and not their own level.
"""

from dataclasses import dataclass, field

import numpy as np
import polars as pl
import scipy

from models.arrays import Floats
from models.flows.calibration.records import Subject
from models.flows.calibration.source import INCIDENT_SETTINGS, given_incidents
from models.flows.calibration.trials import Trials
from models.flows.simulation.delay_model import assumed_rates
from models.schema.delays import IncidentRate


@dataclass(frozen=True)
class FitParameters:
    least_records: int = 20
    """With fewer, nothing is fitted."""
    least_own_records: int = 200
    """For a category or station to get rates of its own."""
    train_hours: float = 80_000
    """Simulated in a trial, within `runs`. That settles a share to a few tenths of a point."""
    runs: tuple[int, int] = (12, 2000)
    first_share: float = 0.25
    """Of those runs, for the first step."""
    tolerances: tuple[float, ...] = (0.04, 0.04, 0.004, 0.002, 0.01, 0.01, 0.01)
    """By minutes late: differences of a share that count alike."""
    least_weight: float = 3.0
    """On the compared scale, so that the shares of a very punctual railway count too."""
    lower: tuple[float, ...] = (1e-3, 5, 1e-4, 120)
    upper: tuple[float, ...] = (100, 240, 30, 3600)
    """The bounds of the rates and means, in the order of `INCIDENT_SETTINGS`."""
    spread: float = 1.5
    """How far the logarithm of a rate or mean is expected to lie from the Belgian one."""
    slope_step: float = 0.35
    """In that logarithm. A shorter step would measure noise."""
    most_trials: int = 9
    rounds: dict[str, int] = field(default_factory=lambda: {"category": 4, "station": 5})
    last_rounds: tuple[int, int] = (2, 8)
    """For the whole railway: at least, and at most while they still bring it nearer."""
    damping: float = 0.025
    """Of the steepest slope. More but shorter incidents give nearly the same lateness, and an
    undamped step would run off in that direction."""
    factor_spread: float = 0.7
    """The same as `spread`, for a category's or station's factor."""
    largest_factor: float = 10.0


class Fit:
    """Call `run`, then read `rates`. A value that the user set under `[delays]` is not fitted."""

    def __init__(self, trials: Trials, railway: Subject, parameters: FitParameters) -> None:
        self._trials, self._railway, self._parameters = trials, railway, parameters
        given = given_incidents(trials.settings)
        self._start = assumed_rates(trials.settings)
        self._free = [key for key in INCIDENT_SETTINGS if key not in given]
        self._free_rates = [key for key in self._free if key.endswith("_per_train_hour")]
        places = [INCIDENT_SETTINGS.index(key) for key in self._free]
        self._bounds = np.log([parameters.lower, parameters.upper])[:, places]
        self._prior = self._logs = np.log([self._start[key] for key in self._free])
        self._factors: dict[tuple[str, str, int], Floats] = {}  # logarithms, by free rate
        wanted = parameters.train_hours / max(trials.train_hours, 1e-9)
        self.runs = int(np.clip(wanted, *parameters.runs))
        self._floor = max(0.5 / railway.records, 1e-4)
        share = np.clip(railway.late_shares, self._floor, 1 - self._floor)
        per_unit = -(1 - share) * np.log1p(-share)  # of the compared scale
        certain = np.minimum(parameters.least_weight, np.sqrt(share * railway.records + 1))
        self._weights = np.maximum(per_unit / parameters.tolerances, certain)

    @property
    def rates(self) -> pl.DataFrame:
        """The rows of `incident_rates`."""
        return self._rates(self._logs)

    def run(self, levels: list[list[Subject]], others: list[Floats]) -> None:
        """For each level: the subjects to fit, and the late shares of all its other stops."""
        if not self._free:
            return
        slopes = self._fit_railway()
        for subjects, rest in zip(levels, others, strict=True):
            if subjects and self._free_rates:
                for _ in range(self._parameters.rounds[subjects[0].level]):
                    shares = self._trials.late_shares(self.rates, range(self.runs))
                    self._step_subjects(subjects, rest, shares, slopes)
                    self._step_railway(self._residuals(self._logs, shares), slopes)
        tried: list[tuple[float, Floats]] = []
        least, most = self._parameters.last_rounds
        for done in range(most):
            shares = self._trials.late_shares(self.rates, range(self.runs))
            residuals = self._residuals(self._logs, shares)
            tried.append((float(residuals @ residuals), self._logs))
            if done >= least and tried[-1][0] > 0.9 * tried[-2][0]:
                break
            self._step_railway(residuals, slopes)
        self._logs = min(tried, key=lambda trial: trial[0])[1]

    def _fit_railway(self) -> Floats:
        """Returns the slopes of the residuals in the logarithms, at the fit."""
        parameters = self._parameters
        runs = range(max(round(parameters.first_share * self.runs), 1))
        known: dict[bytes, Floats] = {}

        def residuals(logs: Floats) -> Floats:
            if (key := logs.tobytes()) not in known:
                shares = self._trials.late_shares(self._rates(logs), runs)
                known[key] = self._residuals(logs, shares)
            return known[key]

        def slopes(logs: Floats) -> Floats:
            steps = parameters.slope_step * np.eye(len(logs))
            changes = [residuals(logs + step) - residuals(logs) for step in steps]
            return np.column_stack(changes) / parameters.slope_step

        # From the start, so that the first trust region has a radius of 1.
        found = scipy.optimize.least_squares(
            lambda moved: residuals(self._prior + moved),
            np.zeros(len(self._free)),
            lambda moved: slopes(self._prior + moved),
            self._bounds - self._prior,
            ftol=0.03,
            max_nfev=parameters.most_trials,
        )
        self._logs = self._prior + found.x
        return np.asarray(found.jac)

    def _residuals(self, logs: Floats, shares: Floats) -> Floats:
        off = self._scaled(shares.mean(axis=1)) - self._scaled(self._railway.late_shares)
        return np.r_[self._weights * off, (logs - self._prior) / self._parameters.spread]

    def _step_railway(self, residuals: Floats, slopes: Floats) -> None:
        damping = self._parameters.damping * np.linalg.norm(slopes, 2) * np.eye(len(self._logs))
        system, wanted = np.vstack([slopes, damping]), np.r_[-residuals, np.zeros(len(damping))]
        step = np.linalg.lstsq(system, wanted)[0]
        longest = self._parameters.slope_step
        step *= longest / max(np.abs(step).max(), longest)
        self._logs = np.clip(self._logs + step, *self._bounds)

    def _step_subjects(
        self, subjects: list[Subject], rest: Floats, shares: Floats, slopes: Floats
    ) -> None:
        parts = np.array([subject.stops.mean() for subject in subjects])
        mixed = parts @ [subject.late_shares for subject in subjects] + (1 - parts.sum()) * rest
        common = self._scaled(mixed) - self._scaled(shares.mean(axis=1))
        columns = [self._free.index(key) for key in self._free_rates]
        by_rate = slopes[: len(self._weights), columns] / self._weights[:, None]
        pull = np.eye(len(columns)) / self._parameters.factor_spread
        most = np.log(self._parameters.largest_factor)
        for subject in subjects:
            key = subject.level, subject.subject_id, subject.records
            logs = self._factors.get(key, np.zeros(len(columns)))
            floor = max(0.5 / subject.records, self._floor)
            simulated = self._scaled(shares[:, subject.stops].mean(axis=1), floor)
            gap = self._scaled(subject.late_shares, floor) - simulated - common
            # All shares count the same late trains, so each brings only a part of its evidence.
            weights = np.sqrt((subject.late_shares * subject.records + 1) / len(gap))
            system = np.vstack([weights[:, None] * by_rate, pull])
            step = np.linalg.lstsq(system, np.r_[weights * gap, -pull @ logs])[0]
            self._factors[key] = np.clip(logs + step.clip(-1, 1), -most, most)

    def _scaled(self, shares: Floats, floor: float | None = None) -> Floats:
        floor = floor or self._floor
        return np.log(-np.log1p(-np.clip(shares, floor, 1 - floor)))

    def _rates(self, logs: Floats) -> pl.DataFrame:
        railway = self._start | dict(zip(self._free, np.exp(logs).tolist(), strict=True))
        rows = [railway | {"records": self._railway.records}]
        for (level, subject_id, records), factors in self._factors.items():
            own = zip(self._free_rates, np.exp(factors).tolist(), strict=True)
            rows.append(
                railway
                | {key: railway[key] * factor for key, factor in own}
                | {"level": level, "subject_id": subject_id, "records": records}
            )
        return IncidentRate.frame(rows)
