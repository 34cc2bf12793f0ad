"""Fit the smooth delay model to simulated timetables.

Method: least squares in the logarithms of the constants, with a weak pull towards the first guess.
The constants of the trains are fitted to each stop's mean delay and late shares, and then those of
the transfers to how often each is missed and to the passengers' whole delay.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from models.arrays import Floats
from models.flows.realised.constants import DelayConstants
from models.flows.realised.estimator import Estimate, Estimator
from models.flows.realised.propagation import spread_mean_delays
from models.flows.simulation.figures import DELAY_PARTS, figures_of
from models.flows.simulation.runs import PUNCTUAL_MINUTES, Simulation
from models.network.events import event_times
from models.network.network import Timetable

_OF_TRANSFERS = ("missed_small", "missed_large", "miss_loss")


@dataclass(frozen=True)
class SmoothFitParameters:
    pull: float = 0.01  # a constant e times its guess costs as much as this relative error
    reach: float = 3.0  # how far the logarithm of a constant may lie from that of its guess
    evaluations: int = 12  # of the Jacobian, at most
    tolerance: float = 1e-2


class Sample(NamedTuple):
    timetable: Timetable
    simulation: Simulation


def fitted(
    estimator: Estimator,
    guess: DelayConstants,
    samples: Sequence[Sample],
    parameters: SmoothFitParameters = SmoothFitParameters(),
) -> Estimator:
    """The estimator that best reproduces the samples. The fit starts from the one given."""
    of_trains = [name for name in guess._fields if name not in _OF_TRANSFERS]

    def train_errors(constants: DelayConstants) -> Floats:
        trial = estimator.with_constants(constants)
        return np.concatenate([_stop_errors(trial, sample) for sample in samples])

    constants = _least_squares(train_errors, estimator.constants, guess, of_trains, parameters)
    plain = estimator.with_constants(constants._replace(**dict.fromkeys(_OF_TRANSFERS, 1.0)))
    estimates = [plain.evaluate(sample.timetable) for sample in samples]

    def transfer_errors(constants: DelayConstants) -> Floats:
        pairs = zip(estimates, samples, strict=True)
        return np.concatenate([_transfer_errors(plain, constants, *pair) for pair in pairs])

    if any(estimate.formula.transfers for estimate in estimates):
        constants = _least_squares(transfer_errors, constants, guess, _OF_TRANSFERS, parameters)
    return estimator.with_constants(constants)


def _least_squares(
    errors: Callable[[DelayConstants], Floats],
    start: DelayConstants,
    guess: DelayConstants,
    names: Sequence[str],
    parameters: SmoothFitParameters,
) -> DelayConstants:
    guessed, reach = np.array([getattr(guess, name) for name in names]), parameters.reach

    def constants_at(logs: Floats) -> DelayConstants:
        return start._replace(**dict(zip(names, (guessed * np.exp(logs)).tolist(), strict=True)))

    first = np.log([getattr(start, name) for name in names] / guessed).clip(-reach, reach)
    found = scipy.optimize.least_squares(
        lambda logs: np.r_[errors(constants_at(logs - reach)), parameters.pull * (logs - reach)],
        first + reach,  # the first trust region is as large as the start is far from zero
        bounds=(0, 2 * reach),
        max_nfev=parameters.evaluations,
        ftol=parameters.tolerance,
        x_scale=1.0,
    )
    return constants_at(found.x - reach)


def _stop_errors(estimator: Estimator, sample: Sample) -> Floats:
    """Each figure's errors are in units of its own size, and their squares add up to a mean."""
    delay = spread_mean_delays(estimator.links, event_times(sample.timetable)).delay
    arrivals = sample.simulation.arrivals
    errors = [
        _relative(delay[:, estimator.stops].sum(axis=0), arrivals["mean_delay_s"].to_numpy(), 1)
    ]
    for minutes in PUNCTUAL_MINUTES:
        late = 1 - arrivals[f"within_{minutes}_minutes"].to_numpy()
        errors.append(_relative(estimator.late_shares(delay, minutes), late, 0.01))
    return np.concatenate(errors)


def _transfer_errors(
    plain: Estimator, constants: DelayConstants, estimate: Estimate, sample: Sample
) -> Floats:
    arc, passengers, chance, loss = estimate.transfers
    if not len(arc):
        return np.zeros(0)
    chance = chance * [[constants.missed_small], [constants.missed_large]]
    missed, weight = sample.simulation.missed_share[arc], passengers / passengers.sum()
    by_transfer = np.sqrt(weight) * (chance.sum(axis=0) - missed) / (weight @ missed + 0.01)
    lost = constants.miss_loss * (chance * loss).sum()
    lost += estimate.seconds["late_arrival"] + estimate.seconds["knock_on"]
    figures = figures_of(plain.objective, sample.simulation)
    simulated = 60 * figures["minutes_per_passenger"].mean * estimate.formula.assigned_trips
    simulated -= sum(estimate.seconds.values()) - sum(
        estimate.seconds[part] for part in DELAY_PARTS
    )
    return np.append(
        by_transfer, (lost - simulated) / (simulated + estimate.formula.assigned_trips)
    )


def _relative(estimated: Floats, simulated: Floats, least_size: float) -> Floats:
    return (estimated - simulated) / (simulated.mean() + least_size) / len(simulated) ** 0.5
