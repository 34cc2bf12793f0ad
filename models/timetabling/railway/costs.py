"""The costs of planned time as activities, for given flows, in seconds of all passengers."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Floats, Ints
from models.flows.objective import Objective
from models.network.events import arrival, departure, event_count, event_times
from models.network.network import Network
from models.timetabling.railway.flows import Flows
from models.timetabling.railway.waiting import Gaps
from models.timetabling.search.incidence import costs_at
from models.timetabling.search.problem import ACTIVITY, new_activities, slack_of

_LARGEST_EXPONENT = 30.0


@dataclass(frozen=True)
class CostParameters:
    """Weights are shares of the trips of an average train, so they fit a network of any size."""

    negligible: float = 4e-5  # a flow too thin to price
    empty_train: float = 2e-4  # keeps a train without passengers from dawdling
    anchoring: float = 1e-4  # keeps a train from moving for nothing
    # Passengers turn to other trains before a transfer or a gap costs so much more of a period.
    transfer_regret: float = 1 / 6
    gap_regret: float = 1 / 18
    # For realised minutes, a gap may instead cost this share of merging it with an average one.
    merging_regret: float = 0.5
    # The weight of the latest routing in the flows, for the formula and for realised minutes
    fresh_flows: float = 0.5
    fresh_realised_flows: float = 0.3
    # The price on time that steers the search under a cap, on train sets or on a train's run
    least_steering: float = 2e-3
    most_steering: float = 10.0
    steering_up: float = 1.15  # in each round at the cap
    steering_down: float = 0.95  # and in each other
    steering_beyond: float = 2.0  # where the train sets exceed their cap, as for a broken rule
    # Two supplements each take credit for absorbing one delay, so their prices follow slowly.
    fresh_delays: float = 0.15
    # The prices on missed transfers and late trains change by this factor a round,
    guard_step: float = 1.1
    guard_band: float = 0.002  # for each such distance of their share from its limit.
    most_guard_steps: float = 5  # Upwards; a short annealing must get them high enough in time.
    least_guard: float = 0.001  # of their full price
    # Destinations x arcs: beyond this, routing takes several times as long as a round's moves.
    large_routing: float = 5e7


PARAMETERS = CostParameters()


def trips_per_train(objective: Objective) -> float:
    return float(objective.total_trips or 1) / len(objective.network.trains.ids)


def empty_load(objective: Objective) -> float:
    return PARAMETERS.empty_train * trips_per_train(objective)


def transfers(objective: Objective, flows: Flows) -> tuple[np.ndarray, Ints]:
    """Each transfer that is taken costs its passengers' time. Also returns their arcs."""
    period = objective.network.period_s
    least_load = PARAMETERS.negligible * trips_per_train(objective)
    arc = np.flatnonzero(objective.legs.is_transfer & (flows.by_arc > least_load))
    tail, head = arrival(objective.arc_from_call[arc]), departure(objective.arc_to_call[arc])
    activities = new_activities(tail, head, objective.min_transfer_s[arc] % period, period - 1)
    activities["weight"] = flows.by_arc[arc]
    return activities, arc


def cap_transfers(activities: np.ndarray, times: Ints, period: int) -> None:
    """No transfer costs much more than it does now, as its passengers have other routes."""
    regret = activities["weight"] * PARAMETERS.transfer_regret * period
    activities["cap"] = costs_at(activities, times, period) + regret


def origin_gaps(
    objective: Objective, gaps: Gaps, flows: Flows, times: Ints, may_merge: bool = False
) -> np.ndarray:
    """A gap g between two useful departures costs r (wait_weight g² / 2 + g c): see waiting.py."""
    period = objective.network.period_s
    least_load = PARAMETERS.negligible * trips_per_train(objective)
    used = np.flatnonzero(flows.by_gap[:, 0] > least_load / period)
    rate, detour, spacing = flows.by_gap[used].T
    tail, head = departure(gaps.from_call[used]), departure(gaps.to_call[used])
    activities = new_activities(tail, head, gaps.offset_s[used] % period, period - 1)
    activities["curve"], activities["weight"] = rate * objective.settings.wait_weight / 2, detour
    regret = rate * period * PARAMETERS.gap_regret * period
    if may_merge:
        mean, gap = spacing / rate, slack_of(activities, times, period)
        regret = mean * (activities["curve"] * (2 * gap + mean) + detour)
        regret *= PARAMETERS.merging_regret
    activities["cap"] = costs_at(activities, times, period) + regret
    return activities


def anchors(network: Network, weight: float) -> np.ndarray:
    """A train's ends cost weight x s (1 - s / period) at s seconds after their published times."""
    if network.published is None:
        return np.zeros(0, ACTIVITY)
    period, clock = network.period_s, event_count(network)
    ends = arrival(np.flatnonzero(network.calls.is_first | network.calls.is_last))
    published = event_times(network.published)[ends] % period
    activities = new_activities(np.full(len(ends), clock), ends, published, period - 1)
    activities["weight"], activities["curve"] = weight, -weight / period
    return activities


def set_risk(
    activities: np.ndarray,
    at_minimum: Floats,
    mean_s: Floats | float,
    beyond_s: np.ndarray | int = 0,
    *,
    far: bool = False,
) -> None:
    """The cost at_minimum x exp(-slack / mean_s), as the activities' risk or their far risk.

    `beyond_s` is how far an activity's lower bound lies above the minimum that the slack is from.
    """
    exponent, prefix = np.divide(beyond_s, mean_s), "far_" if far else ""
    left = np.exp(-np.minimum(exponent, _LARGEST_EXPONENT)) * (exponent < _LARGEST_EXPONENT)
    activities[f"{prefix}risk"], activities[f"{prefix}decay"] = at_minimum * left, 1 / mean_s
