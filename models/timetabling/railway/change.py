"""The price of changing a train from its published times, and from those of the last plan."""

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.network.events import (
    arrival,
    by_event,
    departure,
    event_count,
    given_times,
    published_times,
)
from models.network.network import Network
from models.network.patterns import public_departures
from models.schema.timetabling import StartingCall
from models.settings import Settings
from models.timetabling.search.problem import new_activities

_FAR_SHARE = 1 / 12  # of the period: a train that has moved further says nothing of the drift
_SUDDEN = 64.0  # a decay that leaves nothing of a risk after one second


class ChangePrice:
    """Each train that differs in any way from the `former` event times costs `price`.

    Those are nan for a train that had none.
    """

    def __init__(self, network: Network, former: Floats, price: float) -> None:
        self.price, self._period = price, network.period_s
        self._train, self._is_timed = by_event(network.calls.train), ~np.isnan(former)
        self._former = np.nan_to_num(former).astype(np.int64) % self._period
        shown = np.r_[departure(public_departures(network)), arrival(network.trains.last_call)]
        shown = shown[self._is_timed[shown] & (price > 0)]
        clock = np.full(len(shown), event_count(network))
        self.activities = new_activities(clock, shown, self._former[shown], self._period - 1)
        """The same in shares: each time that passengers read earns its share back if it stays."""
        share = 1 / np.bincount(self._train[shown], minlength=1)[self._train[shown]]
        self.activities["risk"], self.activities["decay"] = -price * share, _SUDDEN

    def moved(self, times: Ints) -> Bools:
        """By train."""
        differs = self._is_timed & (times[: len(self._former)] % self._period != self._former)
        return np.bincount(self._train, differs) > 0

    def drift_s(self, times: Ints, step: int) -> int:
        """The multiple of `step` by which the timetable as a whole has moved round the clock."""
        period, shifts = self._period, (times[:-1] - self._former)[self._is_timed]
        shifts, counts = np.unique(shifts % period, return_counts=True)
        drifts = np.arange(0, period, step)
        left = (shifts - drifts[:, None]) % period
        distance = np.minimum(np.minimum(left, period - left), _FAR_SHARE * period)
        return int(drifts[np.argmin(distance @ counts)])

    def restored(self, times: Ints) -> Ints:
        """These times, with every train that has former ones back at them."""
        return np.append(np.where(self._is_timed, self._former, times[:-1]), 0)


def is_replanning(network: Network, settings: Settings) -> bool:
    """Whether the new plan is to stay near the last one."""
    is_asked = settings.from_last and settings.timetabling.replanning_price_s > 0
    return is_asked and settings.profile == "railway" and len(network.tables[StartingCall]) > 0


def change_prices(
    network: Network, settings: Settings, trips_per_train: float
) -> list[ChangePrice]:
    """The last one is for the timetable that the new one stays nearest to."""
    formers = [(published_times(network), settings.habits_kept.change_price_s or 0)]
    if is_replanning(network, settings):
        last = given_times(network, network.tables[StartingCall])
        formers.append((last, settings.timetabling.replanning_price_s))
    return [ChangePrice(network, times, price_s * trips_per_train) for times, price_s in formers]
