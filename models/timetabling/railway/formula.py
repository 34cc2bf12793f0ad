"""The papers' objective as risks of activities: each delay is one exponential of its mean."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.flows.objective import Evaluation, Objective
from models.network.events import by_event, is_departure
from models.network.network import Timetable
from models.timetabling.absorption import delay_prices
from models.timetabling.railway.costs import PARAMETERS, cap_transfers, set_risk
from models.timetabling.railway.flows import Flows, Routing
from models.timetabling.railway.pricing import Priced, RiskBearers
from models.timetabling.railway.runs import Runs

_LEAST_DELAY_S = 1e-3


class _Delays(NamedTuple):
    """By event, averaged over the latest rounds."""

    mean: Floats
    price: Floats


class FormulaPricing:
    delay_scales, fresh_flows, merges_gaps = None, PARAMETERS.fresh_flows, False

    def __init__(self, objective: Objective) -> None:
        self._objective, self._minimum = objective, Runs.of(objective.network).minimum
        self._primary = by_event(*objective.primary)

    def price(
        self, timetable: Timetable, formula: Evaluation, routing: Routing, memory: _Delays | None
    ) -> Priced:
        prices = delay_prices(self._objective, timetable, formula)
        now = _Delays(by_event(*formula.priced.delays), by_event(*prices))
        if memory is not None:
            pairs = zip(memory, now, strict=True)
            now = _Delays._make(old + PARAMETERS.fresh_delays * (new - old) for old, new in pairs)
        return Priced(formula.seconds, 0.0, now)

    def seconds(self, timetable: Timetable, formula: Evaluation, routing: Routing) -> float:
        return formula.total_seconds

    def add_risks(
        self, bearers: RiskBearers, flows: Flows, times: Ints, memory: _Delays
    ) -> np.ndarray:
        self._absorption(bearers.running, memory)
        self._knock_on(bearers, flows, memory)
        self._missed_transfers(bearers.transfers, bearers.transfer_arcs, memory)
        cap_transfers(bearers.transfers, times, self._objective.network.period_s)
        return bearers.running[:0]

    def _absorption(self, running: np.ndarray, delays: _Delays) -> None:
        """A ride or dwell costs the price of the delay x exp(-supplement / x) that it leaves."""
        event = running["head"]
        carried = np.maximum(delays.mean[event - 1] + self._primary[event], _LEAST_DELAY_S)
        at_minimum = np.maximum(delays.price[event], 0) * carried
        set_risk(running, at_minimum, carried, running["lower"] - self._minimum[event])

    def _knock_on(self, bearers: RiskBearers, flows: Flows, delays: _Delays) -> None:
        """Each passenger of a train that enters a track loses p² / (p + q) exp(-slack / p)."""
        rows = bearers.on_tracks
        enters = np.flatnonzero(is_departure(rows["head"]))
        entries, head = rows[enters], rows["head"][enters]
        first = np.maximum(delays.mean[entries["tail"]], _LEAST_DELAY_S)
        at_minimum = flows.on_board[head + 1] * first**2 / (first + delays.mean[head])
        set_risk(entries, at_minimum, first, entries["lower"] - bearers.least_on_tracks_s[enters])
        rows["risk"][enters], rows["decay"][enters] = entries["risk"], entries["decay"]

    def _missed_transfers(self, transfers: np.ndarray, arc: Ints, delays: _Delays) -> None:
        """A miss costs a period. The feeder's and the walk's delay count as one exponential."""
        feeder, walk = delays.mean[transfers["tail"]], self._objective.walk_delay[arc]
        spread = np.maximum(np.hypot(feeder, walk), _LEAST_DELAY_S)
        at_stake = transfers["weight"] * self._objective.network.period_s
        set_risk(transfers, at_stake * (feeder + walk) / spread, spread)
