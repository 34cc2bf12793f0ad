"""The rules under possessions, checked on the stored tables. No code is shared with the solver."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from models.network.network import Network, Timetable
from models.network.rules import broken_rules
from models.network.violations import violation_frame
from models.possessions.problem.adjusted_network import KEY, AdjustedNetwork, call_numbers
from models.schema.possessions import AdjustedCall, Closure, PossessionPlan, Turnaround
from models.schema.railway import NetworkTrain, PlannedCall
from models.schema.tables import Tables
from models.settings import Settings
from models.settings.possessions import PossessionSettings


def broken_plan_rules(tables: Tables, settings: Settings) -> Iterator[str]:
    """A sentence for each rule that an adjusted timetable breaks."""
    if tables[PossessionPlan].is_empty():
        return
    whole = Network.from_tables(tables, settings.period_s)
    base = whole.timetable_from(tables[PlannedCall])
    for plan in tables[PossessionPlan]["plan"]:
        calls, closures, turns = (
            tables[table].filter(plan=plan) for table in (AdjustedCall, Closure, Turnaround)
        )
        faults = list(unbroken_runs(whole, calls))
        if not faults:
            left = AdjustedNetwork.of(whole, calls, turns)
            faults = list(PlanCheck(whole, base, left, closures, turns, settings.possessions))
        yield from (f"Plan {plan}: {fault}" for fault in faults)


def unbroken_runs(whole: Network, calls: pl.DataFrame) -> Iterator[str]:
    """Each departure is followed by the arrival at the train's next call, and by no other."""
    number = call_numbers(whole)
    arriving, leaving = (
        {number[key] for key in calls.drop_nulls(time).select(KEY).rows()}
        for time in ("arrival_s", "departure_s")
    )
    idle = {number[key] for key in calls.select(KEY).rows()} - arriving - leaving
    for call in sorted(({call - 1 for call in arriving} ^ leaving) | idle):
        yield f"{whole.trains.ids[whole.calls.train[call]]} has a ride with only one end."


