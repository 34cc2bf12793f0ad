"""The published timetable as runs, and the network that any changes make of it."""

import math
from collections import defaultdict
from functools import cached_property
from statistics import median_high
from typing import NamedTuple

import networkx as nx
import numpy as np
import polars as pl

from models.arrays import Ints
from models.network import patterns
from models.network.activities.event_network import EventNetwork
from models.network.completion import DWELL_S
from models.network.events import arrival, by_call, by_event, call_of, departure, event_times
from models.network.network import Network, Timetable
from models.proposals.runs import CALL, NEW, Calls, Changes, Run, joined
from models.schema.controls import Coupling, EvenSpacing, GuaranteedTransfer, TimeWindow
from models.schema.layouts import PlatformPin
from models.schema.railway import NetworkCall, NetworkTrain
from models.schema.tables import Tables
from models.settings import Settings
from models.settings.section import given_or

_STOCK = ("length_m", "seats", "standing_places")
_FINEST_STEP_S = 30
_ADDED_DWELL_S = 180


class Changed(NamedTuple):
    """A network whose published times are the changed ones. `calls` is in its order."""

    network: Network
    calls: Calls

    @property
    def timetable(self) -> Timetable:
        return Timetable(self.calls["arrival"].copy(), self.calls["departure"].copy())

    @property
    def source(self) -> Ints:
        """By event, the published call that it comes from, or NEW."""
        return by_event(self.calls["arrives_as"], self.calls["leaves_as"])


