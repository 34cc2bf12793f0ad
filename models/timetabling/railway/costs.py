"""The objective as costs of activities, for given flows. Costs are seconds of all passengers."""

import numpy as np

from models.arrays import Floats, Ints
from models.flows.objective import Objective
from models.network.network import Network
from models.timetabling.railway.flows import Flows
from models.timetabling.railway.runs import Runs, by_event
from models.timetabling.railway.waiting import Gaps
from models.timetabling.search.incidence import costs_at
from models.timetabling.search.problem import ACTIVITY, new_activities

# As shares of a train's trips: flows too thin to price, and what keeps an empty train moving.
_NEGLIGIBLE, _EMPTY = 4e-5, 2e-4
# Passengers turn to other trains before a transfer or a gap costs them so much more of a period.
_TRANSFER_REGRET, _GAP_REGRET = 1 / 6, 1 / 18
_LEAST_DELAY_S = 1e-3
_LARGEST_EXPONENT = 30.0


def trips_per_train(objective: Objective) -> float:
    """The unit in which weights that stand for no passengers are set."""
    return float(objective.total_trips or 1) / len(objective.network.trains.ids)


def empty_load(objective: Objective) -> float:
    return _EMPTY * trips_per_train(objective)


def price_running(activities: np.ndarray, objective: Objective, runs: Runs, flows: Flows) -> None:
    """A ride or dwell costs its passengers' time, and the price of x exp(-supplement / x)."""
    event = activities["head"]
    arising = by_event(*objective.primary)[event]
    carried = np.maximum(flows.delay[event - 1] + arising, _LEAST_DELAY_S)
    activities["weight"] += flows.on_board[event] + empty_load(objective)
    at_minimum = np.maximum(flows.delay_price[event], 0) * carried
    _set_risk(activities, at_minimum, carried, activities["lower"] - runs.minimum[event])


def price_knock_on(entries: np.ndarray, objective: Objective, flows: Flows) -> None:
    """Each passenger of the second train loses p² / (p + q) exp(-slack / p)."""
    first = np.maximum(flows.delay[entries["tail"]], _LEAST_DELAY_S)
    second, passengers = flows.delay[entries["head"]], flows.on_board[entries["head"] + 1]
    beyond = entries["lower"] - objective.followers.headway_s
    _set_risk(entries, passengers * first**2 / (first + second), first, beyond)


def transfers(objective: Objective, flows: Flows, times: Ints) -> np.ndarray:
    """A transfer costs its time, and the period times the chance of missing it.

    The sum of the feeder's and the walk's delay is taken as one exponential of the same mean.
    """
    period, least_load = objective.network.period_s, _NEGLIGIBLE * trips_per_train(objective)
    arc = np.flatnonzero(objective.legs.is_transfer & (flows.by_arc > least_load))
    tail, head = 2 * objective.arc_from_call[arc], 2 * objective.arc_to_call[arc] + 1
    activities = new_activities(tail, head, objective.min_transfer_s[arc] % period, period - 1)
    feeder, walk, load = flows.delay[tail], objective.walk_delay[arc], flows.by_arc[arc]
    spread = np.maximum(np.hypot(feeder, walk), _LEAST_DELAY_S)
    activities["weight"] = load
    _set_risk(activities, load * period * (feeder + walk) / spread, spread, np.zeros(len(arc)))
    activities["cap"] = costs_at(activities, times, period) + load * _TRANSFER_REGRET * period
    return activities


def origin_gaps(objective: Objective, gaps: Gaps, flows: Flows, times: Ints) -> np.ndarray:
    """A gap g between two useful departures costs r (wait_weight g² / 2 + g c)."""
    period, least_load = objective.network.period_s, _NEGLIGIBLE * trips_per_train(objective)
    used = np.flatnonzero(flows.gap_rate * period > least_load)
    tail, head = 2 * gaps.from_call[used] + 1, 2 * gaps.to_call[used] + 1
    activities = new_activities(tail, head, 0, period - 1)
    activities["curve"] = flows.gap_rate[used] * objective.settings.wait_weight / 2
    activities["weight"] = flows.gap_detour[used]
    load = flows.gap_rate[used] * period
    activities["cap"] = costs_at(activities, times, period) + load * _GAP_REGRET * period
    return activities


def anchors(network: Network, weight: float) -> np.ndarray:
    """A train's ends cost weight x s (1 - s / period) at s seconds after their published times."""
    if network.published is None:
        return np.zeros(0, ACTIVITY)
    period, clock = network.period_s, 2 * len(network.calls.train)
    ends = 2 * np.flatnonzero(network.calls.is_first | network.calls.is_last)
    published = network.published.arrival[ends // 2] % period
    activities = new_activities(np.full(len(ends), clock), ends, published, period - 1)
    activities["weight"], activities["curve"] = weight, -weight / period
    return activities


def _set_risk(activities: np.ndarray, at_minimum: Floats, mean: Floats, beyond: np.ndarray) -> None:
    """`beyond` is how far the activity's lower bound lies above the true minimum."""
    exponent = beyond / mean
    left = np.exp(-np.minimum(exponent, _LARGEST_EXPONENT)) * (exponent < _LARGEST_EXPONENT)
    activities["risk"], activities["decay"] = at_minimum * left, 1 / mean