@dataclass(frozen=True)
class PlanCheck:
    whole: Network
    base: Timetable
    left: AdjustedNetwork
    closures: pl.DataFrame
    turnarounds: pl.DataFrame
    settings: PossessionSettings

    def __iter__(self) -> Iterator[str]:
        yield from self.rules_on_what_is_open()
        yield from self.closed_sections()
        yield from self.delays()
        yield from self.cuts()
        yield from self.planned_turns()
        yield from self.short_turns()
        yield from self.train_sets()

    def rules_on_what_is_open(self) -> Iterator[str]:
        """The rules of operation, with the station tracks that are left."""
        network, timetable, closed = self.left.network, self.left.timetable, {}
        for row in self.closures.filter(pl.col("to_station_id").is_null()).iter_rows(named=True):
            station = network.station_numbers[row["station_id"]]
            closed[station] = int(network.stations.tracks[station]) - row["open_tracks"]
        broken = broken_rules(network, timetable, closed)
        yield from violation_frame(network, timetable, broken, "")["message"]

    def closed_sections(self) -> Iterator[str]:
        """No more tracks of a section are used than are open."""
        network = self.left.network
        calls, rides = network.calls, network.rides
        for row in self.closures.drop_nulls("to_station_id").iter_rows(named=True):
            ends = [network.station_numbers[row[end]] for end in ("station_id", "to_station_id")]
            there = np.isin(calls.station[rides], ends) & np.isin(calls.station[rides - 1], ends)
            if len(set(calls.track[rides[there]])) > row["open_tracks"]:
                names = " and ".join(network.stations.names[end] for end in ends)
                yield f"Trains use a closed track between {names}."

    def delays(self) -> Iterator[str]:
        """0 <= adjusted time - base time <= max_delay_s."""
        calls, origin = self.left.network.calls, self.left.base_call
        for now, before, absent in zip(
            self.left.timetable, self.base, (calls.is_first, calls.is_last), strict=True
        ):
            delay = (now - before[origin]) * ~absent
            for call in np.flatnonzero((delay < 0) | (delay > self.settings.max_delay_s)):
                yield f"{self._name(origin[call])} is moved by {delay[call]} s, which it may not."

    def cuts(self) -> Iterator[str]:
        """A run is cut only where `can_turn` is true."""
        calls, whole, origin = self.left.network.calls, self.whole.calls, self.left.base_call
        cut = (calls.is_first != whole.is_first[origin]) | (calls.is_last != whole.is_last[origin])
        for call in origin[cut & ~self.whole.stations.can_turn[calls.station]]:
            yield f"{self._name(call)} is cut where it cannot turn."

    def planned_turns(self) -> Iterator[str]:
        """A late arrival still makes its own turn."""
        trains, number, period = (
            self.whole.trains,
            self.left.numbers(self.whole),
            self.whole.period_s,
        )
        for train in np.flatnonzero(trains.turns_into >= 0):
            last, first = trains.last_call[train], trains.first_call[trains.turns_into[train]]
            if min(number[last], number[first]) >= 0:
                planned = self.base.departure[first] - self.base.arrival[last]
                turn = self._between(number[last], number[first]) - planned + planned % period
                if min(turn, turn % period) < trains.min_turn_s[train]:
                    yield f"{self._name(last)} misses its turn."

    def short_turns(self) -> Iterator[str]:
        """A set keeps to its category, has the minimum turn time, and is shunted only if it can."""
        whole, number, base_number = (
            self.whole,
            self.left.numbers(self.whole),
            call_numbers(self.whole),
        )
        category = dict(whole.tables[NetworkTrain].select("train_id", "category").rows())
        feeder = dict(whole.tables[NetworkTrain].select("turns_into", "train_id").rows())
        for row in self.turnarounds.iter_rows(named=True):
            last = base_number.get((row["train_id"], row["sequence"]))
            first = base_number.get((row["to_train_id"], row["to_sequence"]))
            station = whole.station_numbers[row["station_id"]]
            shunts = whole.stations.can_shunt[station] or self.settings.turnarounds == "max_fcfs"
            if row["shunted"] and not shunts:
                yield f"A set is shunted at {whole.stations.names[station]}, which has no sidings."
            if last is None or first is None:
                continue
            # A train that starts with a planned turn is worked by a set of its feeder's category.
            needed = feeder.get(row["to_train_id"]) if whole.calls.is_first[first] else None
            if category[row["train_id"]] != category[needed or row["to_train_id"]]:
                yield f"{self._name(last)} turns into a train of another category."
            off = (self._between(number[last], number[first]) - row["turn_s"]) % whole.period_s
            if off or row["turn_s"] < whole.trains.min_turn_s[whole.calls.train[last]]:
                yield f"{self._name(last)} has too little time to turn short."

    def train_sets(self) -> Iterator[str]:
        """Each end and start that a cut makes has its turnaround, unless a portion is coupled."""
        calls, whole, origin = self.left.network.calls, self.whole.calls, self.left.base_call
        number, alone = call_numbers(self.whole), whole.attached_to < 0
        alone &= np.roll(alone, -1)
        for key, cut in (
            (KEY, calls.is_last & ~whole.is_last[origin]),
            (["to_train_id", "to_sequence"], calls.is_first & ~whole.is_first[origin]),
        ):
            turned = {number.get(row) for row in self.turnarounds.select(key).rows()}
            for call in sorted(set(origin[cut & alone[origin]].tolist()) - turned):
                yield f"{self._name(call)} is cut, but has no turnaround."

    def _between(self, last: int, first: int) -> int:
        return int(self.left.timetable.departure[first] - self.left.timetable.arrival[last])

    def _name(self, call: int) -> str:
        calls = self.whole.calls
        station = self.whole.stations.names[calls.station[call]]
        return f"{self.whole.trains.ids[calls.train[call]]} at {station}"
