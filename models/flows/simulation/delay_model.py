"""How delays arise, and how much of them a train can make up.

Every ride and dwell draws an exponential everyday delay. On top of it come minor and major
incidents, each a Poisson process along the train's run with exponential lengths. All primary delays
are independent. They go by the published times, so every timetable meets the same ones.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from models.arrays import Floats
from models.flows.delays import delay_shares
from models.network.events import by_event
from models.network.network import Network
from models.network.patterns import usual_durations
from models.schema.delays import IncidentRate
from models.schema.railway import NetworkTrain
from models.settings import Settings
from models.settings.section import given_or

SEVERITIES = ("minor", "major")

_BELGIAN_INCIDENTS = {"minor": (2.5, 40.0), "major": (0.09, 560.0)}
"""Per train hour, and their mean seconds. They match 59,143 arrivals that Infrabel published."""
_RESERVE_SHARE = 0.05  # the least supplement in Belgian rides: Sels 2016, section 6.2.1
_PATIENCE_S = 300.0


class Incidents(NamedTuple):
    expected: Floats  # by event: how many happen on the ride or dwell that ends in it
    mean_s: float


@dataclass(frozen=True)
class DelayModel:
    """The arrays go by event, and describe the ride or dwell that ends in it."""

    everyday_s: Floats  # the mean
    incidents: tuple[Incidents, ...]
    fastest_s: Floats  # what a late train needs, without its primary delay
    patience_s: float  # a train that would wait longer for another is sent first
    walk_share: float  # the mean delay of a transfer, as a share of its minimum time

    @classmethod
    def of(cls, network: Network, settings: Settings) -> "DelayModel":
        """With the table `incident_rates`, or without it by the settings and the profile."""
        calls, given, is_railway = network.calls, settings.delays, settings.profile == "railway"
        minimum, usual = by_event(calls.min_ride_s, calls.min_dwell_s), usual_durations(network)
        is_ride = by_event(np.ones_like(calls.stops), np.zeros_like(calls.stops))
        nominal = np.where(is_ride, usual, minimum)
        reserve = given_or(given.reserve_share, _RESERVE_SHARE * is_railway)
        rates = network.tables[IncidentRate]
        if rates.is_empty():
            rates = IncidentRate.frame([assumed_rates(settings)])
        incidents = (_incidents(network, rates, severity, nominal) for severity in SEVERITIES)
        shares = by_event(*delay_shares(network, settings))
        return cls(
            everyday_s=shares * (nominal if is_railway else minimum),
            incidents=tuple(kind for kind in incidents if kind.expected.any()),
            fastest_s=np.minimum(minimum, np.where(is_ride, (1 - reserve) * usual, np.inf)),
            patience_s=given_or(given.patience_s, _PATIENCE_S if is_railway else math.inf),
            walk_share=0.0 if is_railway else settings.delay_share,
        )

    def in_weather(self, factor: float) -> "DelayModel":
        """With so many times as many incidents."""
        scaled = (kind._replace(expected=factor * kind.expected) for kind in self.incidents)
        return replace(self, incidents=tuple(scaled))

    @property
    def mean_primary_s(self) -> Floats:
        return sum((kind.expected * kind.mean_s for kind in self.incidents), self.everyday_s)


def assumed_rates(settings: Settings) -> dict[str, Any]:
    """The railway's row of `incident_rates` where there are no records."""
    row: dict[str, Any] = {"level": "railway", "subject_id": "all", "records": 0}
    for severity, (rate, mean_s) in _BELGIAN_INCIDENTS.items():
        defaults = {"per_train_hour": rate * (settings.profile == "railway"), "mean_s": mean_s}
        for name, default in defaults.items():
            key = f"{severity}_{name}"
            row[key] = given_or(getattr(settings.delays, key), default)
    return row


def _incidents(
    network: Network, rates: pl.DataFrame, severity: str, nominal_s: np.ndarray
) -> Incidents:
    """A category's and a station's rate each scale the railway's. A ride counts to its end."""
    name = f"{severity}_per_train_hour"
    overall, mean_s = rates.filter(level="railway").select(name, f"{severity}_mean_s").row(0)

    def factors(level: str, subjects: list[str]) -> Floats:
        own = dict(rates.filter(level=level).select("subject_id", name).iter_rows())
        return np.array([own.get(subject, overall) for subject in subjects]) / (overall or 1)

    of_train = factors("category", network.tables[NetworkTrain]["category"].to_list())
    of_station = factors("station", network.stations.ids)
    hourly = overall * of_train[network.calls.train] * of_station[network.calls.station]
    return Incidents(by_event(hourly) * nominal_s / 3600, mean_s)