class Today:
    """The network must have published times."""

    def __init__(self, network: Network, settings: Settings) -> None:
        assert network.published is not None
        self.network, self.timetable, self.settings = network, network.published, settings
        self.period_s, self.options = network.period_s, settings.proposals
        self.runs = _runs_of(network, self.timetable)
        self.turns_from = {run.turns_into: train for train, run in self.runs.items()}

    @cached_property
    def events(self) -> EventNetwork:
        return EventNetwork.of(self.network, self.settings)

    @cached_property
    def step_s(self) -> int:
        """Every shift is a multiple of it, so the published grid and whole minutes are kept."""
        if len(self.events.habits["whole_minutes"]):
            return patterns.MINUTE_S
        return math.lcm(_FINEST_STEP_S, self.events.resolution_s)

    @property
    def max_retime_s(self) -> int:
        """Below half the period, so that a moved train is still told from its next run."""
        return min(self.options.max_retime_s, (self.period_s - 1) // 2)

    @property
    def max_added_dwell_s(self) -> int:
        """The habit's limit. Without that habit, a small change still needs one."""
        return given_or(self.settings.habits_kept.max_added_dwell_s, _ADDED_DWELL_S)

    @cached_property
    def series(self) -> dict[str, list[str]]:
        """By train, those evenly spaced with it, itself first and then in order of time."""
        ids = self.network.trains.ids
        return {
            ids[train]: sorted(
                (ids[other] for other in group),
                key=lambda other: (
                    (self.runs[other].starts_s - self.runs[ids[train]].starts_s) % self.period_s,
                    other != ids[train],
                ),
            )
            for group in series_of(self.events)
            for train in group
        }

    @cached_property
    def leaders(self) -> list[str]:
        """One passenger train of each series that may be changed at all."""
        trains = self.network.tables[NetworkTrain]
        fixed = set(trains.filter(pl.col("frozen") | pl.col("freight"))["train_id"])
        return [
            t for t in self.runs if t == min(self.series[t]) and fixed.isdisjoint(self.series[t])
        ]

    @cached_property
    def carries_passengers(self) -> dict[str, bool]:
        trains = self.network.tables[NetworkTrain]
        return dict(trains.select("train_id", ~pl.col("freight").fill_null(False)).rows())

    @cached_property
    def coupled(self) -> dict[str, set[str]]:
        """By coupled train, all that it is joined with, directly or not, and itself."""
        pairs = self.network.tables[Coupling].select("train_id", "leading_train_id").rows()
        return {t: group for group in nx.connected_components(nx.Graph(pairs)) for t in group}

    @cached_property
    def reroutable(self) -> set[str]:
        """The trains that no coupling, control or pin names, as that could not follow them."""
        tables, named = self.network.tables, set(self.coupled)
        for table in TimeWindow, GuaranteedTransfer, PlatformPin:
            named.update(*tables[table].select(pl.col("^.*train_id$")))
        named.update(tables[NetworkTrain].join(tables[EvenSpacing], on="line_id")["train_id"])
        groups = (self.series[train] for train in self.leaders)
        return {train for group in groups if named.isdisjoint(group) for train in group}

    @cached_property
    def mirrors(self) -> dict[str, str]:
        return mirrors_of(self.network, self.settings)

    @cached_property
    def usual_dwell_s(self) -> Ints:
        """By station, the least dwell of a new stop: the median of the stops made there today.

        A dwell of 0 is rounded into the ride, and tells nothing.
        """
        calls, dwells = self.network.calls, defaultdict(list)
        for call in np.flatnonzero(calls.boards & calls.alights & (calls.min_dwell_s > 0)).tolist():
            dwells[calls.station[call]].append(calls.min_dwell_s[call])
        everywhere = [dwell for own in dwells.values() for dwell in own] or [DWELL_S]
        usual = np.full(len(self.network.stations.ids), median_high(everywhere))
        for station, own in dwells.items():
            usual[station] = median_high(own)
        return usual

    @cached_property
    def stock(self) -> dict[str, tuple[object, ...]]:
        """By train, what is known of its rolling stock."""
        rows = self.network.tables[NetworkTrain].select("train_id", *_STOCK).rows()
        return {row[0]: row[1:] for row in rows}

    def runs_after(self, changes: Changes) -> dict[str, Run]:
        return {train: run for train, run in sorted({**self.runs, **changes}.items()) if run}

    def keeps_routes(self, changes: Changes) -> bool:
        """Whether only times and stops change, so that the published activities still hold."""
        return all(
            run and was and run.turns_into == was.turns_into and run.has_route_of(was)
            for run, was in ((run, self.runs.get(train)) for train, run in changes.items())
        )

    def changed(self, changes: Changes) -> Changed:
        runs = self.runs_after(changes)
        calls = joined(*(run.calls for run in runs.values()))
        return Changed(self._network(runs, calls), calls)

    def measured_from_today(self, changes: Changes) -> Changed:
        """The changed runs in a network that has today's times as its published ones.

        Controls and habits, which count from the published times, then apply to the changes.
        """
        runs = self.runs_after(changes)
        calls = joined(*(run.calls for run in runs.values()))
        before = joined(calls)
        before["arrival"], before["departure"] = by_call(self.times_today(calls))
        return Changed(self._network(runs, before), calls)

    def times_today(self, calls: Calls) -> Ints:
        """By event, its published time in the nearest period. A new event keeps its own.

        Events that follow each other on a published run stay in one period.
        """
        now = event_times(Timetable(calls["arrival"], calls["departure"]))
        arrives, leaves = calls["arrives_as"], calls["leaves_as"]
        then = by_event(self.timetable.arrival[arrives], self.timetable.departure[leaves])
        source, place = by_event(arrival(arrives), departure(leaves)), np.arange(len(now))
        starts = by_event(self.network.calls.is_first[arrives], np.zeros(len(calls), bool))
        first = np.maximum.accumulate(place * (starts | (np.diff(source, prepend=0) != 1)))
        laps = (now - then - self.nearest(now - then))[first]
        return np.where(source < 0, now, then + laps)

    def nearest(self, seconds: Ints) -> Ints:
        """The same time of the period, within half a period of zero."""
        return (seconds + self.period_s // 2) % self.period_s - self.period_s // 2

    def _network(self, runs: dict[str, Run], calls: Calls) -> Network:
        tables, numbers = self.network.tables, self.network.train_numbers
        stock = tables[NetworkTrain].select(_STOCK)[[numbers[run.stock] for run in runs.values()]]
        trains = tables[NetworkTrain][[numbers[run.like] for run in runs.values()]].with_columns(
            *stock,
            train_id=pl.Series(list(runs)),
            turns_into=pl.Series([run.turns_into for run in runs.values()], dtype=pl.String),
            min_turn_s=pl.Series([run.min_turn_s for run in runs.values()]),
        )
        source = pl.Series(
            np.where(calls["arrives_as"] == NEW, calls["leaves_as"], calls["arrives_as"])
        )
        platform = tables[NetworkCall]["platform_id"].gather(source.replace(NEW, None))
        frame = self.call_frame(runs, calls).with_columns(platform)
        changed = Tables({NetworkTrain: trains, NetworkCall: frame})
        return Network.from_tables(tables | changed, self.period_s)

    def call_frame(self, runs: dict[str, Run], calls: Calls) -> pl.DataFrame:
        """The columns of `calls` but the platform, for these runs end to end."""
        lengths = np.array([len(run.calls) for run in runs.values()])
        train = np.repeat(np.arange(len(runs)), lengths)
        place = np.arange(len(calls)) - (np.cumsum(lengths) - lengths)[train]
        arrives, leaves = pl.Series(place > 0), pl.Series(place < lengths[train] - 1)
        given = {name: pl.Series(np.ascontiguousarray(calls[name])) for name in CALL.names or ()}
        return pl.select(
            train_id=pl.Series(list(runs)).gather(train),
            sequence=pl.Series(place + 1),
            station_id=pl.Series(self.network.stations.ids).gather(given["station"]),
            arrival_s=pl.when(arrives).then(given["arrival"]),
            departure_s=pl.when(leaves).then(given["departure"]),
            min_ride_s=pl.when(arrives).then(given["min_ride_s"]),
            min_dwell_s=given["min_dwell_s"],
            track=pl.when(arrives).then(given["track"]),
        ).with_columns(
            (given[name] > 0).alias(name) for name in ("stops", "can_board", "can_alight")
        )


def mirrors_of(network: Network, settings: Settings) -> dict[str, str]:
    """By train, its opposite. Empty unless the user asks for symmetry."""
    if (axis_s := settings.habits_kept.symmetry_axis_s) is None:
        return {}
    ids = np.array(network.trains.ids)[network.calls.train]
    out, back = (ids[calls].tolist() for calls in patterns.mirrored_calls(network, axis_s))
    return dict(zip(out + back, back + out, strict=True))


def series_of(events: EventNetwork) -> list[set[int]]:
    """The trains in groups that a habit or control keeps evenly spaced. Most are groups of one."""
    train, graph = events.network.calls.train, nx.empty_graph(len(events.network.trains.ids))
    for family in events.habits["even_interval"], events.controls["even_spacing"]:
        tail, head, *_ = family.activities
        graph.add_edges_from(zip(*(train[call_of(e)].tolist() for e in (tail, head)), strict=True))
    return list(nx.connected_components(graph))


def _runs_of(network: Network, timetable: Timetable) -> dict[str, Run]:
    calls, trains = np.zeros(len(network.calls.train), CALL), network.trains
    calls["arrival"], calls["departure"] = timetable
    calls["arrives_as"] = calls["leaves_as"] = np.arange(len(calls))
    for name in "station", "stops", "min_ride_s", "min_dwell_s", "track":
        calls[name] = getattr(network.calls, name)
    calls["track"][trains.first_call] = 1
    for name in "can_board", "can_alight":
        calls[name] = network.tables[NetworkCall][name].fill_null(True).to_numpy()
    return {
        train_id: Run(
            calls[trains.first_call[train] : trains.last_call[train] + 1],
            trains.ids[trains.turns_into[train]] if trains.turns_into[train] >= 0 else None,
            int(trains.min_turn_s[train]),
            like=train_id,
            stock=train_id,
        )
        for train, train_id in enumerate(trains.ids)
    }
