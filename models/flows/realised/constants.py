"""The few constants of the smooth delay model."""

from typing import NamedTuple

from models.flows.simulation.delay_model import DelayModel

_LEAST_SCALE_S = 10.0


class DelayConstants(NamedTuple):
    """A delay is small or large, and exponential in either case. All constants are positive.

    The defaults are where the fit starts, and where it stays on what a timetable does not show.
    """

    small_s: float  # the mean of a small delay, given that there is one
    large_s: float
    # Primary delays
    everyday: float = 0.1  # the share of the everyday delay that the reserve fails to absorb
    minor: float = 1.0  # factors on the mean delay that incidents cause
    major: float = 1.0
    # The share of the leader's delay beyond the buffer that a train takes over on a track
    meeting_small: float = 0.5  # where it first comes behind that train
    meeting_large: float = 0.1
    following_small: float = 0.3  # further on, for each `small_s` of the leader's primary delay
    following_large: float = 0.3
    closing_small: float = 0.3  # and for each `small_s` that it could gain on the leader
    closing_large: float = 0.1
    stays_large: float = 0.2  # the share of what large delays pass on that is large again
    # Transfers
    missed_small: float = 1.0  # factors on the chance that a delay of this size breaks one
    missed_large: float = 1.0
    miss_loss: float = 1.0  # a factor on what a miss costs

    @classmethod
    def guessed_for(cls, model: DelayModel) -> "DelayConstants":
        """Small delays pile up along a run, so they are a few minor incidents long."""
        lengths = sorted(kind.mean_s for kind in model.incidents)
        small = max(2.5 * min(lengths, default=0), 3 * model.everyday_s.mean(), _LEAST_SCALE_S)
        return cls(small, max([*lengths, 3 * small]))

    @property
    def scales(self) -> tuple[float, float]:
        return self.small_s, self.large_s
