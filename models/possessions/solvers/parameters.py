"""The tuning of the adjustment solver."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AdjustmentParameters:
    """None of these changes which plans are valid, or what a plan costs."""

    moves_per_hold_up: float = 15
    """The length of the search: moves for each event at which a train loses time."""
    search_share: float = 0.4
    """The largest share of the time limit that the search may take."""
    most_trains: int = 5
    """How many trains one move may put back on time."""
    noises: tuple[float, ...] = (0.0, 0.4, 1.0)
    """A move draws one of these as the log-normal spread of the dispatcher's cost estimates."""
    hot: float = 0.1
    """The first temperature, as a share of the mean cost of a hold-up."""
    cold: float = 0.01
    """The temperature before the final quench, in the same unit."""
    overhead: float = 3
    """The time kept back from HiGHS, in multiples of the time taken to build its model."""
    estimate_share: float = 0.25
    """The share of the time limit for a combination of works that is only being tried."""
    window_choice_s: float = 30
    """The time limit of the MILP that chooses the works' windows."""
