"""How late the published timetable runs under trial incident rates.

A line plan has no times at which trains could hinder each other. Each of its trains runs alone
there, in its usual times.
"""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from models.arrays import Floats, Ints
from models.flows.calibration.records import LATE_MINUTES
from models.flows.simulation.delay_model import DelayModel
from models.flows.simulation.precedences import Precedences, Waits, waits_of
from models.flows.simulation.runs import TrainDays, measured_stops
from models.network.activities.event_network import EventNetwork
from models.network.events import arrival, by_event, timetable_at
from models.network.network import Network, Timetable
from models.network.patterns import usual_durations
from models.schema.delays import IncidentRate
from models.schema.tables import Tables
from models.settings import Settings


@dataclass(frozen=True)
class Trials:
    network: Network
    settings: Settings
    days: TrainDays
    nodes: Ints  # of the arrivals at stops

    @classmethod
    def of(cls, network: Network, settings: Settings) -> "Trials":
        if network.published is None:
            nobody = Precedences._make(np.zeros((3, 0), np.int64))
            waits, timetable = Waits(nobody, nobody, nobody, nobody), _each_from_zero(network)
        else:
            waits, timetable = waits_of(EventNetwork.of_operation(network)), network.published
        model = DelayModel.of(network, settings)
        days = TrainDays.of(network, waits, model, timetable, settings.simulation.periods)
        return cls(network, settings, days, days.graph.node[arrival(measured_stops(network))])

    @property
    def train_hours(self) -> float:
        """Those measured in one run."""
        return float(usual_durations(self.network).sum()) / 3600 * self.days.periods

    def late_shares(self, rates: pl.DataFrame, runs: range) -> Floats:
        """shares[minutes, stop]. Runs of the same numbers draw the same random numbers."""
        tables = self.network.tables | Tables({IncidentRate: rates})
        model = DelayModel.of(replace(self.network, tables=tables), self.settings)
        days = replace(self.days, model=model)
        delays = np.concatenate([days.delays([run])[:, self.nodes] for run in runs])
        return np.array([(delays >= 60 * minutes).mean(axis=0) for minutes in LATE_MINUTES])


def _each_from_zero(network: Network) -> Timetable:
    elapsed = np.cumsum(usual_durations(network))
    first_call = network.trains.first_call[network.calls.train]
    return timetable_at(elapsed - elapsed[by_event(arrival(first_call))])
