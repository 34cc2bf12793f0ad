"""The tuning of the platforming algorithms."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PlatformingParameters:
    """Limits on effort. None of them changes which plans are valid."""

    route_choices: int = 1024
    """Combinations of routes that are tried for one occupation on one platform."""
    sweeps: int = 8
    """How often the local search goes over all occupations, at most."""
    options_per_model: int = 500
    """Smaller parts share a MILP, since setting one up takes longer than solving them."""
    shift_reach_s: int = 180
    """How far one round of the feedback may move an event."""
    backtracking_nodes: int = 40_000
    """The placements that may be tried to prove and shrink one obstruction."""


PARAMETERS = PlatformingParameters()
