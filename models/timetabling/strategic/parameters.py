"""The tuning constants of strategic mode."""

from typing import NamedTuple


class StrategicParameters(NamedTuple):
    """A named tuple, so that kernels can read it."""

    # Annealing. Temperatures are shares of the mean change that a random shift makes.
    hot: float = 0.2
    cold: float = 0.005
    steps_per_train: int = 20  # in one round
    most_rounds: int = 20  # x trains^1.5: a small network gains nothing from cooling longer
    epoch_seconds: float = 0.3  # between two looks at the clock and the wish to stop

    # The demand that annealing sees
    small_sample: int = 60  # OD pairs for each train, at first
    large_sample: int = 400
    large_sample_from: float = 0.65  # the progress of the cooling
    least_covered: float = 0.9  # share of the trips that must have a preselected route
    checked_pairs: int = 20_000  # on which the error of preselection is measured

    # Shifts
    whole_run_share: float = 0.6  # of the steps; the others stretch rides or dwells
    ride_share: float = 0.03  # of the cuts in a run: stretching a dwell is nearly always better
    tightening_share: float = 0.4  # of the sizes: those that take all slack from a transfer
    resetting_share: float = 0.2  # those that drop a supplement or place a run anew
    small_shift_units: float = 2.5  # the standard deviation of the others
    minute_share: float = 0.9  # of those: in whole minutes, and not in steps of the resolution

    # The closing local search
    finishing_share: float = 0.05  # of the limit
    finishing_steps: int = 20  # evaluations for each round, where the limit is in rounds

    # The largest network that the MILP accepts
    most_milp_hops: int = 60  # ways from one station to another on one train
    most_milp_slice_steps: int = 50_000  # the departures of all OD pairs x the steps of a period


PARAMETERS = StrategicParameters()
