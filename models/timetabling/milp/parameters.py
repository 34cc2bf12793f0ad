"""The tuning constants of the timetabling MILP."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MilpParameters:
    cost_tolerance: float = 3e-4  # of the objective, over all events: smaller costs are dropped
    chord_error: float = 0.03  # how far a chord may lie above a cost, as a share of its change
    relative_gap: float = 1e-6  # at which HiGHS stops
    empty_train_share: float = 1e-7  # of all passengers: a load that keeps an empty train moving
    tangents: tuple[float, ...] = (0.0, 0.7, 1.6, 3.0)  # supplement / delay at which planes touch
    cycle_neighbours: int = 4  # each lap is paired with so many next ones; longer cycles cut little
    neighbourhood_stretch_s: int = 180  # how much a ride or dwell may grow in `reoptimise`
    roundings: int = 21  # thresholds tried, until an LP solution keeps the cap on train sets
