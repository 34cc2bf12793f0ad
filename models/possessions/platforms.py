"""Platforms under one plan of possessions, and the cuts that make the times fit them.

A station may have tracks enough by count and yet no platform plan: routes conflict, or trains
that stand long cannot each keep one platform in every period. Method: logic-based Benders
decomposition. Platforming is the subproblem, and each obstruction that it proves goes back to the
model of times as a disjunction. Calls that have no platform in the base timetable cause none.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import polars as pl

from models.network.events import arrival, call_of, departure, is_departure
from models.network.network import Network
from models.platforming.assignment import assign_platforms, station_problems
from models.platforming.problem.occupations import StationProblem
from models.platforming.solvers.obstructions import Obstruction, obstructions
from models.possessions.problem.adjusted_network import KEY, AdjustedNetwork
from models.possessions.problem.model import (
    Adjustment,
    AdjustmentProblem,
    Condition,
    Disjunction,
    Precedence,
)
from models.possessions.problem.turnarounds import loose_ends
from models.possessions.reports.timetable import call_frame, turnaround_frame
from models.schema.platforming import PlatformAssignment
from models.schema.railway import NetworkCall, Platform
from models.settings import Settings


class PlanPlatforms:
    """`closures` are the plan's rows of `closures`, with the platforms assumed to be closed."""

    def __init__(self, whole: Network, closures: pl.DataFrame, settings: Settings) -> None:
        self._whole, self._settings = whole, settings
        self.closures, self._closed = _closed_platforms(whole, closures)
        self._keys = whole.tables[NetworkCall].select(KEY)
        planned = self._keys.join(
            whole.tables[PlatformAssignment], KEY, "left", maintain_order="left"
        )
        self._planned = planned["platform_id"]
        self._had_none = (planned["station_id"].is_not_null() & self._planned.is_null()).to_numpy()
        self._incomplete = set(
            whole.tables[NetworkCall].filter(self._planned.is_null())["station_id"]
        )
        self._known_to_fit: set[object] = set()

    def assigned(self, problem: AdjustmentProblem, solution: Adjustment) -> pl.DataFrame:
        """The adjusted calls with their platforms. Trains keep theirs where they can."""
        stations = self._changed_stations(problem, solution) | self._incomplete
        platforms = self._planned.clone()
        if left := self._trains_at(stations, problem, solution):
            planned = self._planned[left.base_call]
            assigned = assign_platforms(
                left.network,
                left.timetable,
                self._settings,
                closed_platforms=self._closed,
                preferred=left.network.tables[NetworkCall].select(*KEY, platform_id=planned),
                station_ids=stations,
            )
            is_new = assigned["station_id"].is_in(list(stations))
            platforms.scatter(left.base_call[is_new], assigned["platform_id"].filter(is_new))
        calls = call_frame(problem, solution)
        return calls.join(self._keys.with_columns(platforms), KEY, maintain_order="left")

    def cuts(self, problem: AdjustmentProblem, solution: Adjustment) -> list[Disjunction]:
        """What this solution violates, and every solution with platforms for all keeps."""
        changed, found = self._changed_stations(problem, solution), []
        if not (left := self._trains_at(changed, problem, solution)):
            return []
        ignored = set(np.flatnonzero(self._had_none[left.base_call]).tolist())
        for station in station_problems(
            left.network, left.timetable, self._settings, self._closed, station_ids=changed
        ):
            if (traffic := _traffic(station)) not in self._known_to_fit:
                if not (here := obstructions(station, ignored)):
                    self._known_to_fit.add(traffic)
                found += here
        return [_cut(problem, solution, left, obstruction) for obstruction in found]

    def _trains_at(
        self, station_ids: set[str], problem: AdjustmentProblem, solution: Adjustment
    ) -> AdjustedNetwork | None:
        """What is left of the trains that call there. No other train affects these stations."""
        calls_there = pl.col("station_id").is_in(list(station_ids)).any().over("train_id")
        if (calls := call_frame(problem, solution).filter(calls_there)).is_empty():
            return None
        return AdjustedNetwork.of(self._whole, calls, turnaround_frame(problem, solution))

    def _changed_stations(self, problem: AdjustmentProblem, solution: Adjustment) -> set[str]:
        """Those that lose a platform, or where a call differs from the base timetable."""
        calls, ids = self._whole.calls, self._whole.stations.ids
        rides = ~calls.is_first & ~problem.runs(solution.cancelled)
        rides |= problem.network.calls.track != calls.track
        changed = rides | np.roll(rides, -1)
        changed[np.array(problem.events.call)[np.flatnonzero(solution.delay)]] = True
        return {ids[station] for station in calls.station[changed]} | self._closed.keys()


