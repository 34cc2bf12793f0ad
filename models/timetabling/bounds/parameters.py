"""The tuning constants of the bound of route combinations."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BoundParameters:
    combined_trip_share: float = 0.98  # held by the largest OD pairs, for which it is computed
    most_matchings: int = 4  # for one pair: each gives a bound, and the first is usually exact