def _cut(
    problem: AdjustmentProblem, solution: Adjustment, left: AdjustedNetwork, found: Obstruction
) -> Disjunction:
    """One of the shifts is made, for as long as these calls run and turn as they do."""
    (cancelled, delay, _), calls = solution, left.network.calls

    def own(event: int) -> int:
        """A run that is cut has only the arrival at its end, and the departure at its start."""
        call = call_of(event)
        leaves = calls.is_first[call] or (is_departure(event) and not calls.is_last[call])
        return int(problem.events.number[(departure if leaves else arrival)(left.base_call[call])])

    moves = [(own(first), own(second), seconds) for first, second, seconds in found.shifts]
    orders = tuple(
        (Precedence(before, after, gap_s),)
        for before, after, seconds in moves
        if before != after
        and (gap_s := delay[after] - delay[before] + seconds) <= problem.settings.max_delay_s
    )
    involved = left.base_call[sorted(found.calls)].tolist()
    pieces = set(_deciding_pieces(problem, cancelled, involved))
    when = Condition(tuple(sorted(pieces - cancelled)), tuple(sorted(pieces & cancelled)))
    events = tuple(sorted({event for move in moves for event in move[:2]}))
    return Disjunction(orders, when, int(problem.network.calls.station[involved[0]]), events)


def _deciding_pieces(
    problem: AdjustmentProblem, cancelled: frozenset[int], calls: list[int]
) -> Iterator[int]:
    """Those on both sides of the calls, and those on which their sets' turnarounds depend."""
    for call in calls:
        yield from (problem.pieces.of_event[event(call)] for event in (arrival, departure))
    for pool in problem.pools:
        if any(call in calls for ends in loose_ends(pool, cancelled) for call in ends):
            yield from pool.pieces


def _traffic(station: StationProblem) -> object:
    """All that decides whether a station's trains fit, without the numbers of their calls."""
    return station.layout.station_id, *(
        tuple((v.train_id, v.arrival, v.departure, v.way_in, v.way_out) for v in one.visits)
        for one in (*station.requests, *station.stands)
    )


def _closed_platforms(
    whole: Network, closures: pl.DataFrame
) -> tuple[pl.DataFrame, dict[str, set[str]]]:
    """Tracks closed by count are taken to be the least used platforms that are not named."""
    closed: dict[str, set[str]] = defaultdict(set)
    for station_id, platform_id in closures.select("station_id", "platform_id").drop_nulls().rows():
        closed[station_id].add(platform_id)
    assumed = []
    for row in closures.iter_rows(named=True):
        station_id, taken = row["station_id"], []
        if row["to_station_id"] is None and row["platform_id"] is None:
            uses = whole.tables[PlatformAssignment].filter(station_id=station_id)["platform_id"]
            known = whole.tables[Platform].filter(station_id=station_id)["platform_id"]
            free = sorted(
                (p for p in known if p not in closed[station_id]), key=uses.to_list().count
            )
            taken = free[: max(0, min(row["closed_tracks"], len(free) - row["open_tracks"]))]
            closed[station_id].update(taken)
        assumed.append(", ".join(taken) or None)
    return closures.with_columns(assumed_platforms=pl.Series(assumed, dtype=pl.String)), closed
